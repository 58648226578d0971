// The cells of one sheet of a workbook, as the user sees them.
#pragma once

#include <map>
#include <set>

#include "host/io/workbook.hpp"

namespace stagewise::detail {

struct Worksheet {
  using Place = std::pair<int, int>;  ///< A row and a column, from 1.

  /// From a reference such as `B7`.
  static Place place_of(std::string_view reference);

  /// Whether a column has numbers under a first cell, which a cover or a page of notes has not.
  bool is_table() const;

  /// Asks about what is hidden.
  SheetText as_text(std::string name, const Text& file) &&;

  std::map<Place, std::string> cells;  ///< Text is in quotes.
  std::vector<std::pair<Place, Place>> merged;
  std::set<int> hidden_rows;
  std::set<int> hidden_columns;
  std::set<int> total_rows;  ///< Where a formula sums up the cells above it.

 private:
  void fill_merged();
  void leave_out_hidden(const Text& file);
  /// Far columns and merged cells could make much text of few cells.
  void charge(std::size_t bytes);

  std::size_t room_ = 0;
};

}  // namespace stagewise::detail
