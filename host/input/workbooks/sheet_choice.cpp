// Which sheet of a workbook is meant.
#include <fmt/format.h>

#include "host/input/text/unicode.hpp"
#include "host/input/workbooks/workbook.hpp"

namespace stagewise::detail {
namespace {

/// What a sheet's name suggests.
Answer use_of_sheet(const std::string& name) {
  const std::string lowered = lower(name);
  for (const auto& [option, stems] : {std::pair(kSetupsOption, "setup changeover rüst"),
                                      {kDepotsOption, "depot"},
                                      {kFleetOption, "fleet vehicle truck"},
                                      {kDistancesOption, "distance matrix"}}) {
    if (std::ranges::any_of(split(stems), [&](std::string_view stem) {
          return lowered.find(stem) != std::string::npos;
        }))
      return {option, name, "it goes with another sheet; --sheet would take it alone"};
  }
  return {kSheetOption, name, "it has the jobs or the places"};
}

/// Whether the user's word is the sheet's name or its number from 1.
bool names_sheet(const std::string& word, const std::vector<SheetEntry>& sheets, int index) {
  const auto has_name = [&](const SheetEntry& sheet) {
    return name_key(sheet.name) == name_key(word);
  };
  return !word.empty() && (has_name(sheets[index]) || (word == std::to_string(index + 1) &&
                                                       std::ranges::none_of(sheets, has_name)));
}

}  // namespace

SheetText choose_sheet(const std::vector<SheetEntry>& sheets,
                       const std::function<Worksheet(const SheetEntry&)>& read, const Text& file) {
  const std::string choice = file.option(kSheetOption);
  for (int index = 0; index < size_of(sheets); ++index) {
    if (names_sheet(choice, sheets, index))
      return read(sheets[index]).as_text(sheets[index].name, file);
  }
  if (!choice.empty())
    throw InputError(
        fmt::format("there is no sheet {}; the workbook has {}", quote(choice),
                    joined(sheets, ", ", [](auto& sheet) { return quote(sheet.name); })));

  std::optional<std::pair<std::string, Worksheet>> first;
  std::vector<Answer> tables;
  std::vector<std::string> filled;
  const auto* const companion =
      std::ranges::find(kCompanionOptions, file.companion_of, &ProblemOption::name);
  for (int index = 0; index < size_of(sheets); ++index) {
    const auto& [name, part, hidden] = sheets[index];
    if (hidden || std::ranges::any_of(kCompanionOptions, [&](const ProblemOption& option) {
          return names_sheet(file.options.text(option), sheets, index);
        }))
      continue;
    Worksheet sheet = read(sheets[index]);
    const bool table =
        sheet.is_table() || (index > 0 && file.companion_of.empty() && sheet.cells.size() > 3 &&
                             use_of_sheet(name).option.name != kSheetOption.name);
    if (!sheet.cells.empty()) filled.push_back(name);
    if (table)
      tables.push_back(file.companion_of.empty()
                           ? use_of_sheet(name)
                           : Answer{*companion, file.path + ":" + name, "this one"});
    if (table ? tables.size() == 1 : !first && !sheet.cells.empty())
      first.emplace(name, std::move(sheet));
  }
  if (!first) throw InputError("the workbook has no visible sheet with cells to solve");
  if (tables.size() <= 1) {
    SheetText text = std::move(first->second).as_text(first->first, file);
    std::erase(filled, text.name);
    for (const std::string& name : filled)
      text.notes.push_back(fmt::format("the sheet {} is no table, and was ignored", quote(name)));
    return text;
  }
  // The other questions depend on the answer.
  file.ask(0,
           file.companion_of.empty()
               ? "several sheets are tables. Give an option for each that counts."
               : "several sheets are tables. Which is meant?",
           tables);
  throw OpenQuestions(file.inquiry->questions);
}

}  // namespace stagewise::detail
