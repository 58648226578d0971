#include "host/tables/heading.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "host/io/time_text.hpp"
#include "host/io/unicode.hpp"
#include "host/tables/vocabulary.hpp"

namespace stagewise::detail {
namespace {

constexpr std::size_t kLongestHeading = 120;

bool matches(std::string_view pattern, std::string_view word) {
  const bool open_start = pattern.starts_with('*');
  const bool open_end = pattern.ends_with('*');
  const std::string_view stem = trim(pattern, "*");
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

std::string_view whole_role(std::span<const std::string> words) {
  static const std::map<std::string_view, std::string_view> roles = [] {
    std::map<std::string_view, std::string_view> all;
    for (const RoleWords& entry : kRoleWords) {
      for (const std::string_view heading : split(entry.whole)) all.emplace(heading, entry.role);
    }
    return all;
  }();
  const auto found = roles.find(fmt::format("{}", fmt::join(words, "")));
  return found == roles.end() ? "" : found->second;
}

bool is_time_role(std::string_view role) {
  return role == "duration" || role == "release" || role == "due" || role == "deadline" ||
         role == "tail" || role == "service";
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
  if (words.size() < 2 || any_among(words, "per pro par por")) return false;
  if (words.back().size() == 1 && !trim(text).ends_with("_" + words.back()) &&
      !trim(text).ends_with(" in " + words.back()))
    return false;
  return time_unit_of(words.back()) != 0 || any_among(words.last(1), kMassUnits) ||
         any_among(words.last(1), kLengthUnits);
}

std::string_view suggested_role(const Heading& heading) {
  if (heading.has_word("late* tardi* delay* verspat* verzug* retard retraso ritardo atraso") &&
      heading.has_word("cost* *kosten fee fine rate cout"))
    return "weight";
  const bool serial = any_among(std::span(heading.words).last(1), kSerialWords);
  // An amount that is due, or the cost of processing, is no time.
  const bool figure =
      heading.has_word(std::ranges::find(kRoleWords, "figure", &RoleWords::role)->words);
  for (const RoleWords& entry : kRoleWords) {
    if (!heading.has_word(entry.words) || (entry.role == "duration" && serial) ||
        (figure && is_time_role(entry.role)))
      continue;
    if (entry.role.size() > 1 || heading.has_word(kAxisWords)) return entry.role;
  }
  return serial ? "id" : "";
}

}  // namespace

Heading::Heading(std::string_view text) {
  text = text.substr(0, kLongestHeading);
  const std::size_t bracket = std::min(text.find_first_of("(["), text.size());
  words = words_of(text.substr(0, bracket));
  std::vector<std::string> units = units_in(text.substr(bracket));
  role = text == "#" ? "id" : whole_role(words);
  if (role.empty() && ends_in_unit(words, text.substr(0, bracket))) {
    units.push_back(words.back());
    const std::span<const std::string> all = words;
    role = whole_role(all.first(
        all.size() - (all.size() > 2 && any_among(all.last(2).first(1), "in en em") ? 2 : 1)));
    if (is_label_role(role) || role == "machine" || role == "step") role = {};
  }
  if (!words.empty() && words.front().size() > 1 && (words.size() == 1 || role == "duration"))
    units.push_back(words.front());
  for (const std::string& word : units) {
    if (unit == 0) unit = time_unit_of(word);
  }
  if (any_among(units, "ss") && !any_among(units, "h hh")) unit = kMinute;
  numbered = words.size() > 1 && is_number(words.back());
  // The corner of a table of jobs and machines.
  if (text.find_first_of("/\\|") != std::string_view::npos &&
      has_word("job* order* task* part* product* auftr*") && has_word(kMachineWords))
    role = "job";
  whole = !role.empty();
  if (!whole && !words.empty()) role = suggested_role(*this);
  if ((role.empty() || is_label_role(role) || role == "machine" || role == "step") && !whole &&
      (unit != 0 || has_word(kTimeWords))) {
    role = "duration";
    vague = true;
  }
  if (any_among(units, kMassUnits) && (role == "weight" || role.empty()) && unit == 0)
    role = "demand";
  if (any_among(units, kLengthUnits) && (role == "duration" || role.empty()) && unit == 0 &&
      !any_among(units, "h hh ss"))
    role = "distance";
}

bool Heading::has_word(std::string_view list) const { return any_among(words, list); }

bool Heading::names_data() const {
  return whole && !is_label_role(role) && !numbered && (words.size() != 1 || words[0].size() > 1);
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
                               (role == "job" && !whole && (numbered || words[1].size() == 1)));
}

bool mostly(std::span<const std::string> texts, bool (Heading::*test)() const) {
  constexpr std::size_t kSampled = 200;
  texts = texts.first(std::min(texts.size(), kSampled));
  return !texts.empty() && 2 * std::ranges::count_if(texts, [&](const std::string& text) {
                             return (Heading(text).*test)();
                           }) > std::ssize(texts);
}

bool is_label_role(std::string_view role) {
  return role == "name" || role == "job" || role == "id" || role == "row";
}

std::string_view find_role(std::string_view name) {
  for (const std::string_view role : {"ignore", "stage", "latlon", "lonlat", "xy"}) {
    if (role == name) return role;
  }
  return whole_role(words_of(name));
}

}  // namespace stagewise::detail
