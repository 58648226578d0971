// What the words of a column's heading, or of a row's label, say.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace stagewise::detail {

struct Heading {
  explicit Heading(std::string_view text);

  /// Whether it has one of these words, which are written as in the vocabulary.
  bool has_word(std::string_view list) const;

  /// Whether it is known as the whole heading of a column of data, not of labels.
  bool names_data() const;

  bool names_a_machine() const;  ///< As `M1`, `Stage 2` or `Welding` do.
  bool names_no_job() const;     ///< As `M1` or `Machine A` do, unlike `P1` or `Welding`.
  bool names_a_job() const;      ///< As `J1` or `Order 7` do.

  std::vector<std::string> words;  ///< Without what stands in brackets.
  std::string_view role;           ///< Empty if nothing suggests one.
  bool whole = false;              ///< It is a known heading, and does not just have a known word.
  bool vague = false;              ///< It says no more than that these are times.
  int unit = 0;                    ///< The seconds in the unit of time that it names.
  bool numbered = false;           ///< It has a word and then a number.
};

/// Whether most of the texts, as headings, pass the test.
bool mostly(std::span<const std::string> texts, bool (Heading::*test)() const);

bool is_label_role(std::string_view role);

/// The vocabulary's own copy of a role's name; empty if there is no such role.
std::string_view find_role(std::string_view name);

}  // namespace stagewise::detail
