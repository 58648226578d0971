// Which moment a date without a time, or a clock time without a date, stands for.
#include "host/input/text/time_input.hpp"
#include "host/input/text/time_text.hpp"

namespace stagewise::detail {
namespace {

std::int64_t seconds_of(const Number* time) { return time->scaled_down(0).value_or(0); }

void add_seconds(Number* time, std::int64_t seconds) {
  time->digits += Decimal{seconds}.scaled_down(time->places).value_or(0);
}

bool is_clock(const Number* time) { return time->spelling.clock && !time->spelling.dated(); }

/// The start that follows the longest pause on the dial.
std::int64_t first_of_night(std::span<Number* const> starts) {
  Numbers times;
  for (const Number* start : starts) {
    if (is_clock(start)) times.push_back(seconds_of(start));
  }
  std::ranges::sort(times);
  std::pair<std::int64_t, std::int64_t> longest(0, 0);
  for (std::size_t index = 0; index < times.size(); ++index)
    longest = std::max(
        longest,
        {times[index] - (index == 0 ? times.back() - kDay : times[index - 1]), times[index]});
  return longest.second;
}

/// A place that is open over midnight may still be so when the routes begin.
void settle_night_window(Number* start, const Number* end, std::int64_t begin,
                         std::int64_t closing) {
  if (!is_clock(start) || !is_clock(end) || seconds_of(end) >= seconds_of(start) ||
      seconds_of(end) <= begin)
    return;
  if (seconds_of(start) <= closing)
    throw ParseError(end->line,
                     "a window ends before it starts. If it runs over midnight, the place is open "
                     "twice during the routes, and several windows are not supported");
  add_seconds(start, begin - seconds_of(start));
}

}  // namespace

void end_days(std::span<Number* const> ends, const Text& text, Facts& facts) {
  std::vector<Number*> dates;
  std::ranges::copy_if(ends, std::back_inserter(dates),
                       [](const Number* end) { return end->spelling.dated(); });
  // Programs write a date alone so. In JSON a time is meant.
  const bool midnights =
      !text.lines[0].text.starts_with('{') &&
      std::ranges::all_of(dates, [](const Number* end) { return seconds_of(end) % kDay == 0; });
  if (!midnights) std::erase_if(dates, [](const Number* end) { return end->spelling.clock; });
  if (dates.empty()) return;
  const std::string given = text.option(kDueTimeOption);
  if (given.empty() &&
      std::ranges::all_of(dates, [](const Number* end) { return end->spelling.clock; }))
    text.ask(dates[0]->line, "all due dates have the time 0:00. When on that day are they due?",
             {{kDueTimeOption, "24:00", "at its end"}, {kDueTimeOption, "0:00", "at its start"}});
  const auto time = parse_time({given.empty() ? "24:00" : given, 0}, DateOrder::kDayFirst);
  if (!time || !is_clock(&*time) || seconds_of(&*time) > kDay)
    throw InputError("--due-time takes a clock time such as 17:00, not " + quote(given));
  for (Number* end : dates) {
    if (!given.empty() || !end->spelling.clock) add_seconds(end, seconds_of(&*time));
  }
  facts.reading +=
      given.empty() ? "; a date alone is due at the end of its day" : "; dates are due at " + given;
}

void pass_midnight(const TimeInput& input, std::optional<std::int64_t> begin, const Text& text) {
  const std::vector<Number*>& starts = input.starts;
  const bool routes = input.depot >= 0;
  if (!begin && routes && is_clock(starts[input.depot])) begin = seconds_of(starts[input.depot]);
  const auto opening = [&](std::size_t item) {
    return item < starts.size() && is_clock(starts[item]) ? seconds_of(starts[item]) : 0;
  };
  std::int64_t first = begin.value_or(starts.empty() ? 0 : kInfinity);
  for (std::size_t item = 0; item < starts.size() && !begin; ++item) {
    if (is_clock(starts[item])) first = std::min(first, opening(item));
  }
  const Number* early = nullptr;
  bool wraps = false;
  bool from_morning = false;
  for (const std::vector<Number*>& ends : input.ends) {
    for (std::size_t item = 0; item < ends.size(); ++item) {
      if (!is_clock(ends[item])) continue;
      // From 0:00 to 0:00 is all day.
      if (routes && ends[item]->digits == 0 && is_clock(starts[item]) && opening(item) == 0)
        add_seconds(ends[item], kDay);
      wraps = wraps || seconds_of(ends[item]) < opening(item);
      // From 8:00 to 5:00 may be a day's work.
      from_morning =
          from_morning || (seconds_of(ends[item]) < opening(item) && opening(item) < kDay / 2);
      if (early == nullptr && seconds_of(ends[item]) < std::max(opening(item), first % kInfinity))
        early = ends[item];
    }
  }
  const std::string answer = text.option(kOvernightOption, {"yes", "no"});
  const Number* const closing = routes ? input.ends[0][input.depot] : nullptr;
  // A depot that closes on the day that it opens leaves no next day.
  if (answer == "no" ||
      (answer.empty() && (early == nullptr || (routes && !wraps && !closing->absent))))
    return;
  if (answer.empty() && (!routes || !wraps || from_morning))
    text.ask(
        early->line,
        "a clock time is before its job or its route can start. Is it on the next day?",
        {{kOvernightOption, "yes", "the plan runs over midnight"},
         {kOvernightOption, "no", "it is not; the afternoon is written as in 17:00 or 5:00 PM"}});

  first = begin.value_or(first_of_night(starts));
  for (std::size_t item = 0; item < starts.size(); ++item) {
    Number* const end = routes ? input.ends[0][item] : nullptr;
    if (routes && std::cmp_not_equal(item, input.depot))
      settle_night_window(
          starts[item], end, first,
          !is_clock(closing) || seconds_of(closing) < first ? kInfinity : seconds_of(closing));
    if (!is_clock(starts[item]) || opening(item) >= first) continue;
    // A start shortly before the beginning has passed.
    if (end != nullptr && is_clock(end)
            ? seconds_of(end) >= opening(item) && seconds_of(end) < first
            : !begin || first - opening(item) > kDay / 2)
      add_seconds(starts[item], kDay);
  }
  for (const std::vector<Number*>& ends : input.ends) {
    for (std::size_t item = 0; item < ends.size(); ++item) {
      if (is_clock(ends[item]) && seconds_of(ends[item]) < std::max(opening(item), first))
        add_seconds(ends[item], kDay);
    }
  }
  for (const std::vector<Number*>* others : {&input.other_ends, &input.marks}) {
    for (Number* time : *others) {
      if (is_clock(time) && first - seconds_of(time) > kDay / 2) add_seconds(time, kDay);
    }
  }
}

}  // namespace stagewise::detail
