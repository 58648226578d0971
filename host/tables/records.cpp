#include "host/tables/records.hpp"

#include <fmt/format.h>

#include <map>

namespace stagewise::detail {
namespace {

constexpr std::size_t kSampledRows = 200;
constexpr int kMostColumns = 20'000;

class RecordParser {
 public:
  RecordParser(std::string_view text, char separator) : rest_(text), separator_(separator) {}

  /// The rows with content, without their trailing empty cells.
  std::vector<Row> parse(std::size_t most) {
    std::vector<Row> rows;
    while (!rest_.empty() && rows.size() < most) {
      Row row{{}, line_};
      const std::string_view start = trim(rest_.substr(0, rest_.find('\n')));
      const bool comment = start.starts_with("# ") || start.starts_with("//") || start == "#" ||
                           start.starts_with("##");
      if (comment) rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
      do {
        row.cells.push_back(next_cell());
      } while (take(separator_));
      take('\n');
      ++line_;
      row.written = size_of(row.cells);
      while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
      if (size_of(row.cells) > kMostColumns)
        throw ParseError(row.line, fmt::format("a row has more than {} cells", kMostColumns));
      if (!row.cells.empty()) rows.push_back(std::move(row));
    }
    return rows;
  }

 private:
  bool take(char letter) {
    if (!rest_.starts_with(letter)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::string next_cell() {
    while (take(' ') || (separator_ != '\t' && take('\t'))) {
    }
    std::string cell;
    if (take('"')) {
      const int opened = line_;
      do {
        const std::size_t end = rest_.find('"');
        if (end == std::string_view::npos)
          throw ParseError(opened, "a quote is opened and never closed: is the file cut short?");
        cell += rest_.substr(0, end + 1);
        rest_.remove_prefix(end + 1);
      } while (take('"'));
      cell.pop_back();
      line_ += static_cast<int>(std::count(cell.begin(), cell.end(), '\n'));
    }
    const std::array stops{separator_, '\n'};
    const std::size_t end =
        std::min(rest_.find_first_of(stops.data(), 0, stops.size()), rest_.size());
    cell += rest_.substr(0, end);
    rest_.remove_prefix(end);
    return std::string(trim(cell));
  }

  std::string_view rest_;
  char separator_;
  int line_ = 1;
};

/// The one that splits the most rows. Commas and spaces come last: they also occur inside cells.
char find_separator(std::string_view text) {
  char best = ',';
  std::ptrdiff_t most = 0;
  for (const char separator : {'\t', ';', '|', ',', ' '}) {
    std::vector<Row> rows;
    try {
      rows = RecordParser(text, separator).parse(kSampledRows);
    } catch (const ParseError&) {
      if (most == 0 && separator == ',') return separator;
    }
    const auto split_rows = std::count_if(rows.begin(), rows.end(),
                                          [](const Row& row) { return row.cells.size() > 1; });
    const bool crowded = separator == ' ' || separator == ',';
    if (split_rows > most && (!crowded || 2 * most < split_rows) &&
        (separator != ' ' || 2 * split_rows > std::ssize(rows))) {
      most = split_rows;
      best = separator;
    }
  }
  return best;
}

/// The number in the form that `parse_decimal` reads, if the text is one with this decimal mark.
std::optional<std::string> plain_number(std::string_view text, char mark) {
  const std::size_t end = std::min(text.find_first_of(mark == '.' ? ".eE" : ",eE"), text.size());
  const char* const group_marks = mark == '.' ? ", '" : ". '";
  std::string plain;
  const std::size_t first_mark = text.substr(0, end).find_first_of(group_marks);
  for (std::size_t index = 0; index < end; ++index) {
    const bool at_mark = index >= first_mark && (index - first_mark) % 4 == 0;
    if (at_mark && (text[index] != text[first_mark] || index + 4 > end)) return std::nullopt;
    if (!at_mark) plain.push_back(text[index]);
  }
  if (first_mark != std::string_view::npos) {
    const std::string_view leading = trim(text.substr(0, first_mark), "+-");
    if (leading.empty() || leading.size() > 3 || leading.front() == '0') return std::nullopt;
  }
  if (mark == ',' &&
      (plain.find('.') != std::string::npos || text.find('.', end) != std::string_view::npos))
    return std::nullopt;
  plain += text.substr(end);
  if (end < text.size() && text[end] == mark) plain[plain.size() - (text.size() - end)] = '.';
  return is_number(plain) ? std::optional(plain) : std::nullopt;
}

/// Markdown puts a bar before and after each row, and a rule under the header.
void unframe(std::vector<Row>& rows) {
  std::erase_if(rows, [](const Row& row) {
    return std::ranges::all_of(
        row.cells, [](const std::string& cell) { return cell != "-" && trim(cell, "-:").empty(); });
  });
  if (!std::ranges::all_of(
          rows, [](const Row& row) { return row.cells[0].empty() && row.written > row.width(); }))
    return;
  for (Row& row : rows) {
    row.cells.erase(row.cells.begin());
    row.written -= 2;
  }
}

}  // namespace

bool is_numeric(std::string_view cell) {
  return is_number(cell) || plain_number(cell, '.') || plain_number(cell, ',');
}

bool counts_up(std::span<const std::string> texts) {
  const auto is = [&](int index, int wanted) {
    const std::optional<Decimal> number = parse_decimal(texts[index]);
    return number && number->places == 0 && number->digits == wanted;
  };
  for (int index = 0; index < size_of(texts); ++index) {
    if (!is(index, is(0, 0) ? index : index + 1)) return false;
  }
  return !texts.empty();
}

Records::Records(const Text& source) : text(source) {
  // Excel's own first line for naming the separator.
  const bool declared = lower(text.content.substr(0, 4)) == "sep=" && text.content.size() > 5 &&
                        text.content[5] == '\n';
  if (declared) {
    separator = text.content[4];
  } else {
    separator = text.tabbed ? '\t' : find_separator(text.content);
  }
  rows = RecordParser(text.content, separator).parse(SIZE_MAX);
  if (declared && !rows.empty()) rows.erase(rows.begin());
  if (separator == '|') unframe(rows);
  std::erase_if(rows,
                [](const Row& row) { return row.width() == 1 && row.cells[0].starts_with("```"); });
  const int usual = usual_width();
  std::erase_if(
      rows, [&](const Row& row) { return row.cells[0].starts_with('#') && row.width() < usual; });
  if (rows.empty()) throw ParseError(1, "the table is empty");
}

void Records::drop_lone_cells() {
  const auto wide = std::ranges::find_if(rows, [](const Row& row) { return row.width() > 1; });
  if (wide != rows.end()) rows.erase(rows.begin(), wide);
}

int Records::usual_width() const {
  std::map<int, int> counts;
  for (const Row& row : rows) ++counts[row.width()];
  std::pair best(0, 0);
  for (const auto& [width, count] : counts) best = std::max(best, {count, width});
  return best.second;
}

void Records::settle_numbers(const Sequence& columns, std::size_t first) {
  char mark = 0;
  if (!text.options.decimal_mark.empty()) mark = text.options.decimal_mark == "comma" ? ',' : '.';
  std::optional<Token> doubtful;
  for (const Row& row : std::span(rows).subspan(first)) {
    for (const int column : columns) {
      if (mark != 0 || column >= size_of(row.cells) ||
          row.cells[column].find_first_of(".,") == std::string::npos)
        continue;
      const bool with_point = plain_number(row.cells[column], '.').has_value();
      if (with_point != plain_number(row.cells[column], ',').has_value()) {
        mark = with_point ? '.' : ',';
      } else if (with_point &&
                 row.cells[column].find(separator == ';' ? '.' : ',') != std::string::npos) {
        doubtful = doubtful.value_or(row.token(column));
      }
    }
  }
  if (mark == 0 && doubtful) {
    throw ParseError(doubtful->line,
                     fmt::format("{} could have decimals or a thousands separator; give "
                                 "--decimal-mark point or --decimal-mark comma",
                                 quote(doubtful->text)));
  }
  if (mark == 0) mark = separator == ';' ? ',' : '.';
  for (Row& row : std::span(rows).subspan(first)) {
    for (const int column : columns) {
      if (column >= size_of(row.cells)) continue;
      std::string& cell = row.cells[column];
      if (auto plain = plain_number(cell, mark)) {
        cell = std::move(*plain);
      } else if (is_numeric(cell)) {
        throw ParseError(row.line, fmt::format("{} is no number with the table's decimal {}; use "
                                               "one mark throughout, or give --decimal-mark",
                                               quote(cell), mark == '.' ? "point" : "comma"));
      }
    }
  }
}

}  // namespace stagewise::detail
