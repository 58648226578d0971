#include "host/input/tables/labels.hpp"

#include <fmt/format.h>

#include "host/input/tables/heading.hpp"
#include "host/input/text/unicode.hpp"

namespace stagewise::detail {

LabelIndex::LabelIndex(std::string noun, const Text& text)
    : noun_(std::move(noun)), loose_(text.option(kNamesOption, {"exact", "loose"}) == "loose") {}

std::string LabelIndex::key_of(std::string_view name) const {
  return loose_ && !is_number(name) ? outline_of(name) : name_key(name);
}

int LabelIndex::number_of(const Token& cell) {
  refuse_error_value(cell, "a " + noun_);
  if (cell.text.empty() || cell.text == "-")
    throw ParseError(cell.line, fmt::format("the {} is missing", noun_));
  const auto [entry, added] = numbers_.emplace(key_of(cell.text), size_of(names));
  if (added) names.emplace_back(cell.text);
  return entry->second;
}

bool LabelIndex::has(std::string_view name) const { return numbers_.contains(key_of(name)); }

void LabelIndex::ask_about_lookalikes(const Text& text) const {
  if (text.options.has(kNamesOption)) return;
  const auto odd = std::ranges::find_if_not(names, is_number);
  if (names.size() > 2 && std::ranges::count_if(names, is_number) == size_of(names) - 1 &&
      (odd->size() <= 3 || (Heading(*odd).numbered && Heading(*odd).role == Role::kUnknown)))
    text.ask(0,
             fmt::format("the {} {} stands among numbers. Mend it, if it is a slip.", noun_,
                         quote(*odd)),
             {{kNamesOption, "exact", "it is meant"}});
  std::map<std::string, std::string_view> seen;
  for (const std::string& name : names) {
    const auto [first, added] = seen.emplace(outline_of(name), name);
    if (added || is_number(name)) continue;
    text.ask(0,
             fmt::format("{} and {} look alike. Are they one {}?", quote(first->second),
                         quote(name), noun_),
             {{kNamesOption, "loose", "they are one"}, {kNamesOption, "exact", "they are two"}});
  }
}

}  // namespace stagewise::detail
