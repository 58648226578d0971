// Draw an arc from each item to those that it would rather precede, with the advantage as its
// weight. Every order goes against some arc of each cycle. So if the cycles are given losses that
// add up to no more than any arc's weight, their sum is a bound. The best are the duals of the
// linear programme that covers the cycles. Those duals are rounded down, and cut to fit the arcs,
// in integers.
#pragma once

#include "host/methods/linear_program.hpp"
#include "kernels/fine_unit.hpp"

namespace stagewise::detail {

class CyclePacking {
 public:
  explicit CyclePacking(const Matrix& advantage);

  /// Goes on for about `budget`, or until the loss is above `most`. Returns the work done.
  Work tighten(std::int64_t most, Work budget, const Stop& stop);

  std::int64_t least_loss() const { return to_whole(sum_of(losses), unit_bits); }
  std::size_t bytes() const { return program_.bytes(); }

  int unit_bits;
  std::vector<Word> items;  ///< The set of each cycle that has a loss.
  Numbers losses;

 private:
  struct Arc {
    int tail;
    int head;
    std::int64_t weight;
  };

  void drop_slack_cycles();
  bool add_uncovered_cycles(const Stop& stop);
  void pack();

  int size_;
  std::vector<Arc> arcs_;
  Grid<int> arc_between_;
  double scale_ = 1;  ///< The programme's costs are divided by this.
  LinearProgram program_;
  std::vector<Sequence> cycles_;  ///< The arcs of each row.
  bool converged_ = false;
};

}  // namespace stagewise::detail
