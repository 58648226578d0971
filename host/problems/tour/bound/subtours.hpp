#pragma once

#include "host/problems/tour/bound/support_graph.hpp"

namespace stagewise::detail {

/// Finds violated subtour constraints, and always one if there is any.
Separated find_subtours(SupportGraph graph);

}  // namespace stagewise::detail
