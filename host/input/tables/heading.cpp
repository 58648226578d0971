#include "host/input/tables/heading.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "host/input/tables/vocabulary.hpp"
#include "host/input/text/time_text.hpp"
#include "host/input/text/unicode.hpp"

namespace stagewise::detail {
namespace {

using enum Role;

constexpr std::size_t kLongestHeading = 120;

bool matches(std::string_view pattern, std::string_view word) {
  const bool open_start = pattern.starts_with('*');
  const bool open_end = pattern.ends_with('*');
  const std::string_view stem = pattern.substr(open_start, pattern.size() - open_start - open_end);
  if (open_start && open_end) return word.find(stem) != std::string_view::npos;
  if (open_start) return word.ends_with(stem);
  return open_end ? word.starts_with(stem) : word == stem;
}

bool any_among(std::span<const std::string> words, std::string_view list) {
  while (!list.empty() && !words.empty()) {
    const std::string_view pattern = list.substr(0, list.find(' '));
    if (std::ranges::any_of(words, [&](const std::string& word) { return matches(pattern, word); }))
      return true;
    list.remove_prefix(std::min(pattern.size() + 1, list.size()));
  }
  return false;
}

Role whole_role(std::span<const std::string> words) {
  static const std::map<std::string_view, Role> roles = [] {
    std::map<std::string_view, Role> all;
    for (const RoleWords& entry : kRoleWords) {
      for (const std::string_view heading : split(entry.whole)) all.emplace(heading, entry.role);
    }
    return all;
  }();
  const auto found = roles.find(fmt::format("{}", fmt::join(words, "")));
  return found == roles.end() ? kUnknown : found->second;
}

/// The words in brackets, unless they are a symbol such as `d_j`.
std::vector<std::string> units_in(std::string_view brackets) {
  std::vector<std::string> words = words_of(brackets);
  if (words.size() > 1 &&
      std::ranges::all_of(words, [](const std::string& word) { return word.size() == 1; }))
    words.clear();
  return words;
}

/// Whether a heading ends in a unit, as `duration_h` and `Dauer in Stunden` do, and `Machine D`
/// does not.
bool ends_in_unit(std::span<const std::string> words, std::string_view text) {
  if (words.size() < 2 || any_among(words, kPerWords)) return false;
  if (words.back().size() == 1 && !trim(text).ends_with("_" + words.back()) &&
      !trim(text).ends_with(" in " + words.back()))
    return false;
  return time_unit_of(words.back()) != 0 || any_among(words.last(1), kMassUnits) ||
         any_among(words.last(1), kLengthUnits) || words.back() == "m";
}

Role suggested_role(const Heading& heading) {
  if (heading.has_word(kPenaltyWords) && heading.has_word("early holding storage"))
    return kEarliness;
  if (heading.has_word(kPenaltyWords) && heading.has_word(kLateWords) &&
      !heading.has_word("latest"))
    return kWeight;
  // An end of a window, as in `window from`, `available until` and `earliest service time`.
  const bool of_window = heading.has_word("window* zeitfenster tw service pickup");
  if (of_window && heading.has_word("earliest")) return kRelease;
  if (of_window && heading.has_word("latest")) return kDeadline;
  if (of_window && heading.has_word("from von start early")) return kOpens;
  if ((of_window || heading.has_word("availab* verfugbar*")) &&
      heading.has_word("to until bis end late"))
    return kCloses;
  const bool serial = any_among(std::span(heading.words).last(1), kSerialWords);
  // An amount that is due, or the cost of processing, is no time.
  constexpr Roles kTimes{kDuration, kRelease, kDue, kDeadline, kTail, kService, kLag};
  const bool figure =
      heading.has_word(std::ranges::find(kRoleWords, kFigure, &RoleWords::role)->words);
  for (const RoleWords& entry : kRoleWords) {
    if (!heading.has_word(entry.words) || (entry.role == kDuration && serial) ||
        (figure && kTimes.has(entry.role)))
      continue;
    if (entry.role == kMachine && heading.has_word(kChoiceWords)) return kChoices;
    if (entry.name.size() > 1 || heading.has_word(kAxisWords)) return entry.role;
  }
  if (heading.has_word(kChoiceWords) && heading.has_word("machines lines resources"))
    return kChoices;
  return serial ? kId : kUnknown;
}

}  // namespace

Heading::Heading(std::string_view text) {
  text = text.substr(0, kLongestHeading);
  const std::size_t bracket = std::min(text.find_first_of("(["), text.size());
  words = words_of(text.substr(0, bracket));
  std::vector<std::string> units = units_in(text.substr(bracket));
  constexpr Roles kNoTimes = kLabelRoles | Roles{kUnknown, kMachine, kStep};
  role = text == "#" ? kId : text.ends_with("_s") ? kUnknown : whole_role(words);
  if (role == kUnknown && ends_in_unit(words, text.substr(0, bracket))) {
    units.push_back(words.back());
    const std::span<const std::string> all = words;
    role = whole_role(all.first(
        all.size() - (all.size() > 2 && any_among(all.last(2).first(1), "in en em") ? 2 : 1)));
    if (kNoTimes.has(role)) role = kUnknown;
  }
  if (!words.empty() && words.front().size() > 1 && (words.size() == 1 || role == kDuration))
    units.push_back(words.front());
  for (const std::string& word : units) {
    if (unit == 0) unit = time_unit_of(word);
    const std::span one(&word, 1);
    if (any_among(one, kMassUnits) || any_among(one, kLengthUnits) ||
        any_among(one, kLooseTimeUnits) || any_among(one, "pallet* parcel*") ||
        (word == "m" && !any_among(units, "h hh s ss")))
      measure = word;
  }
  if (any_among(units, "ss") && !any_among(units, "h hh")) unit = kMinute;
  numbered = words.size() > 1 && is_number(words.back());
  // The corner of a table of jobs and machines.
  if (text.find_first_of("/\\|") != std::string_view::npos && has_word(kMachineWords) &&
      has_word("job* order* task* part* product* piece* item* lot* auftr*"))
    role = kJob;
  whole = role != kUnknown;
  if (!whole && !words.empty()) role = suggested_role(*this);
  if (kNoTimes.has(role) && !whole && (unit != 0 || has_word(kTimeWords))) {
    role = kDuration;
    vague = true;
  }
  if (any_among(units, kMassUnits) && (role == kWeight || role == kUnknown) && unit == 0)
    role = kDemand;
  if (any_among(units, kLengthUnits) && (role == kDuration || role == kUnknown) && unit == 0 &&
      !any_among(units, "h hh ss"))
    role = kDistance;
  if (Roles{kUnknown, kDuration, kDemand, kService, kJob}.has(role)) read_per(text);
  // Any word may give a date's unit, as in `days until due`. A `due week` is the calendar's.
  for (const std::string& word :
       Roles{kRelease, kDue, kDeadline}.has(role) ? words : std::vector<std::string>{}) {
    if (word == "week" || word == "woche" || any_among({&word, 1}, kLooseTimeUnits)) measure = word;
    if (unit == 0 && word.size() > 2) unit = time_unit_of(word);
  }
  if (!measure.empty() && unit == kWeek) unit = 0;
  // A scale in brackets shows a priority, as in `weight (1 = most urgent)`.
  if (role == kWeight && text.find_first_of("0123456789", bracket) != std::string_view::npos)
    role = kPriority;
}

// Finds a time for each piece or a rate, as in `minutes per piece`, `rate (pcs/h)` or `cycle time`.
void Heading::read_per(std::string_view text) {
  std::string spelt;
  for (const char letter : text) spelt += letter == '/' ? " per " : std::string{letter};
  const std::vector<std::string> all = words_of(spelt);
  const auto mark = std::ranges::find_if(
      all, [](const std::string& word) { return any_among({&word, 1}, kPerWords); });
  const std::span before(all.begin(), mark);
  const std::span after(mark == all.end() ? mark : mark + 1, all.end());
  const auto unit_among = [](std::span<const std::string> part) {
    const auto found = std::ranges::find_if(part, time_unit_of);
    return found == part.end() ? 0 : time_unit_of(*found);
  };
  const bool timed = unit_among(before) != 0 || any_among(before, kTimeWords) ||
                     any_among(before, "duration *dauer");
  if (timed && (any_among(after, kPieceWords) ||
                any_among(before, "cycle takt* zyklus* stuck* piece unit each"))) {
    per = Per::kTimePerPiece;
    if (!after.empty() && after[0].size() < 7 && is_number(after[0]))
      pieces = std::max(std::stoi(after[0]), 1);
    unit = unit_among(all);
  } else if (!timed && !after.empty() && unit_among(after.first(1)) != 0 && !before.empty()) {
    per = Per::kPiecesPerTime;
    unit = unit_among(after);
  } else {
    return;
  }
  if (role != kService) role = kDuration;
  vague = false;
}

bool Heading::has_word(std::string_view list) const { return any_among(words, list); }

bool Heading::names_data() const {
  return whole && !kLabelRoles.has(role) && !numbered && (words.size() != 1 || words[0].size() > 1);
}

bool Heading::names_a_machine() const {
  if (names_a_job()) return false;
  return has_word(kMachineWords) ||
         (numbered && words.size() == 2 && any_among(std::span(words).first(1), "m s p t w"));
}

bool Heading::names_no_job() const {
  return (numbered || words.size() == 1 || (words.size() == 2 && words[1].size() == 1)) &&
         (has_word("machine* maschine* maquina* macchina* stage") ||
          (numbered && words.size() == 2 && words[0] == "m"));
}

bool Heading::names_a_job() const {
  return words.size() == 2 && ((numbered && words[0] == "j") ||
                               (role == kJob && !whole && (numbered || words[1].size() == 1)));
}

bool Heading::is_just_a_machine() const {
  const auto is_serial = [](const std::string& word) {
    return word.size() == 1 || is_number(word);
  };
  const auto is_plain = [&](const std::string& word) {
    const Heading alone(word);
    return is_serial(word) || time_unit_of(word) != 0 || alone.role == kDuration ||
           (alone.has_word(kMachineWords) && alone.role != kFigure) ||
           alone.has_word("de di on in");
  };
  const bool serial = words.size() > 1 && std::ranges::any_of(words, is_serial);
  if (words.size() == 1 && has_word("line machine center centre station stage phase process"))
    return false;
  return (names_a_machine() || (serial && role == kDuration)) &&
         std::ranges::all_of(words, is_plain);
}

bool Heading::names_a_total() const { return has_word(kTotalWords); }

bool has_total_word(std::string_view text) {
  return any_among(words_of(text.substr(0, kLongestHeading)), kTotalWords);
}

bool mostly(std::span<const std::string> texts, bool (Heading::*test)() const) {
  constexpr std::size_t kSampled = 200;
  texts = texts.first(std::min(texts.size(), kSampled));
  return !texts.empty() && 2 * std::ranges::count_if(texts, [&](const std::string& text) {
                             return (Heading(text).*test)();
                           }) > std::ssize(texts);
}

std::string_view name_of(Role role) {
  const auto* const entry = std::ranges::find(kRoleWords, role, &RoleWords::role);
  return entry == kRoleWords.end() ? "name" : entry->name;
}

std::optional<Role> find_role(std::string_view name) {
  const auto* const entry = std::ranges::find(kRoleWords, name, &RoleWords::name);
  if (entry != kRoleWords.end()) return entry->role;
  if (name == "quantity") return kDemand;
  const Role role = whole_role(words_of(name));
  return role == kUnknown ? std::nullopt : std::optional(role);
}

}  // namespace stagewise::detail
