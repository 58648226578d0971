// The cheapest walks (walk_graph.hpp), as a table of costs to go. Progress is rounded down to
// levels, which only admits more walks. So the table is a lower bound under any arc costs.
#pragma once

#include <array>

#include "host/problems/path/bound/walk_graph.hpp"

namespace stagewise::detail {

class WalkTable {
 public:
  /// Takes the finest levels at which one `fill` is about `budget`.
  WalkTable(WalkGraph graph, int memory_bits, Work budget);

  /// Applies `WalkArcs::forbid_cycles`. The table keeps its levels, and must be filled again.
  bool forbid_cycles(const std::vector<Sequence>& walks);
  bool admits(const Sequence& walk) const { return arcs_.admit(walk); }

  /// False if too many arcs make less than one level of progress.
  bool usable() const { return rounds_ <= kMostRounds; }
  /// Whether a level holds more than one amount of progress.
  bool is_rounded() const { return level_bits_ > 0; }
  /// What a table over so many nodes and arcs holds, besides its values.
  static std::size_t bytes_for(std::size_t nodes, std::size_t arcs) {
    return 16 * nodes * nodes + 100 * arcs;
  }
  /// What the table holds, with one copy of its values for a search.
  std::size_t bytes() const;
  Work fill_cost() const { return fill_cost_; }
  const WalkGraph& graph() const { return graph_; }

  /// The most arcs in a walk. The sum of so many costs must stay far below `kNoWalk`.
  std::int64_t longest_walk() const {
    return (top_level_ - bottom_level_ + 1) * rounds_ * size_of(graph_.low) + 2;
  }

  /// Fills the table for these arc costs. After a stop it is of no use.
  void fill(const Matrix& cost, const Stop& stop);

  /// The cheapest walk that starts with the arc to `first`, after `fill`; `kNoWalk` if there is
  /// none.
  std::int64_t value_from(int first, const Matrix& cost) const;
  /// The nodes of the cheapest walk that starts at `first`, without the source and the sink.
  Sequence walk_from(int first, const Matrix& cost) const;
  /// The first node of the cheapest walk of all.
  int best_first(const Matrix& cost) const;

  /// For each node, the least of its entries.
  Numbers least_by_node() const;
  WalkBound view(TableStore& tables) const;

 private:
  static constexpr Work kLongFill = 20 * kMillionUnits;
  static constexpr int kMostRounds = 16;

  using Arc = WalkArcs::Arc;

  /// An arc, with what depends on the levels worked out.
  struct Hop {
    std::int64_t last_level;  ///< From any higher level the head is reached too late.
    std::int64_t base;        ///< The head's cell from level zero, without waiting.
    std::int64_t first;       ///< The head's cell from the start of the tail's window.
    int head;
    int forbidden_by;
    int projection;
    int head_bits;
  };

  int rounds_at(int level_bits) const;
  std::int64_t levels_of(int node) const;
  Work cost_of_one_round() const;
  void choose_levels(Work budget);
  void place_cells();
  std::int64_t start_progress(int first) const;
  std::int64_t cell(int node, std::int64_t progress) const {
    return origin_[node] + (progress >> level_bits_ << arcs_.bits(node));
  }
  void list_hops();
  template <int kBits>
  void fill_level(int node, std::int64_t level, const Matrix& cost);

  WalkGraph graph_;
  int size_;
  WalkArcs arcs_;
  int level_bits_ = 0;
  int rounds_ = 1;
  std::int64_t bottom_level_ = 0;
  std::int64_t top_level_ = 0;
  Work fill_cost_ = 0;
  std::vector<char> has_short_arc_;
  Numbers origin_;
  /// For each node, by falling `last_level`: those that ignore the memory, and the others.
  std::vector<std::array<std::vector<Hop>, 2>> hops_;
  Numbers values_;
};

}  // namespace stagewise::detail
