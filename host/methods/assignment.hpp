#pragma once

#include "host/support/lists.hpp"
#include "kernels/assignment.hpp"

namespace stagewise::detail {

struct AssignmentDuals {
  Numbers row;
  Numbers column;
};

inline AssignmentDuals assignment_duals(const Matrix& costs) {
  using Solver = Assignment<std::int64_t, std::int64_t*>;
  Numbers scratch(std::size_t{Solver::kArrays} * (costs.rows + 1));
  const Solver solver{scratch.data(), costs.rows};
  solver.solve(costs);
  return {{solver.row_dual(), solver.row_dual() + costs.rows},
          {solver.column_dual(), solver.column_dual() + costs.rows}};
}

}  // namespace stagewise::detail
