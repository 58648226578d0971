// What the words of a column's heading, or of a row's label, say.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/input/tables/role.hpp"

namespace stagewise::detail {

struct Heading {
  enum class Per : std::uint8_t { kNothing, kTimePerPiece, kPiecesPerTime };

  explicit Heading(std::string_view text);

  /// Whether the heading has one of these words, which are written as in the vocabulary.
  bool has_word(std::string_view list) const;
  /// Whether the text is known as the whole heading of a column of data, not of labels.
  bool names_data() const;
  bool names_a_machine() const;    ///< As `M1`, `Stage 2` or `Welding` do.
  bool names_no_job() const;       ///< As `M1` or `Machine A` do, unlike `P1` or `Welding`.
  bool names_a_job() const;        ///< As `J1` or `Order 7` do.
  bool is_just_a_machine() const;  ///< As `M1` or `Welding` are, unlike `Oven temperature`.
  bool names_a_total() const;

  std::vector<std::string> words;  ///< Without what stands in brackets.
  Role role = Role::kUnknown;
  bool whole = false;     ///< The whole text is a known heading, not just one word of it.
  bool vague = false;     ///< The heading says only that the column has times.
  bool numbered = false;  ///< The heading ends in a number, after a word.
  int unit = 0;           ///< The seconds in the unit of time that it names.
  std::string measure;    ///< Any other unit that it names, such as `kg`.
  Per per = Per::kNothing;
  int pieces = 1;  ///< How many pieces a time is for.

 private:
  void read_per(std::string_view text);
};

/// Whether the text has a word such as `total`. Unlike a `Heading`, quick enough for every row.
bool has_total_word(std::string_view text);

/// Whether most of the texts, as headings, pass the test.
bool mostly(std::span<const std::string> texts, bool (Heading::*test)() const);

}  // namespace stagewise::detail
