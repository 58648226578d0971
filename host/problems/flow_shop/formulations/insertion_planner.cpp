#include "host/problems/flow_shop/formulations/insertion_planner.hpp"

namespace stagewise::detail {
namespace {

constexpr int kMostInsertedJobs = 64;
constexpr int kMostInsertionMachines = 20;
/// The dives get the other work of the solve, divided by this.
constexpr Work kDiveDivisor = 2;
constexpr std::string_view kInsertionName = "insertion";

/// All machines first, as they rule out the most; then each pair; then both ends with one or two
/// more.
std::vector<Sequence> machine_sets(int machines) {
  std::vector<Sequence> sets{identity(machines)};
  for (int first = 0; first < machines; ++first) {
    for (int second = first; second < machines; ++second) {
      sets.push_back({first, second});
      if (first > 0 && second < machines - 1) sets.push_back({0, first, second, machines - 1});
    }
  }
  for (Sequence& set : sets) set.erase(std::unique(set.begin(), set.end()), set.end());
  return sets;
}

}  // namespace

bool Insertion::fits(const ShopTerms& terms) {
  return terms.jobs <= kMostInsertedJobs && terms.machines <= kMostInsertionMachines;
}

Insertion::Insertion(const ShopTerms& terms, Numbers ends)
    : terms_(terms),
      ends_(std::move(ends)),
      arrival_(terms.jobs, terms.machines + 1),
      failures_(terms.jobs, 1) {
  for (int job = 0; job < terms.jobs; ++job)
    std::partial_sum(&terms.times(job, 0), &terms.times(job, 0) + terms.machines,
                     &arrival_(job, 1));
  for (const Sequence& set : machine_sets(terms.machines)) {
    set_machines_.insert(set_machines_.end(), set.begin(), set.end());
    set_start_.push_back(size_of(set_machines_));
    for (int job = 0; job < terms.jobs; ++job)
      shortest_.push_back(terms.times(
          job, std::ranges::min(set, {}, [&](int machine) { return terms.times(job, machine); })));
  }
}

template <class Value>
InsertedMakespan<Value> Insertion::model(const Precedences& order, TableStore& tables) const {
  return {terms_.jobs,
          terms_.machines,
          tables.keep_as<Value>(arrival_.cells),
          tables.keep_as<Value>(ends_),
          tables.keep(set_start_),
          tables.keep(set_machines_),
          tables.keep_as<Value>(shortest_),
          tables.keep(sorted_by(terms_.jobs, [&](int job) { return -terms_.length(job); })),
          tables.keep(failures_),
          tables.keep(two_ended_table(terms_.jobs, order))};
}

Work Insertion::label_cost() const {
  return Work{terms_.jobs} * (terms_.jobs + 20) * size_of(set_machines_) / 8;
}

bool Insertion::dive(const Precedences& order, std::int64_t limit, Work work, const Stop& stop) {
  struct Open {
    std::int64_t bound;
    int placed;
    std::array<Word, words_for(kMostInsertedJobs)> key;
    Numbers sequence;

    Label<std::int64_t, Word*, std::int64_t*> label() {
      return {key.data(), sequence.data(), size_of(key)};
    }
  };
  TableStore tables;
  InsertedMakespan<std::int64_t> shop = model<std::int64_t>(order, tables);
  shop.failures = {failures_.data(), failures_.size()};
  Numbers scratch(shop.shape().scratch);
  std::vector<Open> stack{{0, 0, {}, Numbers(terms_.jobs)}};
  for (const Work end = spent_ + work; !stack.empty(); spent_ += label_cost()) {
    if (spent_ >= end || stack.back().placed == terms_.jobs || stop.requested()) return false;
    Open parent = std::move(stack.back());
    stack.pop_back();
    const auto choice = shop.choose(parent.label(), parent.placed, limit, scratch.data());
    if (choice.gaps == 0) ++failures_[choice.job];
    for (int gap = 0; gap <= parent.placed; ++gap) {
      if (scratch[choice.bounds + gap] > limit) continue;
      Open& child = stack.emplace_back(parent);
      child.bound = scratch[choice.bounds + gap];
      shop.apply(child.label(), choice.job * terms_.jobs + gap, child.placed++);
    }
    std::stable_sort(stack.end() - choice.gaps, stack.end(),
                     [](const Open& one, const Open& other) { return one.bound > other.bound; });
  }
  return true;
}

void Insertion::extend(Plan& plan, const Precedences& order, const Request& request) {
  const Work before = spent_;
  plan.rivals_put_off = !request.leader.empty() && !request.leader.starts_with(kInsertionName);
  if (plan.rivals_put_off) return;
  const bool refuted = dive(order, request.limit, (request.budget - spent_) / kDiveDivisor - spent_,
                            request.host.stop);
  plan.work += spent_ - before;
  if (refuted) {
    plan.bound = request.limit + 1;
    return;
  }
  Formulation formulation =
      with_narrowest_value<std::int32_t>(2 * terms_.horizon + terms_.jobs, [&]<class Value>(Value) {
        TableStore tables;
        const InsertedMakespan<Value> shop = model<Value>(order, tables);
        return make_formulation(std::string(kInsertionName), shop, tables);
      });
  formulation.filter = formulation.dominance = false;
  formulation.parent_cost = label_cost();
  formulation.decode = [jobs = terms_.jobs](const Sequence& moves) {
    Solution solution;
    for (const int move : moves)
      solution.sequence.insert(solution.sequence.begin() + move % jobs, move / jobs);
    return solution;
  };
  plan.formulations.push_back(std::move(formulation));
}

}  // namespace stagewise::detail
