#include "host/io/workbook.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <filesystem>
#include <map>
#include <pugixml.hpp>

#include "host/io/cell_format.hpp"
#include "host/io/text.hpp"
#include "host/io/unicode.hpp"
#include "host/io/zip_archive.hpp"

namespace stagewise::detail {
namespace {

using Node = pugi::xml_node;

constexpr int kSheetRows = 1 << 20;
constexpr int kSheetColumns = 1 << 14;
constexpr std::string_view kBinaryWorkbook = "\xd0\xcf\x11\xe0";

/// Writers choose their own prefixes for the namespaces.
std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

std::vector<Node> children(Node parent, std::string_view name) {
  std::vector<Node> found;
  for (const Node node : parent.children()) {
    if (local_name(node.name()) == name) found.push_back(node);
  }
  return found;
}

Node child(Node parent, std::string_view name) {
  return parent.find_child([&](Node node) { return local_name(node.name()) == name; });
}

/// The text of a string, which may be in runs of several fonts.
std::string string_in(Node item) {
  std::string text = child(item, "t").child_value();
  for (const Node run : children(item, "r")) text += child(run, "t").child_value();
  return text;
}

std::string as_text_cell(std::string_view text) {
  if (trim(text).empty()) return {};
  std::string cell = "\"";
  for (const char letter : printable(text)) cell.append(letter == '"' ? 2 : 1, letter);
  return cell + "\"";
}

/// A row and a column, from 1.
using Place = std::pair<int, int>;

Place place_of(std::string_view reference) {
  int column = 0;
  for (;
       !reference.empty() && reference[0] >= 'A' && reference[0] <= 'Z' && column <= kSheetColumns;
       reference.remove_prefix(1))
    column = column * 26 + (reference[0] - 'A' + 1);
  if (column < 1 || column > kSheetColumns)
    throw InputError("the workbook has a cell outside its sheet");
  return {to_integer({reference, 0}, "a cell's row", 1, kSheetRows), column};
}

class Workbook {
 public:
  struct Sheet {
    std::string name;
    std::string part;
    bool hidden;
  };

  Workbook(std::string_view bytes, bool decimal_comma)
      : archive_(bytes), decimal_comma_(decimal_comma) {
    const std::string main = relations_of("")["officeDocument"];
    if (!main.ends_with(".xml"))
      throw InputError("this ZIP archive is no .xlsx workbook; save the table as .xlsx or CSV");
    std::map<std::string, std::string> parts = relations_of(main);
    const pugi::xml_document book = load(main);
    from_1904_ = child(book.document_element(), "workbookPr").attribute("date1904").as_bool();
    for (const Node sheet : children(child(book.document_element(), "sheets"), "sheet")) {
      const auto id =
          sheet.find_attribute([](auto attribute) { return local_name(attribute.name()) == "id"; });
      sheets.push_back(
          {sheet.attribute("name").value(), parts[id.value()],
           std::string_view(sheet.attribute("state").as_string("visible")) != "visible"});
    }
    if (parts.contains("sharedStrings")) {
      const pugi::xml_document strings = load(parts["sharedStrings"]);
      for (const Node item : children(strings.document_element(), "si"))
        strings_.push_back(string_in(item));
    }
    if (parts.contains("styles")) read_formats(load(parts["styles"]).document_element());
  }

  SheetText read(const Sheet& sheet) {
    const pugi::xml_document document = load(sheet.part);
    SheetText text{sheet.name};
    std::map<Place, std::string> cells;
    Place place;
    bool hides = false;
    for (const Node row : children(child(document.document_element(), "sheetData"), "row")) {
      place = {std::clamp(row.attribute("r").as_int(place.first + 1), 1, kSheetRows), 0};
      for (const Node cell : children(row, "c")) {
        place = cell.attribute("r").empty() ? Place(place.first, place.second + 1)
                                            : place_of(cell.attribute("r").value());
        std::string content = content_of(cell, place.first);
        if (content.empty()) continue;
        hides = hides || row.attribute("hidden").as_bool();
        charge(content.size());
        cells[place] = std::move(content);
      }
    }
    if (hides)
      text.notes.emplace_back(
          "warning: the sheet has hidden rows, which were read; delete those that do not count");
    fill_merged(child(document.document_element(), "mergeCells"), cells);
    text.rows = rows_of(cells);
    return text;
  }

  std::vector<Sheet> sheets;

 private:
  pugi::xml_document load(const std::string& part) {
    const std::optional<std::string> content = archive_.read(part);
    pugi::xml_document document;
    if (!content || !document.load_buffer(content->data(), content->size(),
                                          pugi::parse_default | pugi::parse_ws_pcdata_single))
      throw InputError(fmt::format("the workbook is damaged: its part {} is missing or is not XML",
                                   quote(part)));
    return document;
  }

  /// The parts that a part refers to, by their ids and by the last word of their types.
  std::map<std::string, std::string> relations_of(const std::filesystem::path& part) {
    std::map<std::string, std::string> parts;
    const std::string list = (part.parent_path() / "_rels" / part.filename()).string() + ".rels";
    if (part.empty() && !archive_.read(list)) return parts;
    const pugi::xml_document document = load(list);
    for (const Node relation : children(document.document_element(), "Relationship")) {
      const std::string type = relation.attribute("Type").value();
      parts[relation.attribute("Id").value()] = parts[type.substr(type.rfind('/') + 1)] =
          (part.parent_path() / relation.attribute("Target").value())
              .lexically_normal()
              .relative_path()
              .string();
    }
    return parts;
  }

  void read_formats(Node styles) {
    std::map<int, std::string_view> codes;
    for (const Node format : children(child(styles, "numFmts"), "numFmt"))
      codes[format.attribute("numFmtId").as_int()] = format.attribute("formatCode").value();
    for (const Node style : children(child(styles, "cellXfs"), "xf")) {
      const int number = style.attribute("numFmtId").as_int();
      formats_.push_back(cell_format(number, codes[number]));
    }
  }

  std::string content_of(Node cell, int row) const {
    const std::string_view type = cell.attribute("t").as_string("n");
    std::string value = child(cell, "v").child_value();
    if (type == "inlineStr") return as_text_cell(string_in(child(cell, "is")));
    if (value.empty() && type != "str" && !child(cell, "f").empty())
      throw ParseError(row, "a formula has no stored result; open the workbook and save it again");
    if (value.empty()) return {};
    if (type == "s")
      return as_text_cell(
          strings_[to_integer({value, row}, "a string's number", 0, size_of(strings_) - 1)]);
    if (type == "b") return value == "0" ? "FALSE" : "TRUE";
    if (type != "n") return as_text_cell(value);
    const double number = to_real({value, row}, "a number");
    const std::size_t style = cell.attribute("s").as_uint();
    if (style < formats_.size() && formats_[style] != CellFormat::kNumber)
      return time_in_cell(number, formats_[style], from_1904_);
    // The shortest decimal that names the double is what was typed.
    value = fmt::format("{}", number);
    if (decimal_comma_) std::ranges::replace(value, '.', ',');
    return value;
  }

  /// A cell that is merged down a column, as a job's name is beside its operations, holds for each
  /// row.
  void fill_merged(Node ranges, std::map<Place, std::string>& cells) {
    for (const Node range : children(ranges, "mergeCell")) {
      const auto ends = split(range.attribute("ref").value(), ":");
      if (ends.size() != 2) continue;
      const Place top = place_of(ends[0]);
      const Place bottom = place_of(ends[1]);
      if (top.second != bottom.second || !cells.contains(top)) continue;
      for (Place below(top.first + 1, top.second); below <= bottom; ++below.first) {
        const auto beside = cells.lower_bound({below.first, 0});
        if (beside == cells.end() || beside->first.first != below.first || cells.contains(below))
          break;
        charge(cells[top].size());
        cells[below] = cells[top];
      }
    }
  }

  std::string rows_of(const std::map<Place, std::string>& cells) {
    int left = kSheetColumns;
    for (const auto& [place, content] : cells) left = std::min(left, place.second);
    std::string rows;
    Place at(1, left);
    for (const auto& [place, content] : cells) {
      rows.append(place.first - at.first, '\n');
      const int tabs = place.second - (place.first == at.first ? at.second : left);
      charge(tabs);
      rows.append(tabs, '\t').append(content);
      at = place;
    }
    return rows.empty() ? rows : rows + "\n";
  }

  /// Shared strings and far columns make much text of little XML.
  void charge(std::size_t bytes) {
    written_ += bytes;
    if (written_ > kMostInputBytes)
      throw InputError("the sheet's cells come to more than the limit of 1 GiB");
  }

  ZipArchive archive_;
  bool decimal_comma_;
  bool from_1904_ = false;
  std::vector<std::string> strings_;
  std::vector<CellFormat> formats_;
  std::size_t written_ = 0;
};

}  // namespace

bool is_workbook(std::string_view bytes) {
  return bytes.starts_with("PK\x03\x04") || bytes.starts_with(kBinaryWorkbook);
}

SheetText read_workbook(std::string_view bytes, const std::string& choice, bool decimal_comma) {
  if (bytes.starts_with(kBinaryWorkbook))
    throw InputError(
        "this is an .xls workbook, or one with a password; save the table as .xlsx or CSV");
  constexpr int kMostSheets = 1000;
  Workbook book(bytes, decimal_comma);
  if (size_of(book.sheets) > kMostSheets)
    throw InputError("the workbook has more than 1,000 sheets");
  std::vector<std::string> names;
  for (const Workbook::Sheet& sheet : book.sheets) {
    if (!choice.empty() && name_key(sheet.name) == name_key(choice)) return book.read(sheet);
    names.push_back(quote(sheet.name));
  }
  for (int index = 0; index < size_of(names); ++index) {
    if (choice == std::to_string(index + 1)) return book.read(book.sheets[index]);
  }
  if (!choice.empty())
    throw InputError(fmt::format("there is no sheet {}; the workbook has {}", quote(choice),
                                 fmt::join(names, ", ")));
  std::optional<SheetText> first;
  for (const Workbook::Sheet& sheet : book.sheets) {
    if (sheet.hidden) continue;
    try {
      SheetText text = book.read(sheet);
      if (text.rows.empty()) continue;
      if (!first) {
        first = std::move(text);
        continue;
      }
    } catch (const InputError&) {
      if (!first) throw;
    }
    first->others = fmt::format("of the sheets {}, only {} was read; --sheet chooses",
                                fmt::join(names, ", "), quote(first->name));
    first->notes.push_back("warning: " + first->others);
    break;
  }
  if (!first) throw InputError("the workbook has no visible sheet with cells");
  return std::move(*first);
}

}  // namespace stagewise::detail
