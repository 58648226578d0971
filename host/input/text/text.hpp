// The text layer that every reader shares: lines, words and exact numbers, each with its line.
#pragma once

#include <set>
#include <span>

#include "host/input/text/collect.hpp"
#include "host/input/text/questions.hpp"
#include "host/input/text/reading_options.hpp"
#include "host/problems/instance.hpp"
#include "host/support/decimal.hpp"
#include "host/support/errors.hpp"
#include "host/support/strings.hpp"

namespace stagewise::detail {

/// A fault at a line of the input; zero if it has no one line.
class ParseError : public InputError {
 public:
  ParseError(int at, const std::string& cause) : InputError(cause), line(at) {}
  int line;
};

/// The file is not laid out as any reader expects. The message gets the usual form added.
class LayoutError : public ParseError {
 public:
  using ParseError::ParseError;
};

/// Runs `work`, and puts the file, and the line if known, in front of any `InputError`.
template <class Work>
auto in_file(const std::string& path, Work&& work) {
  try {
    return work();
  } catch (const OpenQuestions&) {
    throw;
  } catch (const ParseError& error) {
    throw InputError(position_in(path, error.line) + error.what());
  } catch (const InputError& error) {
    throw InputError(position_in(path, 0) + error.what());
  }
}

struct Token {
  std::string_view text;
  int line;
};

struct Number : Decimal {
  int line = 0;
  int unit = 0;  ///< The seconds in its unit, if it is a time and has one.
  TimeSpelling spelling;
  bool absent = false;  ///< A blank, or a word such as `inf`.

  static Number none(int line = 0) { return {{}, line, 0, {}, true}; }
};

inline bool same_number(const Number& one, const Number& other) {
  return one.digits == other.digits && one.places == other.places && one.absent == other.absent;
}

enum class Sign : std::uint8_t { kAny, kNotNegative };

/// `what` names the number in errors: "a duration".
Number to_number(const Token& token, std::string_view what, Sign sign = Sign::kNotNegative);
double to_real(const Token& token, std::string_view what);
int to_integer(const Token& token, std::string_view what, std::int64_t least, std::int64_t most);
inline bool is_number(std::string_view text) { return parse_decimal(text).has_value(); }

/// Whether the word is one of those between the list's blanks.
inline bool is_one_of(std::string_view word, std::string_view list) {
  return std::ranges::count(split(list), word) > 0;
}

/// The number's value, as near as floating point has it.
long double value_in(const Decimal& number);

/// What a workbook's cell holds if its formula was never calculated.
inline constexpr std::string_view kUncalculated = "#UNCALCULATED!";
/// Whether the text is `kUncalculated`, or a spreadsheet's error such as `#N/A`.
bool is_error_value(std::string_view text);
/// Throws `ParseError` if the token is an error value. `what` names what was expected.
void refuse_error_value(const Token& token, std::string_view what);

/// The most decimal places among lists of numbers that share a unit.
int decimals_of(std::initializer_list<std::span<const Number>> lists);

/// The numbers times ten to the power `decimals`, exactly.
Numbers scale(std::span<const Number> numbers, int decimals);
Matrix scale_matrix(std::span<const Number> numbers, int rows, int decimals);

/// What the readers of one input, with its further tables, have in common.
struct Inquiry {
  std::set<std::string_view> used_options;
  std::vector<Question> questions;
};

/// What a workbook shows of its columns besides their cells, by the text of their headings.
struct ColumnLooks {
  std::map<std::string, std::string> units;  ///< Which the numbers' format writes beside them.
  std::set<std::string> hidden;  ///< All texts in hidden columns, unless --hidden has settled them.
};

/// Decoded text. `lines` has those with content, trimmed, and without comments.
class Text {
 public:
  /// `companion` is the name of the option that gave it, if it is a further table.
  Text(const std::string& file, std::string bytes, const ProblemOptions& options,
       std::shared_ptr<Inquiry> shared = std::make_shared<Inquiry>(),
       std::string_view companion = {});
  /// The file of `source`, rewritten as rows of cells between tabs.
  Text(const Text& source, std::string rows);
  Text(const Text&) = delete;
  Text& operator=(const Text&) = delete;
  ~Text() = default;

  /// The first of `lines`, from `from` on, that contains the lower-case `phrase`; else their
  /// number.
  std::size_t find(std::string_view phrase, std::size_t from = 0) const;
  bool has(std::string_view phrase) const { return find(phrase) < lines.size(); }

  /// Whether a line that does not start with a digit has this many words, and this one first.
  bool has_heading(std::string_view word, std::size_t words) const;

  /// The facts that every instance of the file starts with.
  Facts facts(std::string problem, const std::string& reading = "") const;

  /// The text of a reading option, or none. A reader that asks for one must honour it.
  std::string option(const ProblemOption& wanted) const;
  /// The lower-case value of a reading option that must be one of these words, or none.
  std::string option(const ProblemOption& wanted,
                     std::initializer_list<std::string_view> words) const;
  /// The items of a list that are about this table. Those about a further one start with its
  /// option's name, as in `fleet:Notes=ignore`.
  std::vector<std::string> own_items(const ProblemOption& list) const;
  /// The answer that adds an item about this table to a list option.
  Answer own_item(const ProblemOption& list, const std::string& item, std::string meaning) const;
  /// Throws `InputError` if a reading option was given that no reader asked for.
  void require_options_used(const std::string& reading) const;

  /// Records a question. The reader goes on with any reading, so as to find the other questions.
  void ask(Question asked) const;
  void ask(int line, std::string text, std::vector<Answer> answers = {}) const {
    ask(question(line, std::move(text), std::move(answers)));
  }
  /// Asks whether a line is an item, unless --skip-rows has said which lines count.
  void ask_if_item(int line, std::string_view doubt) const;
  Question question(int line, std::string text, std::vector<Answer> answers) const {
    return {path, line, std::move(text), std::move(answers)};
  }

  /// If the option is given, calls `read` on the sheet of this workbook that it names, or else on
  /// that file. Its errors get the name.
  void read_companion(const ProblemOption& naming,
                      const std::function<void(const Text&)>& read) const;

  const ProblemOptions& options;
  std::shared_ptr<Inquiry> inquiry;
  std::string path;
  std::string_view companion_of;  ///< The option that names it, unless it is the main file.
  std::string stem;               ///< The file's name without folders and extensions.
  std::string extension;          ///< In lower case, with its point.
  std::vector<std::string> notes;
  ColumnLooks looks;
  std::string content;
  std::vector<Token> lines;
  std::string place;    ///< Which part of the file this is, if it is not all.
  bool tabbed = false;  ///< The content was written here, as rows of cells between tabs.

 private:
  void find_lines();

  std::string workbook_;  ///< The workbook's bytes: an option may name another of its sheets.
  std::string pointed_;   ///< The content with decimal points, if it has decimal commas.
};

/// Reads the words of a range of lines.
class Scanner {
 public:
  explicit Scanner(std::span<const Token> lines) : lines_(lines) { advance(); }
  /// Starts at the text's first line of numbers.
  static Scanner after_headings(const Text& text);

  bool at_end() const { return rest_.empty(); }
  int line() const { return line_; }

  /// The next word, and the rest of its line; empty at the end.
  std::string_view peek() const { return rest_.substr(0, rest_.find_first_of(kBlanks)); }
  std::string_view peek_line() const { return rest_; }

  Token word(std::string_view what);
  Token take_line(std::string_view what);

  /// The words of the rest of the line, which must be `count` unless that is zero.
  std::vector<Token> row(std::string_view what, std::size_t count = 0);

  Number number(std::string_view what, Sign sign = Sign::kNotNegative) {
    return to_number(word(what), what, sign);
  }
  int integer(std::string_view what, std::int64_t least, std::int64_t most) {
    return to_integer(word(what), what, least, most);
  }

  /// A line with nothing but a count from 1 to `most`.
  int count_line(std::string_view what, int most) {
    return to_integer(row(what, 1)[0], what, 1, most);
  }

  /// Memory grows with the numbers that are there, not with the count that a header claims.
  std::vector<Number> numbers(std::size_t count, std::string_view what,
                              Sign sign = Sign::kNotNegative);

  /// Skips lines that do not start with a number: titles and headings.
  void skip_headings();

  /// Refuses anything but an end marker after the data.
  void expect_end();

 private:
  void advance();

  std::span<const Token> lines_;
  std::string_view rest_;
  int line_ = 0;
};

}  // namespace stagewise::detail
