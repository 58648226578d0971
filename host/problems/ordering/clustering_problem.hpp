#pragma once

#include "host/problems/problem.hpp"

namespace stagewise::detail {

/// Maximise the sum of the products of neighbouring cells, with rows and columns ordered freely.
struct ArrayClusteringData {
  Matrix cells;
};

std::unique_ptr<Problem> make_array_clustering(ArrayClusteringData data);

}  // namespace stagewise::detail
