// A table whose columns have roles, such as `due` or `x`. A family reads its columns from it.
#pragma once

#include "host/input/tables/column_roles.hpp"

namespace stagewise::detail {

/// What a reader does with the columns.
struct SheetUse {
  std::string_view rows;  ///< What they are, in the plural.
  Roles used;
  Roles harmless;             ///< These cannot change its answer.
  std::vector<Role> offered;  ///< What any other column may be, the likeliest first.
};

class Sheet {
 public:
  explicit Sheet(Records records);

  bool has(Role role) const { return !all(role).empty(); }
  /// Whether its first column with this role has numbers or times.
  bool has_quantities(Role role) const { return has(role) && about(all(role)[0]).has_quantities(); }
  const Sequence& all(Role role) const;
  /// The first with the role. Throws `LayoutError` if there is none, and asks if there are several.
  int column(Role role) const;
  const Column& about(int index) const { return columns_[index]; }
  /// In quotes, or the column's number if it has none.
  std::string heading(int index) const;
  /// Whether all its cells that are filled are alike.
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
  /// The same with the usual meanings of these roles.
  void ask_role(int index, std::string_view doubt, const std::vector<Role>& roles) const;

  /// Asks about each column that is not used and could change the answer.
  Facts facts(const char* problem, const SheetUse& use) const;

  /// Empty if no column has names.
  std::vector<std::string> names() const;

  /// Decides on the decimal mark and the order of dates from these columns. Must come before their
  /// numbers are read.
  void settle(Roles roles);

  Number number(const Row& row, int index, Sign sign = Sign::kNotNegative) const;
  /// A number in its column's unit, a clock time or a date.
  Number time(const Row& row, int index, Sign sign = Sign::kNotNegative) const;
  /// The same for a duration, which may follow from the row's quantity.
  Number duration(const Row& row, int index) const;
  /// Whether a column's durations are for each piece, or are rates, and there are quantities.
  bool counts_pieces(int index) const;

  /// A blank is absent. These are empty if there is no such column.
  std::vector<Number> numbers(int index, Sign sign = Sign::kNotNegative) const;
  std::vector<Number> numbers(Role role) const {
    return has(role) ? numbers(column(role)) : std::vector<Number>{};
  }
  std::vector<Number> times(Role role, Sign sign = Sign::kNotNegative) const;

  const Text& text;
  CellGrid table;
  bool of_places = false;  ///< Some roles have other names then.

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
