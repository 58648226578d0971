#include "host/io/time_input.hpp"

#include <fmt/format.h>

#include <numeric>

#include "host/io/float_input.hpp"
#include "host/io/time_text.hpp"
#include "host/io/unicode.hpp"

namespace stagewise::detail {
namespace {

using Times = std::vector<Number*>;

constexpr std::int64_t kLargestDivisor = 10'000'000;
constexpr int kKeptTimeDigits = 10;

bool is_plain(const Number* time) { return time->spelling.plain(); }

void multiply(Number& time, std::int64_t factor) {
  if (__builtin_mul_overflow(time.digits, factor, &time.digits) ||
      time.digits == kSmallest<std::int64_t>)
    throw ParseError(time.line,
                     "a time would overflow exact 64-bit arithmetic; use fewer decimals");
  for (; time.places > 0 && time.digits % 10 == 0; --time.places) time.digits /= 10;
}

/// A date's spelling if there is one, with a clock if any has that.
TimeSpelling spelling_of(const Times& times) {
  TimeSpelling all;
  for (const Number* time : times) {
    const TimeSpelling& own = time->spelling;
    if (own.dated() && !all.dated()) all = {all.clock, own.two_digits, own.order, own.separator};
    all.clock = all.clock || own.clock;
    if (!all.dated()) all.two_digits = all.two_digits || own.two_digits;
  }
  return all;
}

/// The unit of the result, which numbers without one are taken to be in.
int choose_unit(const Times& times, bool travels, const Text& text, Facts& facts) {
  if (const std::string given = text.option(kTimeUnitOption); !given.empty()) {
    const int unit = time_unit_of(lower(given));
    if (unit == 0)
      throw InputError("--time-unit takes seconds, minutes, hours, days or weeks, not " +
                       quote(given));
    return unit;
  }
  TimeStyle& style = facts.time_style;
  bool mixed = false;
  bool unitless = travels;
  for (const Number* time : times) {
    unitless = unitless || (time->unit == 0 && time->digits != 0);
    if (time->unit == 0 || !is_plain(time)) continue;
    if (style.unit == 0) style.unit = time->unit;
    mixed = mixed || time->unit != style.unit;
  }
  mixed = mixed || !style.spelling.plain();
  if (style.unit == 0 && mixed) style.unit = style.spelling.clock ? kMinute : kDay;
  if (mixed && unitless) {
    facts.warn(fmt::format("{} no unit, and were taken as {}; --time-unit names it",
                           travels ? "the travel times have" : "some times have",
                           style.unit_name()));
  }
  return style.unit;
}

std::int64_t choose_origin(const TimeInput& input, const Times& moments, const Text& text,
                           Facts& facts) {
  const TimeSpelling spelling = spelling_of(moments);
  for (const Number* time : moments) {
    if (time->spelling.dated() != spelling.dated() && (time->spelling.clock || time->digits != 0))
      throw ParseError(time->line,
                       "some times have a date and this one has none; write them all alike");
  }
  if (spelling.plain()) return 0;
  if (std::ranges::any_of(moments,
                          [](const Number* time) { return is_plain(time) && time->digits != 0; }))
    facts.warn(
        "plain numbers among the clock times were counted from the schedule's beginning, which "
        "--begin sets");
  if (const std::string given = input.travels ? "" : text.option(kBeginOption); !given.empty()) {
    const DateOrder order = given_date_order(text);
    const auto begin = parse_time(
        {given, 0}, order != DateOrder::kUnknown || spelling.order == DateOrder::kYearFirst
                        ? order
                        : spelling.order);
    if (!begin || begin->spelling.plain() || begin->spelling.dated() != spelling.dated()) {
      throw InputError(
          fmt::format("--begin must be {}, as in the file, not {}",
                      spelling.dated() ? "a date such as 2026-03-01" : "a clock time such as 8:00",
                      quote(given)));
    }
    facts.time_style.spelling.clock |= begin->spelling.clock;
    return begin->scaled_down(0).value_or(0);
  }
  std::int64_t origin = kInfinity;
  for (const Number* start : input.starts) {
    if (!is_plain(start)) origin = std::min(origin, start->scaled_down(0).value_or(0));
  }
  if (origin < kInfinity) return origin;
  if (spelling.dated()) {
    throw InputError(input.travels ? "there are dates, but no window says when the tour may start"
                                   : "there are due dates, but nothing says when work begins; give "
                                     "--begin DATE, or a `release` column");
  }
  facts.warn(input.travels
                 ? "no window says when the tour may start, so it starts at 0:00; give the first "
                   "place an `earliest` time"
                 : "nothing says when work begins, so it begins at 0:00; --begin sets the time");
  return 0;
}

/// Makes a numerator of each time, in `unit`, and returns their denominators.
Numbers as_fractions(const Times& times, int unit, Facts& facts) {
  Numbers denominators(times.size(), 1);
  std::vector<std::pair<std::size_t, std::pair<std::int64_t, std::int64_t>>> found;
  std::int64_t common = 1;
  for (std::size_t index = 0; index < times.size() && common > 0; ++index) {
    if (times[index]->places < kFloatDecimals) continue;
    const auto fraction = fraction_of(*times[index]);
    common = fraction && common <= kLargestDivisor ? std::lcm(common, fraction->second) : 0;
    if (fraction) found.emplace_back(index, *fraction);
  }
  if (common == 0 || common > kLargestDivisor) {
    found.clear();
    shorten_floats(times, kKeptTimeDigits, "times", facts);
  }
  for (const auto& [index, fraction] : found) {
    static_cast<Decimal&>(*times[index]) = {fraction.first};
    denominators[index] = fraction.second;
  }
  for (std::size_t index = 0; index < times.size(); ++index) {
    Number& time = *times[index];
    if (time.unit != 0 && time.unit != unit) {
      multiply(time, time.unit);
      denominators[index] *= unit;
    }
    const std::int64_t factor = std::gcd(time.digits, denominators[index]);
    time.digits /= factor;
    denominators[index] /= factor;
  }
  return denominators;
}

}  // namespace

Times TimeInput::of(std::initializer_list<std::vector<Number>*> lists) {
  Times all;
  for (std::vector<Number>* list : lists) {
    for (Number& time : *list) all.push_back(&time);
  }
  return all;
}

void TimeInput::unify(const Text& text, Facts& facts) const {
  if (text.options.literal) return;
  given_date_order(text);
  for (const Number* span : spans) {
    if (span->spelling.dated()) throw ParseError(span->line, "expected a duration, found a date");
  }
  Times moments = starts;
  moments.insert(moments.end(), ends.begin(), ends.end());
  moments.insert(moments.end(), marks.begin(), marks.end());
  Times times = spans;
  times.insert(times.end(), moments.begin(), moments.end());
  TimeStyle& style = facts.time_style;
  style.spelling = spelling_of(times);
  style.unit = choose_unit(times, travels, text, facts);
  style.origin = choose_origin(*this, moments, text, facts);
  for (Number* time : moments) {
    if (!is_plain(time))
      time->digits -= Decimal{style.origin}.scaled_down(time->places).value_or(0);
  }
  if (!style.spelling.dated() && std::ranges::any_of(ends, [](const Number* end) {
        return end->spelling.clock && end->digits < 0;
      }))
    facts.warn(
        "a clock time is before the schedule begins; if it is on the next day, write 2:00 as "
        "26:00, or add dates");
  for (const Times* list : {&starts, &marks}) {
    for (Number* time : *list) time->digits = std::max<std::int64_t>(time->digits, 0);
  }

  const Numbers denominators = as_fractions(times, style.unit, facts);
  for (const std::int64_t denominator : denominators) {
    facts.time_divisor = std::lcm(facts.time_divisor, denominator);
    if (facts.time_divisor > kLargestDivisor)
      throw InputError(
          "the times have no common unit that keeps them exact; write them all in one unit");
  }
  for (std::size_t index = 0; facts.time_divisor > 1 && index < times.size(); ++index)
    multiply(*times[index], facts.time_divisor / denominators[index]);

  if (style.unit != 0) facts.reading += "; times in " + style.unit_name();
  if (!std::ranges::all_of(moments, is_plain)) facts.reading += " from " + style.moment(0);
  if (style.spelling.dated())
    facts.reading += ", without nights or weekends off; a date alone is the start of its day";
}

void unify_if_times(std::vector<Number>& lengths, const Text& text, Facts& facts) {
  const auto first =
      std::ranges::find_if(lengths, [](const Number& length) { return length.unit != 0; });
  if (first == lengths.end() || std::ranges::all_of(lengths, [&](const Number& length) {
        return is_plain(&length) && (length.absent || length.unit == first->unit);
      }))
    return;
  TimeInput{TimeInput::of({&lengths})}.unify(text, facts);
  facts.value_is_time = true;
}

}  // namespace stagewise::detail
