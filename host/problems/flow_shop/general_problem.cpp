#include "host/problems/flow_shop/bound/lag_relaxation.hpp"
#include "host/problems/flow_shop/bound/position_relaxation.hpp"
#include "host/problems/flow_shop/flow_shop_problem.hpp"
#include "host/problems/flow_shop/heuristic/guides.hpp"
#include "host/problems/flow_shop/makespan_planner.hpp"
#include "host/problems/machines/classical_rules.hpp"
#include "host/problems/machines/heuristic/sequence_annealing.hpp"
#include "host/problems/machines/twin_jobs.hpp"
#include "kernels/models/flow_shop/general.hpp"

namespace stagewise::detail {
namespace {

/// Past this many jobs the one-machine bounds add too little to the positions' to repay their time.
constexpr int kMostJobsForBothBounds = 30;
/// The bytes for each operation in the tables of a search, a beam and a guide.
constexpr std::size_t kGeneralBytesForOperation = 100;
/// Each machine's bound reads all operations. This many in all take a few hundredths of a second.
constexpr int kMostSortedOperations = 2'000'000;

class GeneralFlowShopProblem final : public PermutationShop {
 public:
  explicit GeneralFlowShopProblem(ShopData data)
      : PermutationShop(std::move(data), kGeneralShopSupports, make_flow_shop) {
    if (MakespanPlanner::applies(terms_)) two_ended_.emplace(terms_, data_.precedences);
  }

  Work first_run_work() const override {
    const Work size = Work{terms_.jobs} * terms_.jobs * terms_.machines;
    return has_guide() || two_ended_ ? std::min(size * 100, 50 * kMillionUnits)
                                     : std::min(size * 8000, 500 * kMillionUnits);
  }

  std::int64_t first_bound(const HostContext& host) override {
    if (!root_bound_)
      root_bound_ = std::max(bound_by_machines(host.stop),
                             two_ended_ ? two_ended_->root_bound(host.stop) : -kInfinity);
    return *root_bound_;
  }

  std::optional<Solution> improve(Effort effort) const override {
    if (two_ended_) return two_ended_->improve(effort);
    if (has_guide() && effort.start != nullptr)
      return polish_sequence(terms_, data_.precedences, effort);
    return anneal_sequence(terms_, data_.precedences, starts_, effort);
  }

  bool has_guide() const override {
    return terms_.sum && terms_.features.within(kGuidedSumSupports) && suits_a_guide(terms_);
  }

  Formulation guided(const Found& incumbent, double tilt) const override {
    return guided_sum(terms_, data_.precedences, incumbent.solution.sequence, tilt);
  }

  Plan plan(const Request& request) override {
    const bool plain = request.mode == Mode::kPlain && terms_.jobs <= kMaxItems;
    Plan plan = two_ended_ && !plain ? two_ended_->plan(request)
                                     : Plan{.obstacle = too_many_to_search(terms_.jobs, "jobs")};
    if (!plain) plan.add_root_bound(first_bound(request.host));
    if (skipped_machines_) plan.weakened.push_back({"one-machine", Weakening::kReplaced});
    if (!add_tables(plan,
                    kGeneralBytesForOperation * terms_.times.cells.size() +
                        terms_.setups.table_bytes(terms_.jobs, terms_.machines),
                    request))
      return plan;
    if (!plain) tighten_sum(request, plan);
    if (plan.bound > request.limit || (!plain && request.host.stop.requested())) return plan;
    const Precedences order = with_twins_in_order(terms_, data_.precedences, request.mode);
    plan.formulations.push_back(
        with_narrowest_value<std::int32_t>(2 * terms_.magnitude, [&]<class Value>(Value) {
          return formulate<Value>(plain, order,
                                  plain ? terms_.deadline : terms_.latest_ends(request.limit),
                                  plan.bound);
        }));
    plan.formulations.back().name += order == data_.precedences ? "" : kTwinsName;
    return plan;
  }

 private:
  /// No job ends before it would alone, and no machine does better with the others there. The order
  /// that the tightest machine would like is a start for the heuristic.
  std::int64_t bound_by_machines(const Stop& stop) {
    std::int64_t bound = terms_.floor();
    if (terms_.penalty == Penalty::kCurve) return bound;
    const Numbers loads = terms_.loads();
    Sequence machines = sorted_by(terms_.machines, [&](int machine) { return -loads[machine]; });
    // A machine's heads and tails need more room for their numbers than the shop's.
    const int most = terms_.magnitude > kLargestValue / 4
                         ? 0
                         : std::max(1, kMostSortedOperations / terms_.jobs / terms_.machines);
    skipped_machines_ = most < terms_.machines;
    machines.resize(std::min(terms_.machines, most));
    for (auto next = machines.begin(); next != machines.end() && !stop.requested(); ++next) {
      const ShopVariant alone = one_machine_of(data_, *next);
      RuleResult rule = apply_classical_rules(ShopTerms(alone.data), data_.precedences, stop);
      if (alone.values.given(rule.bound) <= bound) continue;
      bound = alone.values.given(rule.bound);
      if (!rule.sequence.empty()) starts_ = {std::move(rule.sequence)};
    }
    return bound;
  }

  void tighten_sum(const Request& request, Plan& plan) {
    const std::optional<std::int64_t> unit =
        LagRelaxation::unit_for(terms_, request.host.memory.limit());
    if (request.incumbent != nullptr && unit) {
      if (!lags_) lags_.emplace(terms_, *unit);
      plan.work = lags_->tighten(request.incumbent->value, 8 * request.budget, request.host);
      plan.add_root_bound(lags_->bound());
      plan.bytes += lags_->bytes();
      if (*unit > 1) plan.weakened.push_back({"lag-table", Weakening::kRounded});
      return;
    }
    if (!unit && LagRelaxation::suits(terms_))
      plan.weakened.push_back({"lag-table", Weakening::kReplaced});
    if (!PositionRelaxation::suits(terms_)) return;
    if (!PositionRelaxation::fits(terms_, request.host.memory.limit())) {
      plan.weakened.push_back({"positions", Weakening::kReplaced});
      return;
    }
    if (!positions_) positions_.emplace(terms_);
    plan.work = positions_->tighten(request.budget, request.host);
    plan.add_root_bound(positions_->bound());
  }

  template <class Order>
  std::vector<std::uint16_t> for_each_machine(Order&& order) const {
    std::vector<std::uint16_t> rows;
    for (int machine = 0; machine < terms_.machines; ++machine) {
      for (const int job : order(machine)) rows.push_back(static_cast<std::uint16_t>(job));
    }
    return rows;
  }

  template <class Value>
  Formulation formulate(bool plain, const Precedences& order, const Numbers& latest,
                        std::int64_t root_bound) const {
    const int jobs = terms_.jobs;
    Matrix busy = terms_.setups.least(jobs, terms_.machines);
    std::ranges::transform(busy.cells, terms_.times.cells, busy.cells.begin(), std::plus());
    const Matrix by_machine = busy.transposed();
    Matrix after(jobs, terms_.machines);
    for (int job = 0; job < jobs; ++job) {
      for (int machine = terms_.machines - 1; machine-- > 0;)
        after(job, machine) = after(job, machine + 1) + terms_.times(job, machine + 1);
    }
    TableStore tables;
    GeneralFlowShop<Value> model{};
    model.jobs = jobs;
    model.machines = terms_.machines;
    model.costs = terms_.costs<Value>(tables);
    model.setups = terms_.setups.view<Value>(jobs, terms_.machines, tables);
    model.busy = tables.keep_as<Value>(busy.cells);
    model.times = tables.keep_as<Value>(terms_.times.cells);
    model.after = tables.keep_as<Value>(after.cells);
    model.release = tables.keep_as<Value>(terms_.release);
    model.latest = tables.keep_as<Value>(latest);
    model.predecessors = terms_.predecessors(order, tables);
    const auto jobs_by = [&](const auto& key) {
      return tables.keep(for_each_machine([&](int machine) {
        return sorted_by(jobs, [&](int job) { return key(job, machine); });
      }));
    };
    model.by_duration = jobs_by(busy);
    model.by_latest =
        jobs_by([&](int job, int machine) { return latest[job] - after(job, machine); });
    model.by_due =
        jobs_by([&](int job, int machine) { return terms_.due[job] - after(job, machine); });
    model.by_ratio = tables.keep(for_each_machine([&](int machine) {
      return smith_order({&by_machine(machine, 0), &by_machine(machine, 0) + jobs}, terms_.weight);
    }));
    model.root_cost = terms_.root_cost<Value>(root_bound);
    model.no_wait = data_.no_wait;
    model.first_machine_varies =
        terms_.has_release || data_.no_wait || terms_.blocking || terms_.setups.depend_on_order();
    model.blocking = terms_.blocking;
    model.bounded = !plain;
    model.sharper = !plain && terms_.delay_costs_at_most_weight();
    model.has_deadlines = terms_.has_deadlines || !terms_.sum;
    if (lags_ && !plain) {
      model.rest = tables.keep(lags_->rest.cells);
      model.multiplier = tables.keep(lags_->multipliers.best());
      model.lags = lags_->lags;
      model.lag_unit = static_cast<Value>(lags_->unit);
      model.unit_bits = lags_->unit_bits;
    }
    if (const PositionBound* const positions =
            positions_ && !plain && !lags_ ? positions_->for_labels() : nullptr) {
      model.crossing = tables.keep(positions->crossing.cells);
      model.multiplier = tables.keep(positions->job_price);
      model.later_positions = tables.keep(positions->later_positions);
      model.unit_bits = positions->unit_bits;
      model.least_later =
          terms_.penalty == Penalty::kTardy ? 0 : -terms_.magnitude / terms_.weight[0];
    }
    model.machine_bounds =
        model.crossing.size == 0 || model.has_deadlines || jobs <= kMostJobsForBothBounds;
    Formulation formulation = make_formulation("general", model, tables);
    formulation.parent_cost = Work{jobs} * terms_.machines * 6;
    formulation.child_cost =
        Work{jobs} * 3 +
        Work{terms_.machines} * (model.machine_bounds && !plain ? std::max(15, jobs / 2) : 10);
    return formulation;
  }

  std::optional<std::int64_t> root_bound_;
  bool skipped_machines_ = false;
  std::vector<Sequence> starts_;
  std::optional<MakespanPlanner> two_ended_;
  std::optional<LagRelaxation> lags_;
  std::optional<PositionRelaxation> positions_;
};

}  // namespace

std::unique_ptr<Problem> make_general_flow_shop(ShopData data) {
  return std::make_unique<GeneralFlowShopProblem>(std::move(data));
}

}  // namespace stagewise::detail
