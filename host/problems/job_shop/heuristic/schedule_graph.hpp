// A general job shop's schedule as a graph, for local search: each operation's mode, and its
// neighbours on its machine. Every operation is as early as they allow.
#pragma once

#include "host/methods/score.hpp"
#include "host/problems/job_shop/mode_shop.hpp"
#include "host/support/random.hpp"

namespace stagewise::detail {

class ScheduleGraph {
 public:
  /// There is one more node, for "no operation". The arrays of two are for time as it runs, and for
  /// its mirror image.
  struct Node {
    std::int64_t duration = 0;
    /// The longest path up to its end; and from its start on, less the due date where it ends.
    std::array<std::int64_t, 2> end{};
    std::array<std::int64_t, 2> date{};  ///< Where such a path may start with it.
    std::int64_t setup = 0;
    std::array<int, 2> in_job{};  ///< The operation before it, and the one after.
    std::array<int, 2> on_machine{};
    int mode = -1;
    int position = 0;  ///< In an order that respects all arcs.
  };

  /// An operation goes into a mode, between two neighbours on that machine.
  struct Move {
    int mode = -1;
    std::array<int, 2> between{};
  };

  explicit ScheduleGraph(const ModeShop& shop);

  /// From the modes, in an order that respects the jobs.
  void load(const Sequence& modes);
  /// The modes, by rising start.
  Sequence modes() const;
  Solution solution() const;
  Score score() const;

  const Node& operator[](int operation) const { return nodes_[operation]; }
  int none() const { return none_; }
  int first_on(int machine) const { return first_[machine]; }
  int last_of(int job) const { return shop_.job_start[job + 1] - 1; }

  /// What the job alone allows: an operation's start, or what follows its end.
  std::int64_t job_head(int side, int operation) const {
    const Node& node = nodes_[operation];
    return std::max(node.date[side], nodes_[node.in_job[side]].end[side]);
  }

  /// The setup between a neighbour on the given side and a mode.
  std::int64_t setup(int side, int neighbour, int mode) const {
    if (!shop_.has_setups) return 0;
    const int other = nodes_[neighbour].mode;
    return side == 0 ? shop_.setup(other, mode) : other < 0 ? 0 : shop_.setup(mode, other);
  }

  /// True only if `neighbour` on that side of the operation cannot close a cycle through its job.
  bool may_stand_beside(int side, int neighbour, int operation) const {
    const int next = nodes_[operation].in_job[1 - side];
    if (next == none_ || neighbour == none_) return true;
    const Node& one = nodes_[neighbour];
    const Node& other = nodes_[next];
    return neighbour != next && (one.end[side] - one.duration < other.end[side] ||
                                 other.end[1 - side] - other.duration < one.end[1 - side] ||
                                 (one.position < other.position) == (side == 0));
  }

  /// Returns the move that undoes it. The times are stale until `update`.
  Move make(const Move& move);
  void update();

  /// A longest path to a job's end, from the last operation to the first.
  void trace(int job, Random& random, Sequence& path) const;

 private:
  void link(int machine, int first, int second);

  const ModeShop& shop_;
  int none_;
  std::vector<Node> nodes_;
  Sequence first_;
  Sequence order_;
  std::vector<std::uint8_t> waiting_;
};

}  // namespace stagewise::detail
