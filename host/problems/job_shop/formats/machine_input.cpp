#include "host/problems/job_shop/formats/machine_input.hpp"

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
  bool asked = sheet.about(columns[0]).given;
  for (const Token& cell : filled) {
    const std::vector<std::string> names = names_in(cell);
    has_lists_ = has_lists_ || names.size() > 1;
    for (const std::string& name : names) machines_.number_of({name, cell.line});
    if (names.size() > 1 ||
        (split(cell.text, "/+&").size() < 2 && !is_one_of(lower(cell.text), "any all tbd")) ||
        std::exchange(asked, true))
      continue;
    sheet.text.ask(
        cell.line,
        quote(cell.text) +
            " may be several machines. Commas list a choice; several at once are not supported.",
        {role_answer(sheet.table, columns[0], "machine", "it is the name of one")});
  }
  machines_.ask_about_lookalikes(sheet.text);
}

// A name may have a slash or an ampersand in it, so those separate only machines that are known.
std::vector<std::string> MachineCells::names_in(const Token& cell) const {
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

}  // namespace stagewise::detail::families::job_shop
