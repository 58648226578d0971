#include "host/input/text/time_text.hpp"

#include <fmt/format.h>

#include <chrono>
#include <map>

#include "host/input/text/float_input.hpp"
#include "host/input/text/unicode.hpp"

namespace stagewise::detail {
namespace {

constexpr std::string_view kDigits = "0123456789";
constexpr std::size_t kLongestTime = 48;

/// Negative unless the text is a few digits.
int small_number(std::string_view text) {
  if (text.empty() || text.size() > 6 || text.find_first_not_of(kDigits) != std::string_view::npos)
    return -1;
  return std::stoi(std::string(text));
}

/// The month's number from 1; negative if the word names none.
int month_named(std::string_view word) {
  constexpr std::array<std::string_view, 12> kStarts{
      "jan ene gen",  "feb fev",      "mar mrz mrt maa", "apr avr abr", "may mai mag mei",
      "jun juin giu", "jul juil lug", "aug aou ago",     "sep set",     "oct okt ott out",
      "nov",          "dec dez dic"};
  for (int month = 0; month < size_of(kStarts); ++month) {
    for (const std::string_view start : split(kStarts[month])) {
      if (word.starts_with(start)) return month + 1;
    }
  }
  return -1;
}

std::optional<Number> parse_date(std::string_view text, int line, DateOrder order) {
  std::vector<std::string> fields = words_of(text);
  std::erase_if(fields, [](const std::string& word) { return is_one_of(word, "st nd rd th de"); });
  if (fields.size() != 3) return std::nullopt;
  std::array<int, 3> parts{small_number(fields[0]), small_number(fields[1]),
                           small_number(fields[2])};
  const std::size_t mark = text.find_first_of("-/.");
  TimeSpelling spelling{.two_digits = fields[0].size() == 2 && fields[1].size() == 2,
                        .order = DateOrder::kYearFirst};
  if (parts[0] < 0) {
    parts = {parts[2], month_named(fields[0]), parts[1]};
  } else if (parts[1] < 0) {
    parts = {parts[2], month_named(fields[1]), parts[0]};
  } else if (mark == std::string_view::npos || std::ranges::count(text, text[mark]) < 2) {
    return std::nullopt;
  } else {
    spelling.separator = text[mark];
  }
  if (small_number(fields[0]) >= 0 && small_number(fields[1]) >= 0 && fields[0].size() != 4) {
    if (fields[2].size() != 2 && fields[2].size() != 4) return std::nullopt;
    if (order == DateOrder::kUnknown) order = evident_date_order(text);
    spelling.either_order = order == DateOrder::kUnknown && parts[0] != parts[1];
    spelling.order = order == DateOrder::kMonthFirst ? order : DateOrder::kDayFirst;
    parts = order == DateOrder::kMonthFirst ? std::array{parts[2], parts[0], parts[1]}
                                            : std::array{parts[2], parts[1], parts[0]};
  }
  if (std::ranges::min(parts) < 0 || parts[0] > 9999 || parts[1] > 12 || parts[2] > 31)
    return std::nullopt;
  const auto date = std::chrono::year(parts[0] + (parts[0] < 100 ? 2000 : 0)) / parts[1] / parts[2];
  if (!date.ok()) return std::nullopt;
  return Number{{std::int64_t{kDay} * std::chrono::sys_days(date).time_since_epoch().count()},
                line,
                1,
                spelling};
}

/// `8:30`, `8:30:15.5` or `8:30 pm`, in lower case.
std::optional<Number> parse_clock(std::string_view text, int line) {
  for (const std::string_view zone : {"z", "utc", "+00:00"}) {
    if (text.ends_with(zone)) text = trim(text.substr(0, text.size() - zone.size()));
  }
  const bool afternoon = text.ends_with("pm");
  const bool half_day = afternoon || text.ends_with("am");
  for (const std::string_view suffix : {"am", "pm", "uhr", "h"}) {
    if (text.ends_with(suffix)) text = trim(text.substr(0, text.size() - suffix.size()));
  }
  const auto fields = split(text, ":");
  if (fields.size() < (half_day ? 1U : 2U) || fields.size() > 3) return std::nullopt;
  int hours = small_number(fields[0]);
  const int minutes = fields.size() > 1 ? small_number(fields[1]) : 0;
  std::optional<Number> seconds;
  if (const auto number = parse_decimal(fields.size() > 2 ? fields[2] : "0")) seconds = {*number};
  // Further digits are the noise of floating point.
  if (seconds) round_number(*seconds, {Rounding::Direction::kNearest, 6});
  for (; seconds && seconds->places > 0 && seconds->digits % 10 == 0; --seconds->places)
    seconds->digits /= 10;
  if (hours < 0 || minutes < 0 || minutes > 59 || (half_day && hours > 12) || !seconds ||
      seconds->digits < 0 || seconds->places < 0 ||
      seconds->scaled_down(0).value_or(kHour) > kMinute ||
      (fields.size() > 1 && fields[1].size() != 2))
    return std::nullopt;
  if (half_day) hours = hours % 12 + (afternoon ? 12 : 0);
  const Decimal whole{std::int64_t{kHour} * hours + std::int64_t{kMinute} * minutes};
  return Number{{whole.scaled_down(seconds->places).value_or(0) + seconds->digits, seconds->places},
                line,
                1,
                {.clock = true, .two_digits = fields[0].size() == 2 && fields[0][0] == '0'}};
}

/// Numbers with their units: `90 min`, `1 h 30 min`, `1h30` or `pt1h30m`.
std::optional<Number> parse_span(std::string_view text, int line) {
  constexpr int kPlaces = 6;
  if (text.find('-') != std::string_view::npos || text.find("–") != std::string_view::npos)
    return std::nullopt;
  if (text.starts_with("pt")) text.remove_prefix(2);
  Number total{{0, kPlaces}, line};
  for (int terms = 0, unit = 0; !text.empty(); ++terms) {
    std::string digits(text.substr(0, text.find_first_not_of("0123456789.,")));
    text.remove_prefix(digits.size());
    const std::vector<std::string> words = words_of(text.substr(0, text.find_first_of(kDigits)));
    text.remove_prefix(std::min(text.find_first_of(kDigits), text.size()));
    // In 1,500 the comma could mark thousands.
    if (digits.size() - digits.find(',') != 4) std::ranges::replace(digits, ',', '.');
    const std::optional<Decimal> amount = parse_decimal(digits);
    const bool bare_minutes = words.empty() && unit == kHour;
    unit = words.size() == 1 ? time_unit_of(words[0]) : 0;
    if (bare_minutes || (words.size() == 1 && words[0] == "m")) unit = kMinute;
    if (!amount || unit == 0) return std::nullopt;
    if (terms == 0 && text.empty()) return Number{*amount, line, unit};
    if (amount->places > kPlaces || amount->scaled_down(0).value_or(kSmallest<int>) / 100'000 != 0)
      return std::nullopt;
    total.digits += amount->scaled_down(kPlaces).value_or(0) * unit;
    total.unit = 1;
    total.spelling.clock = true;
  }
  for (; total.places > 0 && total.digits % 10 == 0; --total.places) total.digits /= 10;
  return total.unit > 0 ? std::optional(total) : std::nullopt;
}

}  // namespace

int time_unit_of(std::string_view word) {
  static const std::map<std::string_view, int> units = [] {
    std::map<std::string_view, int> all;
    for (const auto& [unit, names] : std::initializer_list<std::pair<int, std::string_view>>{
             {1, "s sec secs second seconds sek sekunden secondes segundos secondi seconden"},
             {kMinute, "min mins minute minutes minuten minutos minuti minuter minuty"},
             {kHour,
              "h hr hrs hour hours std stunde stunden heure heures hora horas ore uur uren timmar "
              "godz godziny"},
             {kDay, "d day days tag tage tagen jour jours dia dias giorni dag dagen dagar dni"},
             {kWeek,
              "wk week weeks woche wochen semaine semaines semana semanas settimane weken"}}) {
      for (const std::string_view name : split(names)) all.emplace(name, unit);
    }
    return all;
  }();
  const auto found = units.find(word);
  return found == units.end() ? 0 : found->second;
}

int time_unit_in(std::string_view title) {
  const std::vector<std::string> words = words_of(title);
  // The plural is a unit, and `Week 9` is none.
  const auto found = std::ranges::find_if(words, [](const std::string& word) {
    return time_unit_of(word) != 0 && !is_one_of(word, "s d day week tag woche dag jour dia");
  });
  return found == words.end() ? 0 : time_unit_of(*found);
}

DateOrder given_date_order(const Text& text) {
  const std::string order = text.option(kDateOrderOption, {"dmy", "mdy"});
  if (order.empty()) return DateOrder::kUnknown;
  return order == "dmy" ? DateOrder::kDayFirst : DateOrder::kMonthFirst;
}

DateOrder evident_date_order(std::string_view text) {
  const std::string_view date = text.substr(0, std::min(text.find(' '), kLongestTime));
  const auto fields = split(date, "-/.");
  if (fields.size() != 3 || fields[0].size() > 2 || small_number(fields[0]) < 0 ||
      small_number(fields[1]) < 0)
    return DateOrder::kUnknown;
  if (small_number(fields[1]) > 12) return DateOrder::kMonthFirst;
  // Where points are written, the day comes first.
  return small_number(fields[0]) > 12 || date.find('.') != std::string_view::npos
             ? DateOrder::kDayFirst
             : DateOrder::kUnknown;
}

std::optional<Number> parse_time(const Token& token, DateOrder order) {
  if (const auto number = parse_decimal(token.text)) return Number{*number, token.line};
  if (token.text.size() > kLongestTime ||
      token.text.find_first_of(kDigits) == std::string_view::npos)
    return std::nullopt;
  const std::string text = lower(token.text);
  const std::size_t colon = text.find(':');
  if (colon == std::string::npos) {
    std::optional<Number> time = parse_span(text, token.line);
    if (!time) time = parse_clock(text, token.line);
    return time ? time : parse_date(text, token.line, order);
  }
  const std::size_t start = colon == 0 ? 0 : text.find_last_not_of(kDigits, colon - 1) + 1;
  std::optional<Number> time = parse_clock(std::string_view(text).substr(start), token.line);
  if (!time || start == 0) return time;
  const std::string_view head = trim(std::string_view(text).substr(0, start), " t,");
  std::optional<Number> days = parse_span(head, token.line);
  if (days && (days->unit != kDay || days->places != 0 || days->digits > 100'000))
    return std::nullopt;
  if (!days) days = parse_date(head, token.line, order);
  if (!days) return std::nullopt;
  time->digits += Decimal{days->digits * days->unit}.scaled_down(time->places).value_or(0);
  time->spelling = days->spelling;
  time->spelling.clock = true;
  return time;
}

Number to_time(const Token& token, std::string_view what, DateOrder order, Sign sign) {
  const std::optional<Number> time =
      is_number(token.text) ? std::nullopt : parse_time(token, order);
  if (time) return *time;
  if (token.text.find(':') != std::string_view::npos &&
      token.text.find_first_of("+-", token.text.find(':')) != std::string_view::npos)
    throw ParseError(token.line,
                     fmt::format("expected {}, found {}; write one time, without a time zone", what,
                                 quote(token.text)));
  return to_number(token, what, sign);
}

}  // namespace stagewise::detail
