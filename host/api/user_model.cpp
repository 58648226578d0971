#include <fmt/format.h>

#include "host/api/stepper.hpp"
#include "host/api/user_settings.hpp"
#include "host/driver/strategy.hpp"
#include "stagewise/model.hpp"

namespace stagewise::detail {
namespace {

class UserProblem final : public Searchable {
 public:
  explicit UserProblem(Formulation formulation) : formulation_(std::move(formulation)) {}

  std::int64_t evaluate(const Solution& solution) const override {
    Stepper stepper(formulation_);
    Stepper::Row label = stepper.root();
    for (int depth = 0; depth < size_of(solution.sequence); ++depth) {
      Stepper::Successors next = stepper.expand(label, depth);
      const int move = solution.sequence[depth];
      for (const Finish& finish : next.finishes) {
        if (depth + 1 == size_of(solution.sequence) && move_of(finish.link) == move)
          return finish.value;
      }
      const auto child = std::find_if(next.children.begin(), next.children.end(),
                                      [&](const auto& row) { return move_of(row[0]) == move; });
      if (child == next.children.end()) break;
      label = *child;
      stepper.tighten(label, depth);
    }
    throw InvalidSolution("the model does not offer these moves when they are replayed");
  }

  std::int64_t ceiling() const override {
    return with_value_type(formulation_.layout.value_bytes, []<class Value>(Value) {
      return std::min<std::int64_t>(kLargest<Value> - 1, kLargestValue);
    });
  }

  Plan plan(const Request&) override { return {{formulation_}, -kInfinity, 0, {}}; }
  std::string identity_bytes() const override { return formulation_.model_bytes(); }

 private:
  Formulation formulation_;
};

}  // namespace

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
  const Outcome outcome = run_strategy(problem, settings);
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
  if (outcome.best) {
    result.value = outcome.best->value;
    result.moves = outcome.best->solution.sequence;
  }
  for (const Solution& solution : outcome.solutions) result.solutions.push_back(solution.sequence);
  return result;
}

}  // namespace stagewise::detail
