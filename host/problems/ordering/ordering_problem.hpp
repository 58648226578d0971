#pragma once

#include "host/problems/problem.hpp"

namespace stagewise::detail {

/// Maximise the sum above the diagonal, with rows and columns in one order.
struct LinearOrderingData {
  Matrix weights;
};

std::unique_ptr<Problem> make_linear_ordering(LinearOrderingData data);

}  // namespace stagewise::detail
