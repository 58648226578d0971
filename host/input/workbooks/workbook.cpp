#include "host/input/workbooks/workbook.hpp"

#include <fmt/format.h>

#include <charconv>
#include <filesystem>
#include <pugixml.hpp>

#include "host/input/text/time_text.hpp"
#include "host/input/workbooks/cell_format.hpp"
#include "host/input/workbooks/zip_archive.hpp"

namespace stagewise::detail {
namespace {

using Node = pugi::xml_node;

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

/// The format writes a control character as in `_x000D_`. It becomes a space.
std::string as_text_cell(std::string_view text) {
  constexpr std::size_t kEscape = 7;
  std::string plain;
  for (; !text.empty(); text.remove_prefix(1)) {
    unsigned code = 0;
    const bool escaped = text.size() >= kEscape && text.starts_with("_x00") && text[6] == '_' &&
                         std::from_chars(&text[2], &text[6], code, 16).ptr == &text[6] &&
                         code < 0x80;
    const char letter = escaped ? static_cast<char>(code) : text[0];
    plain.append(letter == '"' ? 2 : 1, letter);
    if (escaped) text.remove_prefix(kEscape - 1);
  }
  plain = printable(plain);
  return trim(plain).empty() ? "" : "\"" + plain + "\"";
}

class Workbook {
 public:
  Workbook(std::string_view bytes, const Text& file)
      : archive_(bytes), decimal_comma_(file.options.decimal_mark == "comma") {
    const std::string main = relations_of("")["officeDocument"];
    if (!main.ends_with(".xml"))
      throw InputError("this ZIP archive is no .xlsx workbook; save the table as .xlsx or CSV");
    std::map<std::string, std::string> parts = relations_of(main);
    const pugi::xml_document book = load(main);
    from_1904_ = child(book.document_element(), "workbookPr").attribute("date1904").as_bool();
    // A library that writes formulas stores a zero for each, and leaves the rest to a spreadsheet.
    doubts_zeros_ = file.option(kStoredFormulasOption).empty() &&
                    child(book.document_element(), "calcPr").attribute("fullCalcOnLoad").as_bool();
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
        strings_bytes_ += strings_.emplace_back(as_text_cell(string_in(item))).size();
    }
    if (parts.contains("styles")) read_formats(load(parts["styles"]).document_element());
    if (formats_.empty()) formats_.emplace_back();
  }

  Worksheet read(const SheetEntry& sheet) {
    const pugi::xml_document document = load(sheet.part);
    const Node root = document.document_element();
    Worksheet found;
    read_cells(child(root, "sheetData"), found);
    int hidden = 0;
    for (const Node columns : children(child(root, "cols"), "col")) {
      if (!columns.attribute("hidden").as_bool() && columns.attribute("width").as_double(1) > 0)
        continue;
      for (hidden = std::max(hidden, columns.attribute("min").as_int());
           hidden <= std::min(columns.attribute("max").as_int(), kSheetColumns); ++hidden)
        found.hidden_columns.insert(hidden);
    }
    for (const Node range : children(child(root, "mergeCells"), "mergeCell")) {
      if (const auto ends = split(range.attribute("ref").value(), ":"); ends.size() == 2)
        found.merged.emplace_back(Worksheet::place_of(ends[0]), Worksheet::place_of(ends[1]));
    }
    return found;
  }

  std::vector<SheetEntry> sheets;

 private:
  void read_cells(Node data, Worksheet& sheet) {
    Worksheet::Place place;
    std::map<int, std::map<std::string_view, Sequence>> rows_by_unit;
    for (const Node row : children(data, "row")) {
      place = {std::clamp(row.attribute("r").as_int(place.first + 1), 1, kSheetRows), 0};
      if (row.attribute("hidden").as_bool() || row.attribute("ht").as_double(1) <= 0)
        sheet.hidden_rows.insert(place.first);
      bool typed = false;
      for (const Node cell : children(row, "c")) {
        place = cell.attribute("r").empty() ? Worksheet::Place(place.first, place.second + 1)
                                            : Worksheet::place_of(cell.attribute("r").value());
        if (const auto summary = Worksheet::summary_by(child(cell, "f").child_value(), place))
          sheet.summaries[place.first].sums |= summary->sums;
        std::string content = content_of(cell, place.first);
        if (content.empty()) continue;
        typed = typed || (!content.starts_with('"') && child(cell, "f").empty());
        if (!content.starts_with('"') && format_of(cell).kind == CellFormat::Kind::kNumber &&
            !format_of(cell).unit.empty())
          rows_by_unit[place.second][format_of(cell).unit].push_back(place.first);
        sheet.cells[place] = std::move(content);
      }
      if (sheet.summaries.contains(place.first))
        sheet.summaries[place.first].beside_typed_numbers = typed;
    }
    // A column's one unit is as if in its heading. Times may lie in rows, so each keeps its own.
    for (const auto& [column, units] : rows_by_unit) {
      for (const auto& [unit, rows] : units) {
        if (units.size() == 1 && time_unit_of(unit) == 0) {
          sheet.units[column] = unit;
        } else {
          for (const int row : rows) sheet.cells[{row, column}] += fmt::format(" {}", unit);
        }
      }
    }
  }

  const CellFormat& format_of(Node cell) const {
    const std::size_t style = cell.attribute("s").as_uint();
    return formats_[style < formats_.size() ? style : 0];
  }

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
      formats_.emplace_back(number, codes[number]);
    }
  }

  /// A long text that very many cells share could not be held for each. Past a limit it is cut
  /// short, and its number keeps it apart from others.
  std::string shared_string(int index) {
    constexpr std::size_t kKept = 40;
    const std::string& text = strings_[index];
    if (text.size() <= 2 * kKept) return text;
    long_bytes_ += text.size();
    if (long_bytes_ > kMostLongBytes + strings_bytes_) {
      std::string start = quote(trim(text, "\""));
      std::erase(start, '"');
      return fmt::format("\"{} {}\"", start, index);
    }
    return text;
  }

  std::string content_of(Node cell, int row) {
    const std::string_view type = cell.attribute("t").as_string("n");
    std::string value = child(cell, "v").child_value();
    if (type == "inlineStr") return as_text_cell(string_in(child(cell, "is")));
    if (!child(cell, "f").empty() &&
        (value.empty() ? type != "str" : doubts_zeros_ && value == "0"))
      return as_text_cell(kUncalculated);
    if (value.empty()) return {};
    if (type == "s")
      return shared_string(to_integer({value, row}, "a string's number", 0, size_of(strings_) - 1));
    if (type == "b") return value == "0" ? "FALSE" : "TRUE";
    const CellFormat& format = format_of(cell);
    constexpr std::string_view kMidnight = "T00:00:00";
    if (type == "d" && format.kind == CellFormat::Kind::kDate)
      value = value.substr(0, value.find(kMidnight));
    if (type != "n") return as_text_cell(value);
    const double number = to_real({value, row}, "a number");
    if (format.kind != CellFormat::Kind::kNumber) return format.time_text(number, from_1904_);
    // The shortest decimal that names the double is what was typed.
    value = fmt::format("{}", number);
    if (decimal_comma_) std::ranges::replace(value, '.', ',');
    return value;
  }

  static constexpr std::size_t kMostLongBytes = 16 << 20;

  ZipArchive archive_;
  bool decimal_comma_;
  bool from_1904_ = false;
  bool doubts_zeros_ = false;
  std::vector<std::string> strings_;
  std::size_t strings_bytes_ = 0;
  std::size_t long_bytes_ = 0;
  std::vector<CellFormat> formats_;
};

}  // namespace

bool is_workbook(std::string_view bytes) {
  return bytes.starts_with("PK\x03\x04") || bytes.starts_with(kBinaryWorkbook);
}

SheetText read_workbook(std::string_view bytes, const Text& file) {
  if (bytes.starts_with(kBinaryWorkbook))
    throw InputError(
        "this is an .xls workbook, or one with a password; save the table as .xlsx or CSV");
  constexpr int kMostSheets = 1000;
  Workbook book(bytes, file);
  if (size_of(book.sheets) > kMostSheets)
    throw InputError("the workbook has more than 1,000 sheets");
  return choose_sheet(book.sheets, [&](const SheetEntry& sheet) { return book.read(sheet); }, file);
}

}  // namespace stagewise::detail
