#pragma once

#include "host/driver/searchable.hpp"

namespace stagewise::detail {

/// The primal simplex method on a dense inverse, for a few hundred rows of equations that grow a
/// column or a violated row at a time. It only suggests duals: every bound is recomputed from them
/// in integers, so its accuracy affects the speed of a search and never its result.
class MasterProgram {
 public:
  struct Column {
    double cost;
    std::vector<std::pair<int, double>> entries;  ///< Row and coefficient.
    Sequence route;                               ///< Empty for a slack.
  };

  /// Adds a row whose left side is now below `right_side`, and a slack of this cost that makes up
  /// the difference. `coefficient` gives its entry in each existing column.
  int add_row(double right_side, double slack_cost,
              const std::function<double(const Column&)>& coefficient);
  void add_column(Column column) { columns_.push_back(std::move(column)); }

  /// Returns the work done.
  Work optimise(const Stop& stop);

  const std::vector<double>& duals() const { return duals_; }
  int rows() const { return size_of(basis_); }

  /// Calls `visit(column, value)` for each column of the basis.
  void for_each_used(const std::function<void(const Column&, double)>& visit) const;

 private:
  double reduced_cost(const Column& column) const;
  int choose_entering(Work& work);
  bool pivot(int entering);
  void drop_dear_columns();

  std::vector<Column> columns_;
  Sequence basis_;
  std::vector<double> values_;
  std::vector<std::vector<double>> inverse_;
  std::vector<double> duals_;
  std::size_t cursor_ = 0;
};

}  // namespace stagewise::detail
