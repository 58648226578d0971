#pragma once

#include <functional>

#include "host/methods/linear_program.hpp"

namespace stagewise::detail {

/// Equations over routes, which grow a column or a violated row at a time. Dear routes are dropped.
class MasterProgram {
 public:
  struct Column {
    double cost;
    std::vector<std::pair<int, double>> entries;  ///< Row and coefficient. Those of one row add up.
    Sequence route;                               ///< Empty for a slack.
  };

  /// Adds a row, and a slack of this cost that makes up for a left side that is too low.
  /// `coefficient` gives its entry in each existing column.
  int add_row(double right_side, double slack_cost,
              const std::function<double(const Column&)>& coefficient);
  void add_column(Column column) { waiting_.push_back(std::move(column)); }

  /// Removes the routes for which this holds. The next solution is needed before any is read.
  void drop_routes(const std::function<bool(const Sequence&)>& unwanted);

  /// Returns the work done.
  Work optimise(const Stop& stop);

  std::size_t bytes() const { return program_.bytes(); }
  std::span<const double> duals() const { return program_.duals(); }

  /// Calls `visit(column, value)` for each column that the last solution uses.
  void for_each_used(const std::function<void(const Column&, double)>& visit) const;

 private:
  void load_waiting();
  void drop_dear_columns();
  void drop(Sequence columns);

  LinearProgram program_;
  std::vector<Column> columns_;
  std::vector<Column> waiting_;
  bool solved_ = false;  ///< No column was removed since.
};

}  // namespace stagewise::detail
