#include "host/input/text/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <charconv>
#include <cmath>

namespace stagewise::detail {
namespace {

constexpr int kMostDecimals = 18;
constexpr double kLargestCoordinate = 1e17;

[[noreturn]] void refuse_word(const Token& token, std::string_view what) {
  refuse_error_value(token, what);
  std::string pointed(token.text);
  std::replace(pointed.begin(), pointed.end(), ',', '.');
  throw ParseError(
      token.line,
      fmt::format(
          "expected {}, found {}{}", what, token.text.empty() ? "an empty cell" : quote(token.text),
          is_number(pointed) ? "; if the comma marks decimals, give --decimal-mark comma" : ""));
}

std::string_view without_comment(std::string_view line) {
  line = trim(line);
  if (is_error_value(line.substr(0, line.find_first_of(" \t,;")))) return line;
  if (line.starts_with('#') || line.starts_with('%') || line.starts_with("//")) return {};
  // Only lines of numbers lose a trailing comment: in others, "Route #1" say, the sign is content.
  if (!is_number(line.substr(0, line.find_first_of(kBlanks)))) return line;
  return trim(line.substr(0, std::min(line.find('#'), line.find("//"))));
}

}  // namespace

long double value_in(const Decimal& number) {
  return static_cast<long double>(number.digits) / std::pow(10.0L, number.places);
}

bool is_error_value(std::string_view text) {
  // Each language has its own, as in #WERT! and #NV.
  return text.size() > 2 && text[0] == '#' && text[1] != ' ' && text[1] != '#' &&
         text == upper(text) &&
         (text.ends_with('!') || text.ends_with('?') || text == "#N/A" || text == "#NV" ||
          text == "#N/D" || text == "#N/B");
}

void refuse_error_value(const Token& token, std::string_view what) {
  if (token.text == kUncalculated)
    throw ParseError(token.line,
                     "a formula was never calculated; open the workbook in a spreadsheet and save "
                     "it, or give --stored-formulas if it has stored a result that is right");
  if (is_error_value(token.text))
    throw ParseError(token.line, fmt::format("expected {}, found the error {}", what, token.text));
}

Number to_number(const Token& token, std::string_view what, Sign sign) {
  const std::optional<Decimal> number = parse_decimal(token.text);
  if (!number) refuse_word(token, what);
  if (sign == Sign::kNotNegative && number->digits < 0) {
    throw ParseError(token.line,
                     fmt::format("{} must not be negative, but is {}", what, token.text));
  }
  return {*number, token.line};
}

double to_real(const Token& token, std::string_view what) {
  if (!is_number(token.text)) refuse_word(token, what);
  const std::string_view text = token.text.substr(token.text.starts_with('+') ? 1 : 0);
  double value = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), value).ec != std::errc() ||
      std::abs(value) > kLargestCoordinate) {
    throw ParseError(token.line, fmt::format("{} is out of range and would overflow: {}", what,
                                             quote(token.text)));
  }
  return value;
}

int to_integer(const Token& token, std::string_view what, std::int64_t least, std::int64_t most) {
  const Number number = to_number(token, what, Sign::kAny);
  if (number.places != 0 || number.digits < least || number.digits > most) {
    throw ParseError(token.line, fmt::format("{} must be a whole number from {} to {}, but is {}",
                                             what, least, most, token.text));
  }
  return static_cast<int>(number.digits);
}

int decimals_of(std::initializer_list<std::span<const Number>> lists) {
  int decimals = 0;
  for (const auto& list : lists) {
    for (const Number& number : list) decimals = std::max(decimals, number.places);
  }
  return std::min(decimals, kMostDecimals);
}

Numbers scale(std::span<const Number> numbers, int decimals) {
  return collect(numbers, [&](const Number& number) {
    const std::optional<std::int64_t> value = number.scaled_down(decimals);
    if (value && std::abs(*value) <= kLargestValue && number.exact && number.places <= decimals)
      return *value;
    const std::string advice = fmt::format(
        " at the input's {} decimals; use fewer (--round does that for distances)", decimals);
    throw ParseError(number.line, "a number would overflow exact 64-bit arithmetic" +
                                      (decimals > 0 ? advice : ""));
  });
}

Matrix scale_matrix(std::span<const Number> numbers, int rows, int decimals) {
  Matrix matrix;
  matrix.rows = rows;
  matrix.columns = static_cast<int>(numbers.size() / rows);
  matrix.cells = scale(numbers, decimals);
  return matrix;
}

Text::Text(const Text& source, std::string rows)
    : options(source.options),
      inquiry(source.inquiry),
      path(source.path),
      companion_of(source.companion_of),
      stem(source.stem),
      extension(source.extension),
      notes(source.notes),
      content(std::move(rows)),
      tabbed(true) {
  find_lines();
}

void Text::find_lines() {
  if (options.decimal_mark == "comma") {
    pointed_ = content;
    std::replace(pointed_.begin(), pointed_.end(), ',', '.');
  }
  std::string_view rest = pointed_.empty() ? content : pointed_;
  for (int number = 1; !rest.empty(); ++number) {
    const std::size_t end = std::min(rest.find('\n'), rest.size() - 1);
    const std::string_view line =
        without_comment(rest.substr(0, rest[end] == '\n' ? end : end + 1));
    if (!line.empty()) lines.push_back({line, number});
    rest.remove_prefix(end + 1);
  }
}

std::size_t Text::find(std::string_view phrase, std::size_t from) const {
  constexpr std::size_t kLongestHeading = 300;
  for (; from < lines.size(); ++from) {
    const std::string_view line = lines[from].text;
    if (line.front() >= '0' && line.front() <= '9') continue;
    if (lower(line.substr(0, kLongestHeading)).find(phrase) != std::string::npos) break;
  }
  return std::min(from, lines.size());
}

bool Text::has_heading(std::string_view word, std::size_t words) const {
  return std::any_of(lines.begin(), lines.end(), [&](const Token& line) {
    if (std::tolower(static_cast<unsigned char>(line.text[0])) != word[0]) return false;
    const std::string lowered = lower(line.text.substr(0, 100));
    const auto found = split(lowered, " \t:=");
    return found.size() == words && found[0] == word;
  });
}

Facts Text::facts(std::string problem, const std::string& reading) const {
  Facts facts;
  facts.problem = std::move(problem);
  facts.instance = stem;
  facts.notes = notes;
  facts.reading = reading;
  return facts;
}

std::string Text::option(const ProblemOption& wanted) const {
  inquiry->used_options.insert(wanted.name);
  return options.text(wanted);
}

std::string Text::option(const ProblemOption& wanted,
                         std::initializer_list<std::string_view> words) const {
  const std::string word = lower(option(wanted));
  if (!word.empty() && std::ranges::count(words, word) == 0)
    throw InputError(
        fmt::format("--{} takes {}, not {}", wanted.name, fmt::join(words, " or "), quote(word)));
  return word;
}

std::vector<std::string> Text::own_items(const ProblemOption& list) const {
  std::vector<std::string> items;
  const std::string given = options.text(list);
  std::string_view rest = given;
  for (std::size_t end = 0; !given.empty() && end != std::string_view::npos;
       rest.remove_prefix(end + 1)) {
    const std::string_view item = trim(rest.substr(0, end = rest.find(',')));
    std::string_view owner = item.substr(0, item.find(':'));
    if (owner == item || std::ranges::count(kCompanionOptions, owner, &ProblemOption::name) == 0)
      owner = {};
    if (!owner.empty() && !options.of_families.contains(owner))
      throw InputError(
          fmt::format("--{} has {}, but there is no --{}", list.name, quote(item), owner));
    if (owner == companion_of)
      items.emplace_back(item.substr(owner.empty() ? 0 : owner.size() + 1));
  }
  return items;
}

Answer Text::own_item(const ProblemOption& list, const std::string& item,
                      std::string meaning) const {
  return {list, companion_of.empty() ? item : fmt::format("{}:{}", companion_of, item),
          std::move(meaning)};
}

void Text::ask(Question asked) const {
  constexpr std::size_t kMostQuestions = 100;
  std::vector<Question>& open = inquiry->questions;
  if (open.size() < kMostQuestions && std::ranges::none_of(open, [&](const Question& other) {
        return other.text == asked.text && other.file == path;
      }))
    open.push_back(std::move(asked));
}

void Text::ask_if_item(int line, std::string_view doubt) const {
  if (!own_items(kSkipRowsOption).empty()) return;
  ask(line, fmt::format("line {} {}. Does it count?", line, doubt),
      {own_item(kSkipRowsOption, std::to_string(line), "it is left out"),
       own_item(kSkipRowsOption, "none", "it is an item")});
}

void Text::require_options_used(const std::string& reading) const {
  for (const ProblemOption& given : kReadingOptions) {
    if (options.has(given) && !inquiry->used_options.contains(given.name))
      throw InputError(
          fmt::format("--{} does not apply to this file, which is {}", given.name, reading));
  }
}

Scanner Scanner::after_headings(const Text& text) {
  Scanner scanner(text.lines);
  scanner.skip_headings();
  return scanner;
}

void Scanner::advance() {
  rest_.remove_prefix(std::min(rest_.find_first_not_of(kBlanks), rest_.size()));
  if (!rest_.empty() || lines_.empty()) return;
  rest_ = lines_.front().text;
  line_ = lines_.front().line;
  lines_ = lines_.subspan(1);
}

Token Scanner::word(std::string_view what) {
  if (at_end())
    throw ParseError(
        line_,
        fmt::format("the data ends here, but {} should follow: is the file cut short?", what));
  const Token token{peek(), line_};
  rest_.remove_prefix(token.text.size());
  advance();
  return token;
}

Token Scanner::take_line(std::string_view what) {
  if (at_end()) word(what);
  const Token token{std::exchange(rest_, {}), line_};
  advance();
  return token;
}

std::vector<Token> Scanner::row(std::string_view what, std::size_t count) {
  const Token line = take_line(what);
  std::vector<Token> words;
  for (const std::string_view text : split(line.text)) words.push_back({text, line.line});
  if (count > 0 && words.size() != count) {
    throw ParseError(line.line, fmt::format("expected {} ({} numbers), found {}", what, count,
                                            quote(line.text)));
  }
  return words;
}

std::vector<Number> Scanner::numbers(std::size_t count, std::string_view what, Sign sign) {
  std::vector<Number> list;
  while (list.size() < count) list.push_back(number(what, sign));
  return list;
}

void Scanner::skip_headings() {
  while (!at_end() && !is_number(peek())) take_line("");
}

void Scanner::expect_end() {
  if (lower(rest_) == "eof") take_line("");
  if (!at_end())
    throw ParseError(line_, fmt::format("there is extra data after the end: {}", quote(rest_)));
}

}  // namespace stagewise::detail
