// The part of `Sheet` that looks into columns of text. Whatever its heading, a column's words may
// show that it bears on the plan.
#include "host/input/tables/sheet.hpp"
#include "host/input/tables/vocabulary.hpp"
#include "host/input/text/time_text.hpp"
#include "host/input/text/unicode.hpp"

namespace stagewise::detail {

bool Sheet::ask_about_text(int index) const {
  constexpr std::size_t kSampledWords = 50;
  std::set<std::string> cells;
  int filled = 0;
  for (const Row& row : table.rows) {
    if (cells.size() < kSampledWords && !trim(row.cells[index], "-").empty())
      cells.insert(row.cells[index]);
    filled += row.cells[index].empty() ? 0 : 1;
  }
  const std::vector<Heading> as_headings(cells.begin(), cells.end());
  const auto count = [&](const auto& holds) { return std::ranges::count_if(cells, holds); };
  const auto among = [&](std::string_view list) {
    return std::ranges::count_if(as_headings, [&](const Heading& cell) {
      return cell.words.size() <= 2 && cell.has_word(list);
    });
  };
  const bool varies = cells.size() > 1;
  const bool of_jobs = !of_places && text.companion_of.empty();
  std::set<std::string> labels;
  for (const std::string& name : of_jobs ? names() : std::vector<std::string>{})
    labels.insert(name_key(name));
  const auto names_others = [&](const std::string& cell) {
    return labels.contains(name_key(trim(cell.substr(0, cell.find_first_of(",;")))));
  };
  const auto is_machine = [&](const std::string& cell) {
    return std::ranges::any_of(
        table.rows, [&](const Row& row) { return row.cells[all(Role::kMachine)[0]] == cell; });
  };
  if (varies && among(kInactiveWords) > 0) {
    ask(index,
        "says that some rows may not count. Remove those, or give their lines to --skip-rows.", {});
  } else if (of_places && varies &&
             (among(kYesWords) + among(kNoWords) == std::ssize(cells) ||
              among("pickup* pick collect* return* backhaul abhol*") > 0)) {
    ask(index,
        "may set a rule for some rows, which it cannot do here. --skip-rows leaves rows out, and "
        "what is picked up needs a `pickup` column.",
        {});
  } else if (of_jobs && !cells.empty() && count(names_others) == std::ssize(cells) &&
             table.texts(index) != names()) {
    ask_role(index, "names other jobs. Only those that must come first can be given.",
             {Role::kAfter});
  } else if (of_jobs && varies && !has(Role::kMachine) && !has(Role::kStage) &&
             filled > std::ssize(cells) &&
             2 * std::ranges::count_if(as_headings, &Heading::is_just_a_machine) >
                 std::ssize(cells)) {
    ask_role(index, "seems to name machines. Does it?", {Role::kMachine});
  } else if (of_jobs && !cells.empty() && has(Role::kMachine) &&
             count(is_machine) == std::ssize(cells) &&
             table.texts(index) != table.texts(all(Role::kMachine)[0])) {
    ask(index, "names further machines. List a choice in one cell, as in `saw, mill`.", {});
  } else if (!cells.empty() && among(kWeekdays) == std::ssize(cells) && (varies || of_jobs)) {
    ask(index, "has days of the week, which are not supported. Write them as dates.", {});
  } else if (varies && columns_[index].role == Role::kUnit &&
             count([](const std::string& cell) { return time_unit_of(lower(cell)) != 0; }) > 0) {
    ask(index, "has units of time, and others that cannot be converted.", {});
  } else {
    return false;
  }
  return true;
}

}  // namespace stagewise::detail
