// Looks up the cheapest way on from a node in a relaxed recurrence (host/problems/walk_table.hpp).
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

inline constexpr std::int64_t kNoWalk = std::int64_t{1} << 61;

struct WalkBound {
  Table<std::int64_t>
      values;  ///< By node, then level of progress, then memory. Empty for no bound.
  Table<std::int64_t> origin;  ///< For each node, where its level zero would be in `values`.
  Table<int> neighbours;       ///< `memory_bits` for each node.
  int memory_bits;
  int level_bits;  ///< A level is this power of two of progress.

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(values, origin, neighbours);
  }

  STAGEWISE_HD bool applies() const { return values.size > 0; }

  /// A real completion avoids every visited node, so it also avoids the visited neighbours that the
  /// walk remembers. `progress` must lie in the node's window.
  template <class LabelView>
  STAGEWISE_HD std::int64_t rest(const LabelView& label, int node, std::int64_t progress) const {
    int memory = 0;
    for (int bit = 0; bit < memory_bits; ++bit)
      memory |= (label.has(neighbours[node * memory_bits + bit]) ? 1 : 0) << bit;
    return values[origin[node] + (progress >> level_bits << memory_bits) + memory];
  }
};

}  // namespace stagewise::detail
