// Looks up the cheapest way on from a node in a relaxed recurrence
// (host/problems/path/bound/walk_graph.hpp).
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

inline constexpr std::int64_t kNoWalk = std::int64_t{1} << 61;

/// A real completion avoids every visited node, so it also avoids the visited neighbours that a
/// walk remembers.
struct WalkMemory {
  static constexpr int kMostBits = 8;

  Table<std::int16_t> neighbours;  ///< Room for `kMostBits` for each node.
  Table<std::uint8_t> bits;        ///< How many neighbours each node has.

  template <class LabelView>
  STAGEWISE_HD int at(const LabelView& label, int node) const {
    int memory = 0;
    for (int bit = 0; bit < bits[node]; ++bit)
      memory |= (label.has(neighbours[node * kMostBits + bit]) ? 1 : 0) << bit;
    return memory;
  }
};

/// See host/problems/path/bound/walk_table.hpp.
struct WalkBound {
  /// By node, then level of progress, then memory. Empty for no bound.
  Table<std::int64_t> values;
  Table<std::int64_t> origin;  ///< For each node, where its level zero would be in `values`.
  WalkMemory memory;
  int level_bits;  ///< A level is this power of two of progress.

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(values, origin, memory.neighbours, memory.bits);
  }

  STAGEWISE_HD bool applies() const { return values.size > 0; }

  /// `progress` must lie in the node's window.
  template <class LabelView>
  STAGEWISE_HD std::int64_t rest(const LabelView& label, int node, std::int64_t progress) const {
    return values[origin[node] + (progress >> level_bits << memory.bits[node]) +
                  memory.at(label, node)];
  }
};

/// See host/problems/path/bound/ordered_walks.hpp.
struct OrderedWalkBound {
  /// Entries above half of this stand for no walk.
  static constexpr std::int32_t kNone = 1 << 30;

  /// By node, then position, then memory, then the phase before the node. Empty for no bound.
  Table<std::int32_t> values;
  Table<int> origin;      ///< For each node, the row that its position zero would have.
  Table<int> next_phase;  ///< By node, then the phase before it.
  WalkMemory memory;
  int phases;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(values, origin, next_phase, memory.neighbours, memory.bits);
  }

  STAGEWISE_HD bool applies() const { return values.size > 0; }

  /// `position` must lie in the node's window.
  template <class LabelView>
  STAGEWISE_HD std::int64_t rest(const LabelView& label, int node, int position, int phase) const {
    const int row = origin[node] + (position << memory.bits[node]) + memory.at(label, node);
    const std::int32_t value = values[row * phases + phase];
    return value > kNone / 2 ? kNoWalk : value;
  }
};

}  // namespace stagewise::detail
