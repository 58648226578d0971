// The cells of one sheet of a workbook, as the user sees them.
#pragma once

#include <map>
#include <set>

#include "host/input/text/text.hpp"

namespace stagewise::detail {

inline constexpr int kSheetRows = 1 << 20;
inline constexpr int kSheetColumns = 1 << 14;

struct SheetText {
  std::string name;
  std::string rows;  ///< A line for each row of the sheet, with tabs between its cells.
  std::vector<std::string> notes;
  ColumnLooks looks;
};

void ask_about_hidden(int line, const Text& file);

struct Worksheet {
  using Place = std::pair<int, int>;  ///< A row and a column, from 1.

  /// What a row's formulas do with other cells of their own columns.
  struct Summary {
    bool sums = false;  ///< False if the formulas take an average, or the like.
    bool beside_typed_numbers = false;
  };

  /// The place of a reference such as `B7`.
  static Place place_of(std::string_view reference);

  /// What the formula does, if it does nothing but sum up other cells of its own column.
  static std::optional<Summary> summary_by(std::string_view formula, Place own);

  /// Whether a column has numbers under a first cell, which a cover or a page of notes has not.
  bool is_table() const;

  /// Asks about what is hidden, and about rows that may be totals.
  SheetText as_text(std::string name, const Text& file) &&;

  std::map<Place, std::string> cells;  ///< Text is in quotes.
  std::vector<std::pair<Place, Place>> merged;
  std::set<int> hidden_rows;
  std::set<int> hidden_columns;
  std::map<int, std::string> units;  ///< For each column whose numbers all show one unit.
  std::map<int, Summary> summaries;  ///< By row.

 private:
  void fill_merged();
  void leave_out_totals(const Text& file, SheetText& text);
  void leave_out_hidden(const Text& file, SheetText& text);
  void name_units(SheetText& text) const;
  /// Far columns and merged cells could make much text of few cells.
  void charge(std::size_t bytes);

  std::size_t room_ = 0;
};

}  // namespace stagewise::detail
