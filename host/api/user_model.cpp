#include <fmt/format.h>

#include "host/api/user_problem.hpp"
#include "host/api/user_settings.hpp"
#include "stagewise/model.hpp"

namespace stagewise::detail {

void require_valid_shape(const Shape& shape) {
  const auto require = [](int value, int least, int most, std::string_view name) {
    if (value < least || value > most)
      throw InputError(
          fmt::format("a model's `{}` must be from {} to {}, not {}", name, least, most, value));
  };
  constexpr int kMostValues = 1 << 16;
  require(shape.item_bits, 0, kMaxItems, "item_bits");
  require(shape.tag_bits, 0, kMaxTagBits, "tag_bits");
  require(shape.resources, 0, kMostValues, "resources");
  require(shape.payload, 0, kMostValues, "payload");
  require(shape.children, 1, 1 << kMoveBits, "children");
  require(shape.stages, 1, 1 << 20, "stages");
  require(shape.scratch, 0, 1 << 24, "scratch");
}

Result solve_formulation(Formulation formulation, const Options& options) {
  if (options.engine == EngineChoice::kCuda && formulation.device() == nullptr) {
    throw InputError(
        "the model has no GPU kernels: compile the file that calls stagewise::solve as CUDA");
  }
  Settings settings = settings_from(options);
  if (formulation.device() == nullptr) settings.engine = EngineChoice::kCpu;
  UserProblem problem(std::move(formulation));
  return solve_for_user(problem, settings, result_of);
}

Result result_of(const Outcome& outcome) {
  Result result{outcome.status,
                outcome.stopped_by,
                {},
                outcome.bound,
                {},
                outcome.optima.value_or(0),
                {},
                outcome.engine,
                outcome.seconds,
                outcome.totals()};
  result.notes = outcome.notes;
  if (outcome.best) {
    result.value = outcome.best->value;
    result.moves = outcome.best->solution.sequence;
  }
  for (const Solution& solution : outcome.solutions) result.solutions.push_back(solution.sequence);
  return result;
}

}  // namespace stagewise::detail
