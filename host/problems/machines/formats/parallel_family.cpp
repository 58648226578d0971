#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "host/input/family.hpp"
#include "host/problems/machines/formats/shop_input.hpp"
#include "host/problems/machines/formats/shop_options.hpp"
#include "host/problems/machines/parallel_problem.hpp"

namespace stagewise::detail::families::parallel_machines {
namespace {

std::unique_ptr<Problem> build(Instance& instance, const ProblemOptions& options) {
  return make_parallel_machines(take_shop(instance, options));
}

Instance read_json(JsonForm& form) {
  if (!form.root.has("times") && !form.root.has("machines") &&
      !form.text.options.has(kMachinesOption))
    throw InputError(
        "parallel machines need `times`, or `durations` with `machines` or --machines");
  return read_job_lists(form, form.root.has("times") ? "times" : "durations", "parallel");
}

std::string as_json(const Matrix& matrix) {
  const auto row_text = [&](int row) {
    return fmt::format("[{}]", fmt::join(std::span(&matrix(row, 0), matrix.columns), ", "));
  };
  return "[" + joined(identity(matrix.rows), ",\n  ", row_text) + "]";
}

/// Potts and Van Wassenhove's weights and due dates, for the machines' mean load.
std::string random_jobs(Generator& generator, int machines, bool unrelated, bool setups) {
  constexpr int kLongestSetup = 50;
  const Matrix times = generator.matrix(generator.size, unrelated ? machines : 1, 1, 100);
  std::int64_t work = setups ? Work{generator.size} * kLongestSetup / 5 : 0;
  for (int job = 0; job < generator.size; ++job)
    work += *std::min_element(&times(job, 0), &times(job, 0) + times.columns);
  const auto due_at = [&, load = static_cast<double>(work) / machines](double side) {
    return std::max<std::int64_t>(
        0, std::llround(load * (1 - generator.recipe.tightness.value_or(0.6) +
                                side * generator.recipe.spread.value_or(0.4))));
  };
  std::string text =
      fmt::format("{{\"problem\": \"{}\",\n", machines == 1 && !unrelated ? "single" : "parallel");
  text += unrelated ? fmt::format(" \"times\": {},\n", as_json(times))
                    : fmt::format(" \"durations\": [{}],\n", fmt::join(times.cells, ", "));
  if (!unrelated && machines > 1) text += fmt::format(" \"machines\": {},\n", machines);
  if (setups)
    text += fmt::format(" \"setups\": {},\n", as_json(generator.square(0, kLongestSetup)));
  text +=
      fmt::format(" \"due\": [{}],\n", fmt::join(generator.draw(due_at(-0.5), due_at(0.5)), ", "));
  return text + fmt::format(" \"weight\": [{}]}}\n", fmt::join(generator.draw(1, 10), ", "));
}

template <bool kUnrelated, bool kSetups>
std::string random_machines(Generator& generator) {
  return random_jobs(generator, generator.recipe.machines, kUnrelated, kSetups);
}

}  // namespace

Family describe() {
  return {
      .name = "parallel",
      .objectives = shop_objectives(),
      .form = SolutionForm::kMachineSequences,
      .options = {kMachinesOption},
      .classify = classify_shop,
      .build = build,
      .read_json = read_json,
      .usual_form =
          "a table such as `job,duration` with --machines K, or one with a column for each machine",
      .random_kinds =
          {{"parallel",
            "identical machines, with weights; tightness (0.6) and spread (0.4) of the due dates",
            kMostJobs, random_machines<false, false>},
           {"parallel-unrelated", "the same with a duration for each machine", kMostJobs,
            random_machines<true, false>},
           {"parallel-setups", "identical machines, or one, with changeovers of up to 50",
            kMaxItems, random_machines<false, true>}},
      .self_tests = {{"parallel, weighted tardiness with setups", {"parallel-setups", 8, 2}},
                     {"parallel, unrelated makespan",
                      {"parallel-unrelated", 9, 3},
                      {.objective = "makespan"}}}};
}

}  // namespace stagewise::detail::families::parallel_machines
