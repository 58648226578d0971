// A table whose columns have roles, such as `due` or `x`. A family reads its columns from it.
#pragma once

#include "host/input/tables/column_roles.hpp"

namespace stagewise::detail {

/// What a reader does with the columns.
struct SheetUse {
  std::string_view rows;  ///< What the rows are, in the plural.
  Roles used;
  Roles harmless;             ///< Unused roles that cannot change the answer.
  std::vector<Role> offered;  ///< What any other column may be, the likeliest first.
};

class Sheet {
 public:
  explicit Sheet(Records records);

  bool has(Role role) const { return !all(role).empty(); }
  /// Whether the first column with this role has numbers or times.
  bool has_quantities(Role role) const { return has(role) && about(role).has_quantities(); }
  const Sequence& all(Role role) const;
  /// The first column with the role. Throws `LayoutError` if none has it, and asks if several do.
  int column(Role role) const;
  const Column& about(int index) const { return columns_[index]; }
  /// The first column with the role. There must be one.
  const Column& about(Role role) const { return columns_[all(role)[0]]; }
  /// The columns that pass the test, which takes a `Column`.
  template <class Test>
  Sequence columns_where(Test&& passes) const {
    return indices_where(table.width(), [&](int index) { return passes(columns_[index]); });
  }
  /// The column's heading in quotes, or its number if it has none.
  std::string heading(int index) const;
  /// Whether all the column's filled cells are alike.
  bool is_constant(int index) const;

  void set_role(int index, Role role);
  /// Lets the one column of a role stand for another that no column has.
  void let_stand_for(Role role, Role wanted);
  /// Gives the role to the columns of labels or other text that have one of the words.
  void suspect(std::string_view words, Role role);
  /// Replaces a column by two, with the halves of its cells.
  void split_column(
      int index, const std::array<Role, 2>& roles,
      const std::function<std::optional<std::array<std::string_view, 2>>(std::string_view)>& halve);

  /// Asks what the column is. `answers` are names of roles, with their meanings, and `ignore` is
  /// always one.
  void ask(int index, std::string_view doubt,
           const std::vector<std::pair<std::string, std::string>>& answers) const;
  /// Asks what the column is, and offers these roles with their usual meanings.
  void ask_role(int index, std::string_view doubt, const std::vector<Role>& roles) const;

  /// Asks about each column that is not used and could change the answer.
  Facts facts(const char* problem, const SheetUse& use) const;

  /// The rows' names; empty if no column has any.
  std::vector<std::string> names() const;

  /// Decides on the decimal mark and the order of dates from these columns. Must come before their
  /// numbers are read.
  void settle(Roles roles);

  Number number(const Row& row, int index, Sign sign = Sign::kNotNegative) const;
  /// A number in its column's unit, a clock time or a date.
  Number time(const Row& row, int index, Sign sign = Sign::kNotNegative) const;
  /// A duration as `time` reads it, or worked out from the row's quantity.
  Number duration(const Row& row, int index) const;
  /// Whether a column's durations are for each piece, or are rates, and there are quantities.
  bool counts_pieces(int index) const;

  /// A whole column, in which a blank is absent. Empty if no column has the role.
  std::vector<Number> numbers(int index, Sign sign = Sign::kNotNegative) const;
  std::vector<Number> numbers(Role role) const {
    return has(role) ? numbers(column(role)) : std::vector<Number>{};
  }
  std::vector<Number> times(Role role, Sign sign = Sign::kNotNegative) const;

  const Text& text;
  CellGrid table;
  bool of_places = false;  ///< The rows are places, where some roles have other names.

 private:
  std::string describe(Role role) const;
  void account_for(int index, const SheetUse& use, Facts& facts) const;
  bool ask_about_text(int index) const;
  bool are_serial_dates(int index, std::span<const Number> times) const;

  std::vector<Column> columns_;
  std::map<Role, Sequence> by_role_;
  DateOrder date_order_ = DateOrder::kUnknown;
};

}  // namespace stagewise::detail
