#include "host/input/text/nested_list.hpp"

#include <fmt/format.h>

namespace stagewise::detail {
namespace {

constexpr std::string_view kOpening = "[({";
constexpr std::string_view kClosing = "])}";
constexpr std::string_view kBetween = " \t,;";

bool is_among(std::string_view letters, char letter) {
  return letters.find(letter) != std::string_view::npos;
}

/// Where the outer list opens in the first line, if another opens right inside it.
std::optional<std::size_t> find_opening(const Text& text) {
  const std::string_view line = text.lines[0].text;
  const std::size_t open = line.find_first_of("[{", line.substr(0, line.find('"')).find('=') + 1);
  if (open == std::string_view::npos) return std::nullopt;
  const std::string_view before = trim(line.substr(0, open));
  std::string_view after = trim(line.substr(open + 1));
  if (after.empty() && text.lines.size() > 1) after = text.lines[1].text;
  if (after.empty() || !is_among(kOpening, after[0]) ||
      (!before.empty() && !before.ends_with('=') && !before.ends_with('(')))
    return std::nullopt;
  if (line[open] == '[' && after[0] == '{')
    throw ParseError(text.lines[0].line,
                     "a JSON list of objects is not read; save it as a table, or write one object "
                     "with a `problem` key");
  return open;
}

class ListReader {
 public:
  /// Returns whether the outer list has closed.
  bool take(std::string_view rest, int line) {
    for (; !rest.empty(); rest.remove_prefix(1)) {
      if (is_among(kOpening, rest[0])) {
        open(line);
      } else if (is_among(kClosing, rest[0])) {
        if (--depth_ == 0) return true;
      } else if (rest[0] == '#') {
        break;
      } else if (!is_among(kBetween, rest[0])) {
        rest.remove_prefix(add_cell(rest, line) - 1);
      }
    }
    return false;
  }

  std::string rows() const {
    std::string headings;
    for (int step = 1; step <= most_pairs_; ++step)
      headings += fmt::format("machine{0}\ttime{0}\t", step);
    return headings + (rows_.starts_with('\n') || headings.empty() ? "" : "\n") +
           rows_.substr(0, rows_.find_last_not_of('\t') + 1) + "\n";
  }

 private:
  /// A row keeps its line, unless it shares that with another.
  void open(int line) {
    if (++depth_ > 3) throw ParseError(line, "the lists are nested too deeply");
    if (depth_ == 3) most_pairs_ = std::max(most_pairs_, ++pairs_);
    if (depth_ != 2) return;
    const int breaks = std::max(line - line_, rows_.empty() ? 0 : 1);
    if (rows_.ends_with('\t')) rows_.pop_back();
    rows_.append(breaks, '\n');
    line_ += breaks;
    pairs_ = 0;
  }

  /// Returns the length of the cell's text.
  std::size_t add_cell(std::string_view rest, int line) {
    if (depth_ < 2) throw ParseError(line, "expected a list, found " + quote(rest));
    const bool quoted = rest[0] == '"' || rest[0] == '\'';
    const std::size_t end = quoted ? rest.find(rest[0], 1) : rest.find_first_of(" \t,;[](){}");
    const std::size_t length = end == std::string_view::npos ? rest.size() : end + (quoted ? 1 : 0);
    std::string_view cell = trim(rest.substr(0, length), "\"'");
    for (const std::string_view module : {"np.", "numpy.", "math."}) {
      if (cell.starts_with(module)) cell.remove_prefix(module.size());
    }
    if (cell == "...")
      throw ParseError(line, "the list was printed with ... in place of some of its numbers");
    rows_.append(printable(cell)).push_back('\t');
    return length;
  }

  std::string rows_;
  int line_ = 1;
  int depth_ = 0;
  int pairs_ = 0;
  int most_pairs_ = 0;
};

}  // namespace

std::optional<std::string> rows_of_nested_list(const Text& text) {
  const std::optional<std::size_t> opening = find_opening(text);
  if (!opening) return std::nullopt;
  ListReader reader;
  for (std::size_t index = 0; index < text.lines.size(); ++index) {
    const Token& line = text.lines[index];
    if (!reader.take(line.text.substr(index == 0 ? *opening : 0), line.line)) continue;
    if (index + 1 < text.lines.size())
      throw ParseError(text.lines[index + 1].line,
                       "there is extra data after the list: " + quote(text.lines[index + 1].text));
    return reader.rows();
  }
  throw ParseError(text.lines.back().line, "the list is never closed: is the file cut short?");
}

}  // namespace stagewise::detail
