// Solving your own model. docs/guide/cpp-model.md is the guide. Part of the public API.
//
// Compile the file that calls `solve` as CUDA, and the model also runs on the GPU.
#pragma once

#include <concepts>
#include <vector>

#include "cuda/models/device_model.hpp"
#include "host/api/user_model.hpp"
#include "stagewise/options.hpp"

namespace stagewise {

/// A view of a vector, which must outlive the model.
template <class T>
Table<T> table(const std::vector<T>& items) {
  return {items.data(), items.size()};
}
template <class T>
Table<T> table(const std::vector<T>&&) = delete;

template <class M>
concept Model = detail::HasValue<M> && std::is_trivially_copyable_v<M> && detail::HasShape<M> &&
                detail::HasTables<M> && detail::HasBranch<M> && detail::HasApply<M>;

struct Result {
  Status status = Status::kUnknown;
  StoppedBy stopped_by = StoppedBy::kNothing;
  std::optional<std::int64_t> value;
  std::optional<std::int64_t> bound;
  std::vector<int> moves;    ///< From the root to the best solution.
  std::uint64_t optima = 0;  ///< With `Options::all_optima`: the optimal paths, and the first few.
  std::vector<std::vector<int>> solutions;
  std::string engine;
  double seconds = 0;
  Statistics statistics;
  std::vector<std::string> notes{};  ///< What the user should know of this result.
};

namespace detail {

Result solve_formulation(Formulation formulation, const Options& options);

}  // namespace detail

/// Minimises. The moves of the solution are replayed on the CPU, and must give its value.
template <class M>
Result solve(const M& model, const Options& options = {}) {
  detail::explain_model<M>();
  if constexpr (Model<M>) {
    return detail::solve_formulation(detail::user_formulation(model), options);
  } else {
    return {};
  }
}

/// Tests a model's bounds and dominance against an exhaustive search, so use a small instance.
/// Prints a counter-example to standard error and returns false if there is one.
template <class M>
bool check_model(const M& model) {
  detail::explain_model<M>();
  if constexpr (Model<M>) {
    return detail::report_counter_example(detail::user_formulation(model));
  } else {
    return false;
  }
}

}  // namespace stagewise
