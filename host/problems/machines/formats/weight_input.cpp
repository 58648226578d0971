// Weights from a table's priorities, ranks and words.
#include <fmt/format.h>

#include "host/input/tables/vocabulary.hpp"
#include "host/input/text/unicode.hpp"
#include "host/problems/machines/formats/job_table_input.hpp"

namespace stagewise::detail {
namespace {

/// A priority's level, from 0 for the lowest; negative for a word that is no level.
int level_of(const std::string& cell) {
  const Heading words(cell);
  if (words.has_word("not non nicht")) return 0;
  for (int level = size_of(kLevelWords) - 1; level >= 0; --level) {
    if (words.words.size() <= 2 && words.has_word(kLevelWords[level]))
      return level + (level == 2 && words.has_word("very sehr") ? 1 : 0);
  }
  return -1;
}

/// A role for --columns that gives each of the column's words a weight. Words that are no levels,
/// such as P1 or A, count more the earlier they sort.
std::string weights_for_words(const Sheet& sheet, int index) {
  constexpr std::size_t kMostWords = 12;
  constexpr std::array kWeights{1, 3, 5, 10};
  std::map<std::string, std::string> words;
  for (const Row& row : sheet.table.rows) {
    if (words.size() < kMostWords) words.emplace(name_key(row.cells[index]), row.cells[index]);
  }
  std::string list = "weight";
  int later = size_of(words);
  for (const auto& [key, cell] : words) {
    const Heading word(cell);
    const int level = word.has_word(kYesWords) && !word.numbered ? 2
                      : cell.empty() || word.has_word(kNoWords)  ? 0
                                                                 : level_of(cell);
    list += fmt::format(",{}={}", cell, level < 0 ? later : kWeights[level]);
    --later;
  }
  return list;
}

}  // namespace

void settle_weights(Sheet& sheet, bool matter) {
  for (const int index : Sequence(sheet.all(Role::kUnknown))) {
    if (sheet.about(index).content == Column::Content::kText &&
        std::ranges::all_of(sheet.table.rows, [&](const Row& row) {
          return row.cells[index].empty() || level_of(row.cells[index]) >= 0;
        }))
      sheet.set_role(index, Role::kPriority);
  }
  for (const Role role : {Role::kWeight, Role::kPriority}) {
    for (const int index : Sequence(sheet.all(role))) {
      const Column& column = sheet.about(index);
      if (role == Role::kWeight && (column.has_quantities() || !column.values.empty())) continue;
      const std::vector<std::string> cells = sheet.table.texts(index);
      if (!column.given && (!matter || std::ranges::count(cells, cells[0]) == std::ssize(cells))) {
        sheet.set_role(index, Role::kRemark);
        continue;
      }
      if (column.has_quantities()) {
        sheet.ask_role(index, "has priorities. Which way do they go?",
                       {Role::kRank, Role::kWeight});
      } else {
        sheet.ask(
            index, "has words, and each needs a weight.",
            {{weights_for_words(sheet, index), "or any other numbers; a larger one counts more"}});
      }
      sheet.set_role(index, Role::kIgnore);
    }
  }
}

std::vector<Number> as_weights(std::vector<Number> numbers, const Sheet& sheet,
                               std::span<const Number> due) {
  const Role role = sheet.has(Role::kRank) ? Role::kRank : Role::kWeight;
  if (role == Role::kRank && sheet.has(Role::kWeight))
    throw InputError("a table may have ranks or weights, but not both");
  std::int64_t last = 0;
  for (int job = 0; job < size_of(numbers); ++job) {
    const Number& weight = numbers[job];
    if (weight.absent &&
        (due.empty() || !due[job].absent || sheet.text.options.objective == "weighted-flowtime"))
      throw ParseError(weight.line,
                       "the job has no number in the column " + sheet.heading(sheet.column(role)));
    if (role == Role::kRank && weight.places != 0)
      throw ParseError(weight.line, "a rank must be a whole number");
    last = std::max(last, weight.digits);
  }
  for (Number& weight : numbers) {
    if (weight.absent) weight.digits = 1;
    if (role == Role::kRank && !weight.absent) weight.digits = last + 1 - weight.digits;
  }
  return numbers;
}

}  // namespace stagewise::detail
