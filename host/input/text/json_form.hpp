// An instance in the JSON form (docs/reference/problems.md), as a family's reader sees it. Python's
// arrays and the C++ interface's fields pass through it too.
#pragma once

#include "host/input/text/json_input.hpp"
#include "host/input/text/matrix_input.hpp"
#include "host/problems/precedences.hpp"

namespace stagewise::detail {

struct JsonForm {
  const Text& text;
  JsonField root;
  int items = 0;  ///< How many `names` there must be.

  /// Refuses any field but these and those that every problem has.
  void allow_only(std::initializer_list<std::string_view> keys) const;

  Facts facts(const char* problem) const { return text.facts(problem, "the JSON form"); }

  /// Sets `items` to the length of this list. `sole_matrix` and `distances` do so for theirs.
  int count_items(const std::string& key) { return items = root[key].length(); }
  /// The field `matrix`, in a form that has no other of its own.
  MatrixInput sole_matrix();
  std::vector<Number> distances() { return root["distances"].distances(count_items("distances")); }

  Precedences precedences() const;

  /// Copies the fields that every problem has.
  void describe(Facts& facts) const;
};

}  // namespace stagewise::detail
