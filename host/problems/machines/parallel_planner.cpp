#include "host/problems/machines/parallel_planner.hpp"

#include <fmt/format.h>

namespace stagewise::detail {

void add_dive(Plan& plan) {
  Formulation dive = plan.formulations.back();
  dive.name += "-unfiltered";
  dive.filter = false;
  plan.formulations.push_back(std::move(dive));
}

ParallelPlanner::ParallelPlanner(const ShopTerms& terms, const Precedences& precedences)
    : terms_(terms), precedences_(precedences) {
  const Matrix by_machine = terms.times.transposed();
  Sequence examples;
  for (int machine = 0; machine < terms.machines; ++machine) {
    const auto like = std::ranges::find_if(examples, [&](int other) {
      return std::equal(&by_machine(machine, 0), &by_machine(machine, 0) + terms.jobs,
                        &by_machine(other, 0)) &&
             terms.setups.are_alike(machine, other);
    });
    kind_.push_back(static_cast<int>(like - examples.begin()));
    if (like == examples.end()) examples.push_back(machine);
  }
}

// For a maximum: the jobs from any release on share the machines, so one of them ends no sooner
// than their mean load allows.
std::int64_t ParallelPlanner::first_bound() const {
  std::int64_t bound = terms_.floor();
  if (terms_.sum) return bound;
  const RegularCosts<std::int64_t> costs = terms_.costs();
  const Sequence order = sorted_by(terms_.jobs, [&](int job) { return -terms_.release[job]; });
  std::int64_t work = 0;
  std::int64_t longest = 0;
  int counted = 0;
  for (int place = 0; place < terms_.jobs; ++place) {
    work += terms_.length(order[place]);
    const std::int64_t end = terms_.release[order[place]] + divide_up(work, terms_.machines);
    if (end < longest) continue;
    longest = end;
    counted = place + 1;
  }
  std::int64_t least = kInfinity;
  for (int place = 0; place < counted; ++place)
    least = std::min(least, costs.of(order[place], longest));
  return std::max(bound, least);
}

// On machines that are alike and need no setups, a machine's last job may move to one that is done
// before it starts. Once none can, no job starts after the last release plus the others' mean load.
Numbers ParallelPlanner::latest_ends(const Request& request) const {
  if (request.mode == Mode::kPlain) return terms_.deadline;
  Numbers latest = terms_.latest_ends(request.limit);
  if (request.mode != Mode::kBounded || !are_alike() || !terms_.setups.empty()) return latest;
  const std::int64_t work = sum_of(terms_.times.cells) / terms_.machines;
  const std::int64_t released = largest_of(terms_.release);
  for (int job = 0; job < terms_.jobs; ++job)
    latest[job] = std::min(
        latest[job], released + (work - terms_.length(job)) / terms_.machines + terms_.length(job));
  return latest;
}

void ParallelPlanner::tighten(const Request& request, const Numbers& latest, Plan& plan) {
  if (!walks_ || walks_->latest() != latest)
    walks_ = std::make_unique<MachineWalks>(terms_, kind_, latest, request.host.memory.limit(),
                                            walks_.get());
  const std::int64_t known =
      request.incumbent != nullptr ? request.incumbent->value : terms_.ceiling() + 1;
  const Work budget = terms_.sum ? 8 * request.budget + 100 * kMillionUnits
                                 : request.budget / 2 + 10 * kMillionUnits;
  plan.work = walks_->tighten(request.limit, known, budget, request.host.stop);
  plan.bytes += walks_->bytes();
  plan.bound = std::max(plan.bound, std::min(walks_->bound(), request.limit + 1));
  if (walks_->is_rounded()) plan.weakened.push_back({"time-table", Weakening::kRounded});
}

Plan ParallelPlanner::plan(const Request& request) {
  Plan plan{.obstacle = too_many_to_search(terms_.jobs, "jobs")};
  const int most_moves = (1 << kMaxTagBits) - 1;
  if (plan.obstacle.empty() && (terms_.jobs + 1) * terms_.machines > most_moves)
    plan.obstacle = fmt::format("the search takes at most {} pairs of a job and a machine",
                                most_moves - terms_.machines);
  if (!add_tables(
          plan,
          terms_.setups.table_bytes(terms_.jobs, terms_.machines) + 16 * terms_.times.cells.size(),
          request))
    return plan;
  const Numbers latest = latest_ends(request);
  if (request.mode != Mode::kPlain) {
    plan.add_root_bound(first_bound());
    if (plan.bound <= request.limit) tighten(request, latest, plan);
    if (plan.bound > request.limit) return plan;
  }
  plan.formulations.push_back(with_narrowest_value<std::int32_t>(
      terms_.magnitude,
      [&]<class Value>(Value) { return formulate<Value>(request.mode, latest, plan.bound); }));
  if (!terms_.sum && request.mode == Mode::kBounded) add_dive(plan);
  return plan;
}

template <class Value>
Formulation ParallelPlanner::formulate(Mode mode, const Numbers& latest,
                                       std::int64_t root_bound) const {
  const int jobs = terms_.jobs;
  const int machines = terms_.machines;
  Numbers least_cost(jobs);
  Sequence last_machine(jobs);
  for (int job = 0; job < jobs; ++job) {
    least_cost[job] = terms_.costs().of(job, terms_.earliest_end(job));
    for (int machine = 0; machine < machines; ++machine) {
      if (terms_.times(job, machine) != ShopData::kBarred) last_machine[job] = machine;
    }
  }
  TableStore tables;
  ParallelMachines<Value> model{.jobs = jobs,
                                .machines = machines,
                                .costs = terms_.costs<Value>(tables),
                                .setups = terms_.setups.view<Value>(jobs, machines, tables),
                                .times = tables.keep_as<Value>(terms_.times.cells),
                                .release = tables.keep_as<Value>(terms_.release),
                                .latest = tables.keep_as<Value>(latest),
                                .last_machine = tables.keep_as<std::int16_t>(last_machine),
                                .predecessors = terms_.predecessors(precedences_, tables),
                                .root_cost = terms_.root_cost<Value>(root_bound),
                                .sorted = mode == Mode::kBounded && are_alike()};
  if (mode != Mode::kPlain) {
    model.least_cost = tables.keep_as<Value>(least_cost);
    walks_->attach(model, tables);
  }
  Formulation formulation = make_formulation("machines-in-turn", model, tables);
  formulation.decode = [jobs, machines](const Sequence& moves) {
    Solution solution{.routes = std::vector<Sequence>(machines)};
    for (const int move : moves) solution.routes[move / jobs].push_back(move % jobs);
    return solution;
  };
  formulation.parent_cost = 6 * Work{formulation.layout.shape.children};
  return formulation;
}

}  // namespace stagewise::detail
