#pragma once

#include <vector>

#include "kernels/layout.hpp"

namespace stagewise::detail {

struct FrontMemory {
  std::vector<Word> tiles;
  std::size_t comparisons = 0;  ///< Of one resource with one vector of survivors.
};

/// Filters one sorted segment of three or more resources, comparing each label with a whole vector
/// of survivors at once. Writes the survivors to `kept`, which may overlap `rows` from before, and
/// returns their number.
std::size_t keep_pareto_front(const Layout& layout, Word* const* rows, std::size_t count,
                              int comparisons, FrontMemory& front, Word** kept);

}  // namespace stagewise::detail
