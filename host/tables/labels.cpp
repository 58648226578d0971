#include "host/tables/labels.hpp"

#include <fmt/format.h>

#include "host/io/unicode.hpp"

namespace stagewise::detail {

int LabelIndex::number_of(const Token& cell) {
  if (cell.text.empty() || cell.text == "-")
    throw ParseError(cell.line, fmt::format("the {} is missing", noun_));
  const auto [entry, added] = numbers_.emplace(name_key(cell.text), size_of(names));
  if (added) names.emplace_back(cell.text);
  return entry->second;
}

bool LabelIndex::has(std::string_view name) const { return numbers_.contains(name_key(name)); }

void LabelIndex::warn_of_lookalikes(Facts& facts) const {
  const auto odd = std::ranges::find_if_not(names, is_number);
  if (names.size() > 2 && std::ranges::count_if(names, is_number) == size_of(names) - 1 &&
      lower(*odd) != "depot")
    facts.warn(
        fmt::format("{} counts as a {}, though all the others are numbers", quote(*odd), noun_));
  std::map<std::string, std::string_view> seen;
  for (const std::string& name : names) {
    const auto [first, added] = seen.emplace(outline_of(name), name);
    if (added) continue;
    facts.warn(fmt::format("{} and {} look alike, but count as two {}s", quote(first->second),
                           quote(name), noun_));
    return;
  }
}

}  // namespace stagewise::detail
