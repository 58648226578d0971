#pragma once

#include <limits>
#include <memory>
#include <span>

#include "host/search/work.hpp"
#include "host/support/lists.hpp"
#include "host/support/stop.hpp"

class ClpSimplex;

namespace stagewise::detail {

/// A linear programme to minimise, which grows and shrinks between solves. It only suggests duals:
/// callers recompute every bound from them in integers, so its accuracy affects the speed of a
/// search and never its result.
class LinearProgram {
 public:
  static constexpr double kUnbounded = std::numeric_limits<double>::max();

  using Entries = std::vector<std::pair<int, double>>;

  /// A row or a column. No index may be listed twice.
  struct Line {
    double least;
    double most;
    Entries entries;
    double cost = 0;  ///< Of a column.
  };

  /// Adds up the entries of each index.
  static Entries summed(Entries terms);

  LinearProgram();
  LinearProgram(const LinearProgram&) = delete;
  LinearProgram& operator=(const LinearProgram&) = delete;
  ~LinearProgram();

  void add_rows(const std::vector<Line>& rows);
  void add_columns(const std::vector<Line>& columns);
  /// The others keep their order.
  void remove_rows(const Sequence& rows);
  void remove_columns(const Sequence& columns);

  /// Goes on from the last basis: by the dual simplex method if rows were added, and else by the
  /// primal. After a stop or a numerical failure the values and duals are poor, but finite.
  Work solve(const Stop& stop);

  int rows() const;
  std::size_t bytes() const;
  double objective() const;
  std::span<const double> values() const { return values_; }
  std::span<const double> reduced_costs() const { return reduced_costs_; }
  std::span<const double> duals() const { return duals_; }
  bool row_is_basic(int row) const;
  bool column_is_basic(int column) const;

 private:
  std::unique_ptr<ClpSimplex> simplex_;
  std::vector<double> values_;
  std::vector<double> reduced_costs_;
  std::vector<double> duals_;
  bool rows_added_ = false;
};

}  // namespace stagewise::detail
