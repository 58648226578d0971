// A CSV table whose headings have roles, such as `due` or `x`. A family reads its columns from it.
#pragma once

#include <map>

#include "host/io/matrix_input.hpp"
#include "host/io/table.hpp"

namespace stagewise::detail {

/// Whether a line names this many columns, all of them known.
bool is_csv_header(std::string_view line, std::size_t columns);

class Sheet {
 public:
  explicit Sheet(const Text& source);

  /// Whether the rows are labelled much as the columns are.
  bool is_labelled_matrix() const;

  /// All its numbers. If it is `between_items`, labelled columns are matched to the rows, and the
  /// diagonal is not read.
  MatrixInput read_matrix(bool between_items, Sign sign);

  /// Must come before the calls that take a role.
  void assign_roles();
  bool has(std::string_view role) const { return columns_.contains(role); }
  int column(std::string_view role) const;

  /// Refuses a column with a role that is not `used`, and notes those without a role.
  Facts facts(const char* problem, std::initializer_list<std::string_view> used) const;

  std::vector<std::string> texts(int index) const;
  /// Empty if no column has names.
  std::vector<std::string> names() const;

  /// Decides on the decimal mark from these columns. Must come before their numbers are read.
  void settle(std::initializer_list<std::string_view> roles, Sequence indices = {});
  Number number(const CsvTable::Row& row, int index, Sign sign = Sign::kNotNegative) const;
  /// Empty if there is no such column.
  std::vector<Number> numbers(std::string_view role, bool blank_is_zero,
                              Sign sign = Sign::kNotNegative) const;

  /// Takes from `others` those with a digit in any cell. The rest are remarks.
  Sequence take_numeric_columns();

  const Text& text;
  CsvTable table;
  Sequence others;  ///< The columns without a role.

 private:
  void match_columns_to_rows(Sequence& indices) const;

  std::map<std::string_view, int> columns_;
};

}  // namespace stagewise::detail
