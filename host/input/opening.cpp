// From a file, packed or not, or from a sheet of a workbook, to its `Text`.
#include <filesystem>

#include "host/input/text/decode.hpp"
#include "host/input/workbooks/workbook.hpp"
#include "host/support/files.hpp"

namespace stagewise::detail {

Text::Text(const std::string& file, std::string bytes, const ProblemOptions& problem_options,
           std::shared_ptr<Inquiry> shared, std::string_view companion)
    : options(problem_options), inquiry(std::move(shared)), path(file), companion_of(companion) {
  std::filesystem::path name = std::filesystem::path(path).filename();
  if (lower(name.extension().string()) == ".gz") name = name.stem();
  extension = lower(name.extension().string());
  // "n20w20.001" has no extension: its last part is a number.
  stem = path == "-" ? "stdin" : (is_number(extension) ? name : name.stem()).string();
  bytes = unpacked(std::move(bytes));
  tabbed = is_workbook(bytes);
  if (tabbed) {
    SheetText sheet = read_workbook(bytes, *this);
    workbook_ = std::exchange(bytes, std::move(sheet.rows));
    notes = std::move(sheet.notes);
    looks = std::move(sheet.looks);
    place = "the sheet " + quote(sheet.name);
  }
  content = decode_text(bytes, tabbed ? "UTF-8" : options.encoding);
  find_lines();
}

void Text::read_companion(const ProblemOption& naming,
                          const std::function<void(const Text&)>& read) const {
  std::string name = option(naming);
  if (name.empty()) return;
  ProblemOptions own = options;
  own.problem = {};
  for (const ProblemOption& of_main : {kSheetOption, kTransposeOption, kRowsOption})
    own.of_families.erase(std::string(of_main.name));
  const bool is_sheet = !workbook_.empty() && !std::filesystem::path(name).has_extension();
  if (is_sheet) own.set(kSheetOption, name);
  constexpr std::string_view kBeforeSheet = ".xlsx:";
  if (const std::size_t at = lower(name).find(kBeforeSheet); at != std::string::npos) {
    own.set(kSheetOption, name.substr(at + kBeforeSheet.size()));
    name.resize(at + kBeforeSheet.size() - 1);
  }
  std::string bytes = is_sheet        ? workbook_
                      : options.fetch ? options.fetch(name)
                                      : read_file(name, kMostInputBytes);
  const bool chose_sheet = inquiry->used_options.contains(kSheetOption.name);
  in_file(name, [&] {
    const Text text(name, std::move(bytes), own, inquiry, naming.name);
    if (text.lines.empty()) throw ParseError(1, "the file is empty");
    read(text);
  });
  if (!chose_sheet) inquiry->used_options.erase(kSheetOption.name);
}

}  // namespace stagewise::detail
