#include "host/input/text/time_input.hpp"

#include <fmt/format.h>

#include <numeric>

#include "host/input/text/float_input.hpp"
#include "host/input/text/time_text.hpp"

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
int choose_unit(const TimeInput& input, const Times& times, const TimeSpelling& spelling,
                const Text& text) {
  if (const int given = given_time_unit(text); given != 0) return given;
  int unit = input.travel_unit;
  bool mixed = !spelling.plain() || input.travel == Travel::kAtSpeed ||
               std::ranges::any_of(input.limits, &Number::unit);
  const Number* unitless = nullptr;
  for (const Number* time : times) {
    if (unitless == nullptr && time->unit == 0 && time->digits != 0) unitless = time;
    if (time->unit == 0 || !is_plain(time)) continue;
    if (unit == 0) unit = time->unit;
    mixed = mixed || time->unit != unit;
  }
  if (unit == 0 && mixed) unit = spelling.dated() && !spelling.clock ? kDay : kMinute;
  const bool bare_travel = input.travel == Travel::kPlane || input.travel == Travel::kListed;
  const bool in_minutes =
      input.depot >= 0 && input.travel != Travel::kListed && unit == kMinute && spelling.clock;
  if (!mixed || in_minutes || (unitless == nullptr && !bare_travel)) return unit;
  std::vector<Answer> answers;
  for (const char* name : {"seconds", "minutes", "hours", "days"})
    answers.push_back({kTimeUnitOption, name, fmt::format("they are {}", name)});
  if (bare_travel)
    answers.push_back({kSpeedOption, "KMH", "they are distances, covered at this speed"});
  text.ask(bare_travel ? 0 : unitless->line,
           bare_travel ? "the travel times have no unit, but other times do. What is it?"
                       : "some times have no unit, but others do. What is it?",
           answers);
  return unit;
}

/// What --begin says, in seconds.
std::optional<std::int64_t> given_beginning(const TimeSpelling& spelling, const Text& text,
                                            Facts& facts) {
  const std::string given = text.option(kBeginOption);
  if (given.empty()) return std::nullopt;
  const DateOrder order = given_date_order(text);
  const auto begin =
      parse_time({given, 0}, order != DateOrder::kUnknown || spelling.order == DateOrder::kYearFirst
                                 ? order
                                 : spelling.order);
  if (!begin || begin->spelling.plain() || begin->spelling.dated() != spelling.dated() ||
      begin->spelling.either_order) {
    throw InputError(
        fmt::format("--begin must be {}, as in the file, not {}",
                    spelling.dated() ? "a date such as 2026-03-01" : "a clock time such as 8:00",
                    quote(given)));
  }
  facts.time_style.spelling.clock |= begin->spelling.clock;
  return begin->scaled_down(0).value_or(0);
}

std::int64_t choose_origin(const TimeInput& input, const Times& moments, const Text& text,
                           Facts& facts) {
  const TimeSpelling spelling = spelling_of(moments);
  const Number* plain = nullptr;
  for (const Number* time : moments) {
    if (time->spelling.dated() != spelling.dated() && (time->spelling.clock || time->digits != 0))
      throw ParseError(time->line,
                       "some times have a date and this one has none; write them all alike");
    if (plain == nullptr && is_plain(time) && time->digits != 0) plain = time;
    if (time->spelling.either_order)
      text.ask(time->line, "does the day or the month come first in the dates?",
               {{kDateOrderOption, "dmy", "03/04 is the third of April"},
                {kDateOrderOption, "mdy", "03/04 is the fourth of March"}});
  }
  if (spelling.plain()) return 0;
  const std::optional<std::int64_t> begin = given_beginning(spelling, text, facts);
  if (!spelling.dated()) pass_midnight(input, begin, text);
  if (begin) return *begin;
  std::int64_t origin = kInfinity;
  for (const Number* start : input.starts) {
    if (!is_plain(start)) origin = std::min(origin, start->scaled_down(0).value_or(0));
  }
  if (origin == kInfinity && spelling.dated()) {
    text.ask(0, "there are dates, but nothing says when work begins.",
             {{kBeginOption, "DATE", "on this date, with or without a time"}});
    return std::ranges::max(moments, {}, &Number::digits)->scaled_down(0).value_or(0);
  }
  if (origin == kInfinity) {
    text.ask(0, "there are clock times, but nothing says when work begins.",
             {{kBeginOption, "8:00", "or any other time"},
              {kBeginOption, "0:00", "the times count from zero"}});
  } else if (plain != nullptr) {
    text.ask(
        plain->line,
        "a plain number stands among clock times. Write it as one, or say what it counts from.",
        {{kBeginOption, TimeStyle{spelling, 1, origin}.moment(0), "from the first start"}});
  }
  return origin % kInfinity;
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

int given_time_unit(const Text& text) {
  const std::string given = text.option(kTimeUnitOption);
  const int unit = time_unit_of(lower(given));
  if (unit == 0 && !given.empty())
    throw InputError("--time-unit takes seconds, minutes, hours, days or weeks, not " +
                     quote(given));
  return unit;
}

int TimeInput::unify(const Text& text, Facts& facts) const {
  const auto chained = [](Times first, const Times& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
  };
  Times all_ends;
  for (const Times& list : ends) all_ends = chained(std::move(all_ends), list);
  all_ends = chained(std::move(all_ends), other_ends);
  const Times moments = chained(chained(starts, all_ends), marks);
  Times times = chained(spans, moments);
  given_date_order(text);
  for (const Number* span : spans) {
    if (span->spelling.dated()) throw ParseError(span->line, "expected a duration, found a date");
  }
  TimeStyle& style = facts.time_style;
  style.spelling = spelling_of(times);
  const TimeSpelling written = style.spelling;
  style.origin = choose_origin(*this, moments, text, facts);
  style.unit = choose_unit(*this, times, written, text);
  if (style.unit != 0) facts.reading += "; times in " + style.unit_name();
  if (!std::ranges::all_of(moments, is_plain)) facts.reading += " from " + style.moment(0);
  if (style.spelling.dated()) facts.reading += ", without nights or weekends off";
  end_days(all_ends, text, facts);
  for (Number* time : moments) {
    if (!is_plain(time))
      time->digits -= Decimal{style.origin}.scaled_down(time->places).value_or(0);
  }
  for (const Times* list : {&starts, &marks}) {
    for (Number* time : *list) time->digits = std::max<std::int64_t>(time->digits, 0);
  }
  times = chained(std::move(times), limits);
  const Numbers denominators = as_fractions(times, style.unit, facts);
  for (const std::int64_t denominator : denominators) {
    facts.time_divisor = std::lcm(facts.time_divisor, denominator);
    if (facts.time_divisor > kLargestDivisor)
      throw InputError(
          "the times have no common unit that keeps them exact; write them all in one unit");
  }
  for (std::size_t index = 0; facts.time_divisor > 1 && index < times.size(); ++index)
    multiply(*times[index], facts.time_divisor / denominators[index]);

  int decimals = 0;
  for (const Number* time : times) decimals = std::max(decimals, decimals_of({{time, 1}}));
  return decimals;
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
