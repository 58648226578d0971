#include "host/families/one_machine/one_machine.hpp"

#include "host/common/shop/permutation_shop.hpp"
#include "host/common/shop/sequence_annealing.hpp"
#include "host/families/one_machine/decomposition.hpp"
#include "host/families/one_machine/schrage.hpp"
#include "host/families/one_machine/time_relaxation.hpp"
#include "kernels/models/one_machine/one_machine.hpp"

namespace stagewise::detail {
namespace {

const Features kSupported = feature::kRegularObjectives |
                            Features{feature::kReleaseDates, feature::kDeadlines, feature::kTails,
                                     feature::kPrecedences, feature::kZeroDurations};

/// From the last job to the first, which needs the end of the schedule to be known.
const Features kBackwardSupports =
    feature::kRegularObjectives |
    Features{feature::kDeadlines, feature::kPrecedences, feature::kZeroDurations};

class OneMachineProblem final : public PermutationShop {
 public:
  explicit OneMachineProblem(ShopData data) : PermutationShop(std::move(data), kSupported) {}

  Work first_effort() const override {
    return std::min(Work{terms_.jobs} * terms_.jobs * (terms_.sum ? 8000 : 500),
                    500 * kMillionUnits);
  }

  std::optional<Solution> improve(Effort effort) const override {
    std::vector<Sequence> starts;
    if (!terms_.sum) starts.push_back(schrage_sequence(terms_));
    return anneal_sequence(terms_, data_.precedences, false, starts, effort);
  }

  Plan plan(const Request& request) override {
    const std::int64_t bound = one_machine_bound(terms_, ceiling());
    Plan plan{.obstacle = too_many_to_search(terms_.jobs, "jobs")};
    if (plan.obstacle.empty()) {
      const MachineTerms given(terms_, data_.precedences);
      if (request.mode == Mode::kPlain) return {{formulate("plain", given, request, {})}};
      if (bound <= request.limit)
        plan = terms_.sum ? plan_sum(given, request) : plan_maximum(given, request, bound);
    }
    plan.add_root_bound(bound);
    return plan;
  }

  std::optional<DirectMethod> direct_method() const override {
    if (!can_decompose(terms_)) return std::nullopt;
    return DirectMethod{"decomposition", one_machine_bound(terms_, ceiling()),
                        std::min(first_effort() / 16, 20 * kMillionUnits),
                        [this](const HostContext& host, std::uint64_t& subproblems) {
                          return minimise_total_tardiness(terms_.times.cells, terms_.due, host,
                                                          subproblems);
                        }};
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
        request.effort >= (terms.is_flow_time() && terms.has_release ? 500 * kMillionUnits : 0);
    if (worthwhile && request.incumbent != nullptr &&
        TimeRelaxation::applies(terms, request.host.memory.limit())) {
      const std::int64_t top = std::max(request.limit, request.incumbent->value - 1);
      if (!master_ || request.mode != master_mode_ || request.limit > master_limit_)
        master_.emplace(terms, request.incumbent->solution.sequence);
      master_mode_ = request.mode;
      master_limit_ = top;
      plan.work = master_->tighten(
          top, std::max(request.effort * 8, Work{terms.jobs} * terms.horizon * 1000), request.host);
      plan.bound = master_->bound();
      plan.bytes = master_->bytes();
      if (plan.bound > request.limit) return plan;
    }
    const TimeRelaxation* const table =
        plan.work > 0 && !request.host.stop.requested() ? &*master_ : nullptr;
    if (terms.features.within(kBackwardSupports))
      plan.formulations.push_back(
          formulate("backward", terms, request, {.backward = true, .relaxation = table}));
    plan.formulations.push_back(formulate("forward", terms, request, {.relaxation = table}));
    return plan;
  }

  Plan plan_maximum(const MachineTerms& given, const Request& request, std::int64_t bound) const {
    std::vector<MachineTerms> problems{given};
    if (terms_.features.within(kInverseSupports)) {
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

std::unique_ptr<Problem> make_one_machine(ShopData data) {
  return std::make_unique<OneMachineProblem>(std::move(data));
}

}  // namespace stagewise::detail
