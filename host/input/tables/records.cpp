#include "host/input/tables/records.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "host/input/tables/heading.hpp"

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
      row.commented = (start.starts_with('#') || start.starts_with("//")) &&
                      !is_error_value(start.substr(0, start.find(separator_)));
      // A comment's quotes need not be closed.
      if (row.commented && std::ranges::count(start, '"') % 2 != 0)
        rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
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
    if (!std::ranges::all_of(rows, &Row::commented))
      std::erase_if(rows, std::mem_fn(&Row::commented));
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
  if (!text.empty() &&
      std::ranges::all_of(text, [](char byte) { return byte >= '0' && byte <= '9'; }))
    return std::string(text);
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

std::optional<double> numeric_value(std::string_view cell) {
  std::optional<std::string> plain = plain_number(cell, '.');
  if (!plain) plain = plain_number(cell, ',');
  const std::optional<Decimal> number = parse_decimal(plain.value_or(""));
  if (!number) return std::nullopt;
  return static_cast<double>(number->digits) *
         (number->places == 0 ? 1 : std::pow(0.1, number->places));
}

std::optional<std::array<std::string_view, 2>> two_numbers_in(std::string_view text,
                                                              std::string_view separators) {
  const auto halves = split(text, separators);
  if (halves.size() != 2 || !is_number(halves[0]) || !is_number(halves[1])) return std::nullopt;
  return std::array{halves[0], halves[1]};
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
  separator = declared ? text.content[4] : text.tabbed ? '\t' : find_separator(text.content);
  rows = RecordParser(text.content, separator).parse(SIZE_MAX);
  if (declared && !rows.empty()) rows.erase(rows.begin());
  if (separator == '|') unframe(rows);
  std::erase_if(rows,
                [](const Row& row) { return row.width() == 1 && row.cells[0].starts_with("```"); });
  for (const std::string& item : text.own_items(kSkipRowsOption)) {
    if (item != "none" &&
        std::erase_if(rows, [&](const Row& row) { return std::to_string(row.line) == item; }) == 0)
      throw InputError("--skip-rows takes the numbers of lines with cells, or none, not " +
                       quote(item));
  }
  text.option(kSkipRowsOption);
  drop_comments();
  drop_notes_beside();
  if (rows.empty()) throw ParseError(1, "the table is empty");
}

// A line that starts with a number sign may still be the header, or a row named "# 2" or "#A7".
void Records::drop_comments() {
  const auto last = std::find_if_not(rows.rbegin(), rows.rend(), std::mem_fn(&Row::commented));
  if (last == rows.rend()) return;
  // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): erasing moves the rows.
  const Row model = *last;
  const auto first = std::ranges::find_if_not(rows, &Row::commented);
  const int first_line = first->line;
  const bool headed = std::ranges::none_of(first->cells, is_numeric);
  const bool only_header = headed && model.line == first_line;
  std::erase_if(rows, [&](Row& row) {
    if (!row.commented) return false;
    const std::string name(trim(row.cells[0], "#/ "));
    if (separator == ' ' && name.empty() && row.width() != model.width()) {
      row.cells.erase(row.cells.begin());
      --row.written;
    }
    if (row.width() < 2 || (row.width() != model.width() && row.written != model.written))
      return true;
    if (std::ranges::none_of(row.cells, is_numeric)) {
      if (!name.empty()) row.cells[0] = name;
      return headed || row.line > first_line ||
             std::ranges::none_of(row.cells,
                                  [](const std::string& cell) { return Heading(cell).whole; });
    }
    for (int column = 1; column < row.width(); ++column) {
      if (is_numeric(model.token(column).text) && !row.cells[column].empty() &&
          !is_numeric(row.cells[column]))
        return true;
    }
    if (headed && row.line < first_line) return true;
    const bool numbered = row.cells[0].starts_with('#') && name.find_first_of("0123456789") == 0 &&
                          !is_numeric(model.cells[0]) && name.size() < model.cells[0].size() + 8;
    if (!only_header && !numbered)
      text.ask_if_item(row.line, "starts as a comment does, but has the cells of a row");
    if (is_numeric(model.cells[0]) && !name.empty()) row.cells[0] = name;
    return false;
  });
}

// Past an empty column, loose cells with some text are notes, unless a heading there has a role.
void Records::drop_notes_beside() {
  Sequence filled;
  for (const Row& row : rows) {
    filled.resize(std::max(size_of(filled), row.width()));
    for (int column = 0; column < row.width(); ++column)
      filled[column] += row.cells[column].empty() ? 0 : 1;
  }
  const int most = filled.empty() ? 0 : std::ranges::max(filled);
  const auto dense = std::ranges::find_if(filled, [&](int count) { return 2 * count > most; });
  const auto gap = static_cast<int>(std::find(dense, filled.end(), 0) - filled.begin());
  Sequence numbers(filled.size());
  std::map<int, std::string_view> tops;
  for (const Row& row : rows) {
    for (int column = gap; column < row.width(); ++column) {
      const std::string& cell = row.cells[column];
      if (cell.empty()) continue;
      const bool numeric = is_numeric(cell);
      tops.emplace(column, numeric ? std::string_view() : cell);
      if (numeric && !row.cells[column - 1].ends_with(':')) ++numbers[column];
    }
  }
  bool worded = false;
  for (int column = gap; column < size_of(filled); ++column) {
    const Heading heading(tops[column]);
    const bool has_role = !(kLabelRoles | Roles{Role::kUnknown, Role::kRemark}).has(heading.role);
    if (2 * numbers[column] >= most || (has_role && (heading.whole || numbers[column] > 0))) return;
    worded = worded || !tops[column].empty();
  }
  if (!worded) return;
  notes.emplace_back("the loose cells beside the table were ignored");
  std::erase_if(rows, [&](Row& row) {
    row.cells.resize(row.written = std::min(row.written, gap));
    while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
    return row.cells.empty();
  });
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
    text.ask(doubtful->line,
             "does " + quote(doubtful->text) + " have decimals, or a thousands separator?",
             {{kDecimalMarkOption, "point", "1.250 is one and a quarter"},
              {kDecimalMarkOption, "comma", "1,250 is one and a quarter"}});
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
