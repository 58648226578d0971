#include "host/families/job_shop/machine_input.hpp"

#include <fmt/format.h>

namespace stagewise::detail::families::job_shop {

void MachineCells::read(const Sheet& sheet, const Sequence& columns) {
  std::vector<Token> filled;
  for (const Row& row : sheet.table.rows) {
    for (const int column : columns) {
      if (columns.size() == 1 || !trim(row.cells[column], "-").empty())
        filled.push_back(row.token(column));
    }
  }
  for (const Token& cell : filled) cells_.number_of(cell);
  for (const Token& cell : filled) {
    for (const std::string& name : names_in(cell)) machines_.number_of({name, cell.line});
  }
}

// A name may have a slash or an ampersand in it, so those separate only machines that are known.
std::vector<std::string> MachineCells::names_in(const Token& cell) {
  std::string list(cell.text);
  for (const std::string_view word : {" or ", " oder ", " ou "}) {
    for (std::size_t at = 0; (at = lower(list).find(word)) != std::string::npos;)
      list.replace(at, word.size(), "|");
  }
  std::vector<std::string> names;
  for (const std::string_view part : split(list, ",;|/+&"))
    names.emplace_back(trim(part, " []()'"));
  if (names.size() < 2) return {std::string(cell.text)};
  const bool known =
      std::ranges::any_of(names, [&](const std::string& name) { return cells_.has(name); });
  const bool together = list.find_first_of("+&") != std::string::npos;
  if (known && together)
    throw ParseError(cell.line,
                     fmt::format("{} needs several machines at once, which is not supported; "
                                 "commas list a choice of machines",
                                 quote(cell.text)));
  const bool one = !known && (together || list.find('/') != std::string::npos);
  const bool numbered = std::ranges::all_of(names, [](const std::string& name) {
    return name.find_first_of("0123456789") != std::string::npos;
  });
  if (doubt_.empty() && !known && (one || !numbered))
    doubt_ = quote(cell.text) + (one ? " was read as one machine; commas list a choice of machines"
                                     : " was read as a choice of machines");
  return one ? std::vector{std::string(cell.text)} : names;
}

void MachineCells::add(const Token& cell, const Number& duration, bool further,
                       JobShopInput& shop) {
  for (const std::string& name : names_in(cell)) {
    shop.routes.back().push_back(machines_.number_of({name, cell.line}));
    shop.durations.push_back(duration);
    shop.alternative.push_back(std::exchange(further, true));
  }
}

void MachineCells::describe(Facts& facts) const {
  machines_.warn_of_lookalikes(facts);
  if (!doubt_.empty()) facts.warn(doubt_);
  facts.machine_names = machines_.names;
}

}  // namespace stagewise::detail::families::job_shop
