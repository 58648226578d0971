#pragma once

#include "host/problems/problem.hpp"

namespace stagewise::detail {

/// Minimise the sum of flow(i, j) × distance(place of i, place of j).
struct QuadraticAssignmentData {
  Matrix flow;
  Matrix distance;
};

std::unique_ptr<Problem> make_quadratic_assignment(QuadraticAssignmentData data);

}  // namespace stagewise::detail
