#pragma once

#include "host/support/lists.hpp"

namespace stagewise::detail {

/// The strong components of the graph with an arc for each positive advantage, in an order in which
/// every arc between two goes forward. Sorting any order by component therefore loses nothing.
std::vector<Sequence> strong_components(const Matrix& advantage);

}  // namespace stagewise::detail
