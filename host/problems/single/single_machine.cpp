#include "host/problems/single/single_machine.hpp"

#include "host/driver/scouts.hpp"
#include "host/problems/permutation/permutation_shop.hpp"
#include "host/problems/permutation/sequence_annealing.hpp"
#include "host/problems/single/decomposition.hpp"
#include "host/problems/single/schrage.hpp"
#include "host/problems/single/time_relaxation.hpp"
#include "kernels/models/single/one_machine.hpp"

namespace stagewise::detail {
namespace {

class SingleMachine final : public PermutationShop {
 public:
  using PermutationShop::PermutationShop;

  Work first_effort() const override {
    return std::min(Work{terms_.jobs} * terms_.jobs * (terms_.sum ? 8000 : 500),
                    500 * kMillisecond);
  }

  std::optional<Solution> improve(Effort effort) const override {
    std::vector<Sequence> starts;
    if (!terms_.sum) starts.push_back(schrage_sequence(terms_));
    return anneal_sequence(terms_, data_.precedences, false, starts, effort);
  }

  Plan plan(const Request& request) override {
    const std::int64_t bound = one_machine_bound(terms_, ceiling());
    if (terms_.jobs > kMaxItems) return beyond_search(terms_.jobs, "jobs", bound);
    const MachineTerms given(terms_, data_.precedences);
    if (request.mode == Mode::kPlain)
      return {{formulate("plain", given, request, {})}, -kInfinity, 0, {}};
    if (bound > request.limit) return {{}, bound, 0, {}};
    Plan plan = terms_.sum ? plan_sum(given, request) : plan_maximum(given, request, bound);
    plan.bound = std::max(plan.bound, bound);
    return plan;
  }

  /// Total tardiness has a better method. It has no stages to save, to count or to run on a GPU, so
  /// the options that ask for those keep the stage search.
  bool solve_directly(Hardware& hardware, Outcome& outcome) override {
    const Settings& settings = hardware.settings();
    const bool wants_stages = settings.plain || settings.all_optima || settings.beam > 0 ||
                              settings.expansions > 0 || settings.engine == EngineChoice::kCuda ||
                              !settings.checkpoint.empty() || !settings.resume.empty();
    if (data_.objective != Objective::kTardiness || terms_.has_release || terms_.has_deadlines ||
        !data_.precedences.empty() || terms_.jobs > kMostDecomposedJobs || wants_stages) {
      return false;
    }
    Ledger ledger(*this, hardware);
    ledger.raise_bound(one_machine_bound(terms_, ceiling()), kInfinity);
    Scouts(*this, ledger, hardware).run_heuristic(std::min(first_effort() / 16, 20 * kMillisecond));
    std::uint64_t subproblems = 0;
    if (!ledger.reached_goal()) {
      if (const auto found = minimise_total_tardiness(terms_.times.cells, terms_.due,
                                                      hardware.machine(), subproblems)) {
        ledger.offer(found->solution, found->value);
        ledger.raise_bound(found->value, kInfinity);
      }
    }
    outcome = ledger.conclude(hardware.stop_cause());
    outcome.tally.add(0, {subproblems, subproblems, 0, subproblems});
    return true;
  }

 private:
  struct Variant {
    bool backward = false;
    bool inverse = false;
    const TimeRelaxation* relaxation = nullptr;
    std::int64_t root_bound = -kInfinity;
  };

  Plan plan_sum(MachineTerms terms, const Request& request) {
    if (request.mode == Mode::kBounded) terms.add_dominant_precedences();
    terms.propagate_deadlines();
    Plan plan;
    // With release dates the table is long, and the flow time has a cheap bound that is nearly as
    // good.
    const bool worthwhile =
        request.effort >= (terms.is_flow_time() && terms.has_release ? 500 * kMillisecond : 0);
    if (worthwhile && request.incumbent != nullptr &&
        TimeRelaxation::applies(terms, request.machine.memory.limit())) {
      const std::int64_t top = std::max(request.limit, request.incumbent->value - 1);
      if (!master_ || request.mode != master_mode_ || request.limit > master_limit_)
        master_.emplace(terms, request.incumbent->solution.sequence);
      master_mode_ = request.mode;
      master_limit_ = top;
      plan.work = master_->tighten(
          top, std::max(request.effort * 8, Work{terms.jobs} * terms.horizon * 1000),
          request.machine);
      plan.bound = master_->bound();
      plan.bytes = master_->bytes();
      if (plan.bound > request.limit) return plan;
    }
    const TimeRelaxation* const table =
        plan.work > 0 && !request.machine.stop.requested() ? &*master_ : nullptr;
    if (!terms.has_release)
      plan.formulations.push_back(
          formulate("backward", terms, request, {.backward = true, .relaxation = table}));
    plan.formulations.push_back(formulate("forward", terms, request, {.relaxation = table}));
    return plan;
  }

  Plan plan_maximum(const MachineTerms& given, const Request& request, std::int64_t bound) const {
    std::vector<MachineTerms> problems{given};
    if (!terms_.has_deadlines && terms_.penalty == Penalty::kLinear) {
      Precedences flipped = data_.precedences;
      for (auto& [first, second] : flipped) std::swap(first, second);
      problems.emplace_back(inverse_problem(terms_), flipped);
    }
    Plan plan;
    plan.work = Work{terms_.jobs} * terms_.jobs * 100;
    for (MachineTerms& terms : problems) {
      if (!terms.confine(request.limit)) return {{}, request.limit + 1, plan.work, {}};
      const bool inverse = &terms != problems.data();
      plan.formulations.push_back(formulate(inverse ? "inverse" : "forward", terms, request,
                                            {.inverse = inverse, .root_bound = bound}));
      // Once the limit can be met there are usually many ways, and a dive finds one at once.
      Formulation dive = plan.formulations.back();
      dive.name += "-unfiltered";
      dive.filter = false;
      plan.formulations.push_back(dive);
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
          model.pairs = pair_rule<Value>(terms, tables);
          model.waits_for = tables.keep(variant.backward ? terms.order.successor_table()
                                                         : terms.order.predecessor_table());
          // A maximum is at least the root bound in the end, so differences below that do not
          // matter.
          model.root_cost =
              std::max(model.jobs.costs.nothing(), saturate<Value>(variant.root_bound));
          model.root_time = static_cast<Value>(variant.backward ? terms.horizon : 0);
          model.backward = variant.backward;
          model.timed = terms.has_release;
          model.bounded = request.mode != Mode::kPlain;
          model.sharper = model.bounded && terms.delay_costs_at_most_weight();
          model.selective = request.mode == Mode::kBounded;
          model.has_deadlines = terms.has_deadlines || !terms.sum;
          model.flow_time = terms.is_flow_time();
          if (variant.relaxation != nullptr) {
            model.rest = tables.keep(variant.relaxation->table(variant.backward));
            model.multiplier = tables.keep(variant.relaxation->multipliers());
            model.unit_bits = variant.relaxation->unit_bits();
          }
          return make_formulation(name, model, tables);
        });
    formulation.decode = [reverse = variant.backward || variant.inverse](const Sequence& jobs) {
      return Solution{reverse ? reversed(jobs) : jobs};
    };
    formulation.parent_cost = 8 * Work{terms.jobs};
    formulation.child_cost = (terms.has_release || terms.has_deadlines ? 8 : 1) * Work{terms.jobs};
    return formulation;
  }

  std::optional<TimeRelaxation> master_;
  Mode master_mode_ = Mode::kBounded;
  std::int64_t master_limit_ = 0;
};

}  // namespace

std::unique_ptr<Problem> make_single_machine(ShopData data) {
  return std::make_unique<SingleMachine>(std::move(data));
}

}  // namespace stagewise::detail
