// Lenstra's problems of ordering the rows and columns of a matrix.
#pragma once

#include "host/problems/problem.hpp"

namespace stagewise::detail {

/// Maximise the sum above the diagonal, with rows and columns in one order.
struct LinearOrderingData {
  Matrix weights;
};

/// Minimise the sum of flow(i, j) × distance(place of i, place of j).
struct QuadraticAssignmentData {
  Matrix flow;
  Matrix distance;
};

/// Maximise the sum of the products of neighbouring cells, with rows and columns ordered freely.
struct ClusterData {
  Matrix cells;
};

std::unique_ptr<Problem> make_linear_ordering(LinearOrderingData data);
std::unique_ptr<Problem> make_quadratic_assignment(QuadraticAssignmentData data);
std::unique_ptr<Problem> make_cluster(ClusterData data);

}  // namespace stagewise::detail
