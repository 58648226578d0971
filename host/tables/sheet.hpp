// A table whose columns have roles, such as `due` or `x`. A family reads its columns from it.
#pragma once

#include <map>

#include "host/tables/column_roles.hpp"

namespace stagewise::detail {

class Sheet {
 public:
  using Roles = std::initializer_list<std::string_view>;

  explicit Sheet(Records records);

  bool has(std::string_view role) const { return !all(role).empty(); }
  const Sequence& all(std::string_view role) const;
  /// Throws `ParseError` unless just one column has the role.
  int column(std::string_view role) const;

  const Column& about(int index) const { return columns_[index]; }
  /// In quotes, or the column's number if it has none.
  std::string heading(int index) const;

  void set_role(int index, std::string_view role);
  /// Lets the columns of one role stand for another that no column has.
  void let_stand_for(std::string_view role, std::string_view wanted);
  /// Replaces a column by two, with the halves of its cells.
  void split_column(
      int index, const std::array<std::string_view, 2>& roles,
      const std::function<std::optional<std::array<std::string_view, 2>>(std::string_view)>& halve);

  /// `rows` is what they are, in the plural. A column that is not `used` and not `harmless` could
  /// change the answer, so it is refused if its role is certain, and else warned of.
  Facts facts(const char* problem, std::string_view rows, Roles used, Roles harmless = {}) const;

  /// Empty if no column has names.
  std::vector<std::string> names() const;

  /// Decides on the decimal mark and the order of dates from these columns. Must come before their
  /// numbers are read.
  void settle(Roles roles, Sequence indices = {});

  Number number(const Row& row, int index, Sign sign = Sign::kNotNegative) const;
  /// A number in its column's unit, a clock time or a date.
  Number time(const Row& row, int index, Sign sign = Sign::kNotNegative) const;

  enum class Blanks : std::uint8_t { kRefused, kAbsent };

  /// These are empty if there is no such column.
  std::vector<Number> numbers(std::string_view role, Blanks blanks) const;
  std::vector<Number> times(std::string_view role, Blanks blanks,
                            Sign sign = Sign::kNotNegative) const;

  const Text& text;
  CellTable table;

 private:
  std::string describe(std::string_view role, bool of_places) const;
  void account_for(int index, bool harmless, Facts& facts) const;
  std::vector<Number> read_column(std::string_view role, Blanks blanks,
                                  const std::function<Number(const Row&, int)>& read) const;

  std::vector<Column> columns_;
  std::map<std::string_view, Sequence> by_role_;
  DateOrder date_order_ = DateOrder::kUnknown;
};

}  // namespace stagewise::detail
