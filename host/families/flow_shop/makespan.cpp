#include "host/common/shop/permutation_shop.hpp"
#include "host/families/flow_shop/flow_shop.hpp"
#include "host/families/flow_shop/guides.hpp"
#include "host/families/flow_shop/iterated_greedy.hpp"
#include "host/families/flow_shop/makespan_batch.hpp"
#include "kernels/models/flow_shop/pareto_makespan.hpp"

namespace stagewise::detail {
namespace {

/// The machines in the opposite order. A sequence there has the makespan of its reverse here.
Matrix mirrored(Matrix times) {
  for (int job = 0; job < times.rows; ++job)
    std::reverse(&times(job, 0), &times(job, 0) + times.columns);
  return times;
}

/// No machine starts before some job has reached it, nor ends the schedule before some job has
/// left. Taking those times as the empty front and back therefore changes no makespan.
Numbers root_values(const Matrix& times) {
  const int machines = times.columns;
  Numbers values(2 * static_cast<std::size_t>(machines), kInfinity);
  values.resize(3 * static_cast<std::size_t>(machines), 0);
  for (int job = 0; job < times.rows; ++job) {
    const std::int64_t total = std::reduce(&times(job, 0), &times(job, 0) + machines);
    std::int64_t before = 0;
    for (int machine = 0; machine < machines; ++machine) {
      values[machine] = std::min(values[machine], before);
      before += times(job, machine);
      values[2 * machines - 1 - machine] =
          std::min(values[2 * machines - 1 - machine], total - before);
      values[2 * machines + machine] += times(job, machine);
    }
  }
  return values;
}

/// A schedule has a path along machine `first` up to any one job, down that job to machine `last`,
/// and along that to the end. Every other job is on one of the two, so it adds at least the shorter
/// of its durations there. With one machine as both, this is its load.
std::int64_t path_bound(const Matrix& times, const Matrix& work_before, int first, int last) {
  std::int64_t shorter_ones = 0;
  std::int64_t longest_descent = 0;
  for (int job = 0; job < times.rows; ++job) {
    const std::int64_t shorter = std::min(times(job, first), times(job, last));
    shorter_ones += shorter;
    longest_descent =
        std::max(longest_descent, work_before(job, last + 1) - work_before(job, first) - shorter);
  }
  return shorter_ones + longest_descent;
}

std::int64_t root_bound(const Matrix& times) {
  constexpr Work kMostWorkForAllPairs = 20 * kMillionUnits;
  const Numbers values = root_values(times);
  const int machines = times.columns;
  Matrix work_before(times.rows, machines + 1);
  for (int job = 0; job < times.rows; ++job)
    std::partial_sum(&times(job, 0), &times(job, 0) + machines, &work_before(job, 1));
  const bool all_pairs = Work{times.rows} * machines * machines <= kMostWorkForAllPairs;
  std::int64_t bound = path_bound(times, work_before, 0, machines - 1);
  for (int first = 0; first < machines; ++first) {
    for (int last = first; last < (all_pairs ? machines : first + 1); ++last) {
      bound = std::max(bound, values[first] + path_bound(times, work_before, first, last) +
                                  values[2 * machines - 1 - last]);
    }
  }
  return bound;
}

Sequence sequence_of(const Sequence& moves) {
  Sequence front;
  Sequence back;
  for (const int move : moves) (move % 2 == 0 ? front : back).push_back(move / 2);
  front.insert(front.end(), back.rbegin(), back.rend());
  return front;
}

/// The recurrence's usual case. A known count lets the compiler unroll the loop over the machines.
template <class Value>
void expand_three_machines(const ParetoMakespan<Value>& model, ExpandTask& task) {
  expand_rows(ParetoMakespan<Value>{model.jobs, 3, model.times}, task);
}

class MakespanFlowShop final : public PermutationShop {
 public:
  explicit MakespanFlowShop(ShopData data)
      : PermutationShop(std::move(data), kMakespanShopSupports),
        root_bound_(root_bound(terms_.times)) {}

  std::optional<Solution> improve(Effort effort) const override {
    effort.bound = std::max(effort.bound, root_bound_);
    return Solution{iterated_greedy(terms_.times, effort)};
  }

  bool has_guide() const override { return terms_.jobs <= kMaxItems; }

  Formulation guided(const Found& incumbent, double tilt) const override {
    return guided_makespan(terms_, incumbent.value - 1, tilt);
  }

  Work first_effort() const override {
    return std::min(Work{terms_.jobs} * terms_.jobs * terms_.machines * 100,
                    (has_guide() ? 100 : 1000) * kMillionUnits);
  }

  Plan plan(const Request& request) override {
    Plan plan;
    plan.add_root_bound(root_bound_);
    plan.obstacle = too_many_to_search(terms_.jobs, "jobs");
    if (!plan.obstacle.empty()) return plan;
    if (request.mode == Mode::kPlain) return {{plain()}, -kInfinity, 0, {}};
    if (plan.bound > request.limit) return plan;
    plan.formulations = {bounded("both-ends-unfiltered", request.limit, true, false)};
    plan.formulations[0].filter = false;
    if (request.mode == Mode::kAllOptima) return plan;
    plan.formulations.push_back(bounded("forward", request.limit, false, false));
    plan.formulations.push_back(bounded("backward", request.limit, false, true));
    plan.formulations.push_back(bounded("both-ends", request.limit, true, false));
    return plan;
  }

 private:
  Formulation plain() const {
    return with_narrowest_value(terms_.horizon, [&]<class Value>(Value) {
      TableStore tables;
      const ParetoMakespan<Value> model{terms_.jobs, terms_.machines,
                                        tables.keep_as<Value>(terms_.times.cells)};
      return make_formulation("pareto", model, tables,
                              model.machines == 3 ? expand_three_machines<Value> : nullptr);
    });
  }

  Formulation bounded(std::string name, std::int64_t limit, bool both_ends, bool backward) const {
    const Matrix times = backward ? mirrored(terms_.times) : terms_.times;
    std::int64_t longest_job = 0;
    for (int job = 0; job < terms_.jobs; ++job)
      longest_job = std::max(longest_job, terms_.length(job));
    // A parent is within the limit on every machine, but a job may wait for one machine's front and
    // then count another machine's remaining work and back.
    const std::int64_t magnitude = std::min(terms_.horizon, 2 * limit) + 2 * longest_job;
    Formulation formulation = with_narrowest_value(magnitude, [&]<class Value>(Value) {
      TableStore tables;
      const Table<Value> by_job = tables.keep_as<Value>(times.cells);
      BoundedMakespan<Value> model{terms_.jobs,
                                   terms_.machines,
                                   both_ends,
                                   by_job,
                                   {},
                                   tables.keep_as<Value>(root_values(times)),
                                   static_cast<Value>(magnitude)};
      model.vector_table = tables.keep(makespan_vector_table(model));
      if constexpr (sizeof(Value) < 8) {
        return make_formulation(name, model, tables, expand_makespan_batch);
      } else {
        return make_formulation(name, model, tables);
      }
    });
    formulation.decode = [backward](const Sequence& moves) {
      return Solution{backward ? reversed(sequence_of(moves)) : sequence_of(moves)};
    };
    formulation.parent_cost =
        20 + Work{terms_.machines} * (terms_.jobs + 10) / (both_ends ? 14 : 24);
    formulation.child_cost = 10 + terms_.machines / 2;
    formulation.fewest_parents = 16;
    return formulation;
  }

  std::int64_t root_bound_;
};

}  // namespace

std::unique_ptr<Problem> make_makespan_flow_shop(ShopData data) {
  return std::make_unique<MakespanFlowShop>(std::move(data));
}

}  // namespace stagewise::detail
