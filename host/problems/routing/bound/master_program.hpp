#pragma once

#include <functional>

#include "host/methods/linear_program.hpp"

namespace stagewise::detail {

/// Equations over routes, which grow a column or a violated row at a time. Dear routes are dropped.
class MasterProgram {
 public:
  /// Adds a row, and a slack of this cost that makes up for a left side that is too low.
  /// `coefficient(route)` gives the row's entry in each existing column; a slack's route is empty.
  int add_row(double right_side, double slack_cost,
              const std::function<double(const Sequence&)>& coefficient);
  /// The `entries` of one row add up. A slack has no route.
  void add_column(double cost, LinearProgram::Entries entries, Sequence route = {});

  /// Removes the unwanted routes. `optimise` must run before values or duals are read again.
  void drop_routes(const std::function<bool(const Sequence&)>& unwanted);

  /// Returns the work done.
  Work optimise(const Stop& stop);

  std::size_t bytes() const { return program_.bytes(); }
  std::span<const double> duals() const { return program_.duals(); }

  /// Calls `visit(route, value)` for each route that the last solution uses.
  void for_each_used(const std::function<void(const Sequence&, double)>& visit) const;

 private:
  void load_waiting();
  void drop_dear_columns();

  LinearProgram program_;
  std::vector<Sequence> routes_;  ///< Of each column, loaded or waiting.
  std::vector<LinearProgram::Line> waiting_;
  bool solved_ = false;  ///< No column was removed since the last solve.
};

}  // namespace stagewise::detail
