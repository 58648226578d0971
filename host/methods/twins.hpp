// Twins are items that no number of the instance tells apart. Renaming them changes no value, so
// some optimum has them in order.
#pragma once

#include <string_view>
#include <utility>

#include "host/support/lists.hpp"

namespace stagewise::detail {

/// Ends the name of a formulation that keeps twins in order.
inline constexpr std::string_view kTwinsName = "-twins";

/// For each item, the last one before it that is `alike`, or -1. Empty if there are none.
template <class Alike>
Sequence earlier_twins(int count, Alike&& alike) {
  Sequence earlier(count, -1);
  Sequence last_of_kind;
  for (int item = 0; item < count; ++item) {
    const auto kind =
        std::ranges::find_if(last_of_kind, [&](int other) { return alike(other, item); });
    if (kind == last_of_kind.end()) {
      last_of_kind.push_back(item);
    } else {
      earlier[item] = std::exchange(*kind, item);
    }
  }
  if (size_of(last_of_kind) == count) earlier.clear();
  return earlier;
}

/// Whether swapping two nodes changes no `arc(from, to)` between different ones.
template <class Arc>
bool swap_changes_no_arc(int nodes, int one, int other, const Arc& arc) {
  for (int node = 0; node < nodes; ++node) {
    const int swapped = node == other ? one : node;
    if (node != one &&
        (arc(one, node) != arc(other, swapped) || arc(node, one) != arc(swapped, other)))
      return false;
  }
  return true;
}

}  // namespace stagewise::detail
