// The ng-route relaxation of Baldacci, Mingozzi and Roberti, as a table of costs to go.
//
// A walk goes from the source to the sink, making progress in one resource (time, load or position)
// within each node's window. It may visit a node again, but only after passing a node that does not
// count it among its few neighbours. Every real route is such a walk. Progress is rounded down to
// levels, which only admits more walks. So the table is a lower bound under any arc costs.
#pragma once

#include "host/driver/formulation.hpp"
#include "kernels/models/routing/walk_bound.hpp"

namespace stagewise::detail {

struct WalkGraph {
  int source;
  int sink;     ///< May be the source.
  Matrix step;  ///< The progress along each arc; negative where there is no arc.
  Numbers low;  ///< Each node's window. A walk that is early waits.
  Numbers high;
  Matrix nearness;  ///< Chooses the neighbours.
};

class WalkTable {
 public:
  /// Takes the finest levels at which one `fill` is about `effort`.
  WalkTable(WalkGraph graph, int memory_bits, Work effort);

  /// False if too many arcs make less than one level of progress.
  bool usable() const { return rounds_ <= kMostRounds; }
  Work fill_cost() const { return fill_cost_; }
  const WalkGraph& graph() const { return graph_; }

  /// Sums of a walk's costs must stay far below `kNoWalk`; it has at most this many arcs.
  std::int64_t longest_walk() const {
    return (top_level_ - bottom_level_ + 1) * rounds_ * size_of(graph_.low) + 2;
  }

  void fill(const Matrix& cost);

  /// The cheapest walk that starts with the arc to `first`, after `fill`; `kNoWalk` if there is
  /// none.
  std::int64_t value_from(int first, const Matrix& cost) const;
  /// Its nodes, without the source and the sink.
  Sequence walk_from(int first, const Matrix& cost) const;
  /// The first node of the cheapest walk of all.
  int best_first(const Matrix& cost) const;

  /// For each node, the least of its entries.
  Numbers least_by_node() const;
  WalkBound view(TableStore& tables) const;

 private:
  static constexpr int kMostRounds = 16;

  struct Arc {
    int head;
    std::int64_t step;
    int forbidden_by;  ///< The memory bit of the head at the tail, or zero.
    int projection;    ///< Where `projections_` maps the tail's memory to the head's.
    bool depends_on_memory;
  };

  bool is_inner(int node) const { return node != graph_.source && node != graph_.sink; }
  void choose_neighbours();
  void list_arcs();
  int rounds_at(int level_bits) const;
  void choose_levels(Work effort);
  std::int64_t start_progress(int first) const;
  std::size_t cell(int node, std::int64_t progress) const {
    return origin_[node] + (progress >> level_bits_ << memory_bits_);
  }
  void fill_level(int node, std::int64_t level, const Matrix& cost);

  WalkGraph graph_;
  int size_;
  int memory_bits_;
  int level_bits_ = 0;
  int rounds_ = 1;
  std::int64_t bottom_level_ = 0;
  std::int64_t top_level_ = 0;
  Work fill_cost_ = 0;
  Sequence neighbours_;
  std::vector<std::vector<Arc>> arcs_;
  std::vector<std::uint8_t> projections_;
  std::vector<char> has_short_arc_;
  Numbers origin_;
  Numbers values_;
};

}  // namespace stagewise::detail
