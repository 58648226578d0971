#include "host/problems/machines/one_machine_problem.hpp"

#include "host/problems/machines/bound/time_relaxation.hpp"
#include "host/problems/machines/classical_rules.hpp"
#include "host/problems/machines/decomposition.hpp"
#include "host/problems/machines/heuristic/sequence_annealing.hpp"
#include "host/problems/machines/no_wait.hpp"
#include "host/problems/machines/parallel_planner.hpp"
#include "host/problems/machines/schrage.hpp"
#include "host/problems/machines/twin_jobs.hpp"
#include "kernels/models/machines/one_machine.hpp"

namespace stagewise::detail {
namespace {

const Features kSupported =
    feature::kRegularObjectives | Features{feature::kReleaseDates,  feature::kDeadlines,
                                           feature::kTails,         feature::kPrecedences,
                                           feature::kZeroDurations, feature::kOwnSetups};

/// The features of a search from the last job to the first, which needs the end of the schedule to
/// be known.
const Features kBackwardSupports =
    feature::kRegularObjectives |
    Features{feature::kDeadlines, feature::kPrecedences, feature::kZeroDurations};

class OneMachineProblem final : public PermutationShop {
 public:
  explicit OneMachineProblem(ShopData data)
      : PermutationShop(std::move(data), kSupported, make_one_machine) {}

  Work first_run_work() const override {
    return std::min(Work{terms_.jobs} * terms_.jobs * (terms_.sum ? 8000 : 500),
                    500 * kMillionUnits);
  }

  std::int64_t first_bound(const HostContext& host) override { return rule(host.stop).bound; }

  std::optional<Solution> improve(Effort effort) const override {
    std::vector<Sequence> starts;
    if (rule_ && !rule_->sequence.empty()) starts.push_back(rule_->sequence);
    if (!terms_.sum && terms_.has_release) starts.push_back(schrage_sequence(terms_, effort.stop));
    return anneal_sequence(terms_, data_.precedences, starts, effort);
  }

  Plan plan(const Request& request) override {
    Plan plan{.obstacle = too_many_to_search(terms_.jobs, "jobs")};
    if (plan.obstacle.empty() && request.mode == Mode::kPlain)
      return {{formulate("plain", MachineTerms(terms_, data_.precedences), request, {})}};
    const RuleResult& root = rule(request.host.stop);
    if (plan.obstacle.empty() && root.bound <= request.limit) {
      // The rules of dominance put twins in order by themselves.
      const Precedences pairs = MachineTerms::has_dominance_rules(terms_)
                                    ? data_.precedences
                                    : with_twins_in_order(terms_, data_.precedences, request.mode);
      plan = terms_.sum ? plan_sum(pairs, request) : plan_maximum(pairs, request, root.bound);
      for (Formulation& formulation : plan.formulations)
        formulation.name += pairs == data_.precedences ? "" : kTwinsName;
    }
    if (root.rounded) plan.weakened.push_back({"tardy-weights", Weakening::kRounded});
    plan.add_root_bound(root.bound);
    return plan;
  }

  std::optional<DirectMethod> direct_method() const override {
    constexpr Work kSubproblemWork = 300;
    if (!can_decompose(terms_)) return std::nullopt;
    return DirectMethod{
        "decomposition", std::min(first_run_work() / 16, 20 * kMillionUnits), kSubproblemWork,
        [this](const HostContext& host, std::uint64_t most, std::uint64_t& subproblems) {
          return minimise_total_tardiness(terms_.times.cells, terms_.due, host, most, subproblems);
        }};
  }

  /// For a maximum, the bounds and the search take in every side constraint.
  std::optional<RelaxedProblem> relaxed_problem() const override {
    return terms_.sum ? PermutationShop::relaxed_problem() : std::nullopt;
  }

 private:
  struct Variant {
    bool backward = false;
    bool inverse = false;
    const TimeRelaxation* relaxation = nullptr;
    std::int64_t root_bound = -kInfinity;
  };

  const RuleResult& rule(const Stop& stop) {
    if (!rule_) rule_ = apply_classical_rules(terms_, data_.precedences, stop);
    return *rule_;
  }

  Plan plan_sum(const Precedences& pairs, const Request& request) {
    if (!ordered_ || request.mode != mode_) {
      master_.reset();
      ordered_.emplace(terms_, pairs);
      mode_ = request.mode;
      if (mode_ == Mode::kBounded) ordered_->add_dominant_precedences(request.host.stop);
      ordered_->propagate_deadlines();
    }
    const MachineTerms& terms = *ordered_;
    Plan plan;
    // With release dates the table is long, and the flow time has a cheap bound that is nearly as
    // good.
    const bool worthwhile =
        request.budget >= (terms.is_flow_time() && terms.has_release ? 500 * kMillionUnits : 0);
    const TimeRelaxation* const table =
        worthwhile && request.incumbent != nullptr && !request.host.stop.requested()
            ? tighten_table(terms, request, plan)
            : nullptr;
    if (plan.bound > request.limit || request.host.stop.requested()) return plan;
    if (terms.features.within(kBackwardSupports))
      plan.formulations.push_back(
          formulate("backward", terms, request, {.backward = true, .relaxation = table}));
    plan.formulations.push_back(formulate("forward", terms, request, {.relaxation = table}));
    return plan;
  }

  const TimeRelaxation* tighten_table(const MachineTerms& terms, const Request& request,
                                      Plan& plan) {
    std::optional<TimeGrid> grid =
        TimeRelaxation::grid_for(terms, request.budget, request.host.memory.limit());
    if (!grid) {
      plan.weakened.push_back({"time-table", Weakening::kReplaced});
      return nullptr;
    }
    const std::int64_t top = std::max(request.limit, request.incumbent->value - 1);
    // A new table is weak until it has had many passes. After that the search gains more from time.
    Work budget = request.budget / 2;
    if (!master_ || request.limit > master_limit_ ||
        grid->slot_length != master_->grid().slot_length) {
      master_.emplace(terms, std::move(*grid), request.incumbent->solution.sequence,
                      request.host.stop);
      const Work for_each_state = std::clamp(16 * terms.jobs, 1000, 2500);
      budget = std::max(request.budget * 8, master_->grid().states * for_each_state);
    }
    master_limit_ = top;
    plan.work = master_->tighten(top, budget, request.host);
    plan.bound = master_->bound();
    plan.bytes = master_->bytes();
    if (master_->is_rounded()) plan.weakened.push_back({"time-table", Weakening::kRounded});
    return &*master_;
  }

  Plan plan_maximum(const Precedences& pairs, const Request& request, std::int64_t bound) const {
    std::vector<MachineTerms> problems{{terms_, pairs}};
    if (terms_.features.within(kInverseSupports))
      problems.emplace_back(inverse_problem(terms_), flipped(pairs));
    Plan plan;
    plan.work = Work{terms_.jobs} * terms_.jobs * 100;
    for (MachineTerms& terms : problems) {
      if (!terms.confine(request.limit, request.host.stop))
        return {{}, request.limit + 1, plan.work, {}};
      const bool inverse = &terms != problems.data();
      plan.formulations.push_back(formulate(inverse ? "inverse" : "forward", terms, request,
                                            {.inverse = inverse, .root_bound = bound}));
      add_dive(plan);
    }
    return plan;
  }

  static Formulation formulate(std::string name, const MachineTerms& terms, const Request& request,
                               const Variant& variant) {
    Formulation formulation =
        with_narrowest_value<std::int32_t>(terms.magnitude, [&]<class Value>(Value) {
          TableStore tables;
          OneMachine<Value> model{};
          model.jobs = machine_jobs<Value>(terms, terms.latest, tables);
          model.pairs = {tables.keep_as<Value>(terms.deadline),
                         tables.keep(terms.given.predecessor_table())};
          model.waits_for = tables.keep(variant.backward ? terms.order.successor_table()
                                                         : terms.order.predecessor_table());
          model.root_cost = terms.root_cost<Value>(variant.root_bound);
          model.root_time = static_cast<Value>(variant.backward ? terms.horizon : 0);
          model.backward = variant.backward;
          model.timed = terms.has_release;
          model.bounded = request.mode != Mode::kPlain;
          model.sharper = model.bounded && terms.delay_costs_at_most_weight();
          model.selective = request.mode == Mode::kBounded;
          model.has_deadlines = terms.has_deadlines || !terms.sum;
          model.flow_time = terms.is_flow_time();
          if (variant.relaxation != nullptr)
            model.table = variant.relaxation->view(variant.backward, tables);
          // With unequal weights the count adds little to the table.
          if (model.bounded && terms.penalty == Penalty::kUnit &&
              (!model.table.applies() || !terms.features.has(feature::kWeights)))
            model.jobs.by_due =
                tables.keep(sorted_by(terms.jobs, [&](int job) { return terms.due[job]; }));
          return make_formulation(name, model, tables);
        });
    formulation.decode = [reverse = variant.backward || variant.inverse](const Sequence& jobs) {
      return Solution{reverse ? reversed(jobs) : jobs};
    };
    formulation.parent_cost = 8 * Work{terms.jobs};
    formulation.child_cost = (terms.has_release || terms.has_deadlines ? 8 : 1) * Work{terms.jobs};
    return formulation;
  }

  std::optional<RuleResult> rule_;
  /// For a sum: the jobs with the precedences and latest ends that hold under `mode_`.
  std::optional<MachineTerms> ordered_;
  Mode mode_ = Mode::kBounded;
  std::optional<TimeRelaxation> master_;
  std::int64_t master_limit_ = 0;
};

/// One machine with changeovers or cost curves, which is planned as the only one of parallel
/// machines.
class GeneralMachineProblem final : public PermutationShop {
 public:
  explicit GeneralMachineProblem(ShopData data)
      : PermutationShop(std::move(data),
                        kSupported | Features{feature::kChangeovers, feature::kCostCurves},
                        make_one_machine),
        planner_(terms_, data_.precedences) {}

  Work first_run_work() const override { return planner_.first_run_work(); }
  std::int64_t first_bound(const HostContext& /*host*/) override { return planner_.first_bound(); }

  std::optional<Solution> improve(Effort effort) const override {
    return anneal_sequence(terms_, data_.precedences, {}, effort);
  }

  Plan plan(const Request& request) override {
    Plan plan = planner_.plan(request);
    for (Formulation& formulation : plan.formulations)
      formulation.interpret([](const Solution& machines) { return Solution{machines.routes[0]}; });
    return plan;
  }

 private:
  ParallelPlanner planner_;
};

}  // namespace

std::unique_ptr<Problem> make_one_machine(ShopData data) {
  if (auto tour = data.setups.depend_on_order() ? as_tour_problem(data, make_one_machine) : nullptr)
    return tour;
  if (!features_of(data).within(kSupported))
    return std::make_unique<GeneralMachineProblem>(std::move(data));
  return std::make_unique<OneMachineProblem>(std::move(data));
}

}  // namespace stagewise::detail
