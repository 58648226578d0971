#pragma once

#include "host/common/tour_program/support_graph.hpp"

namespace stagewise::detail {

/// Finds violated subtour constraints, and always one if there is any.
Separated find_subtours(SupportGraph graph);

}  // namespace stagewise::detail
