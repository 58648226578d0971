// The makespan with setups or blocking.
#include <cmath>

#include "host/problems/flow_shop/bound/bands.hpp"
#include "host/problems/flow_shop/flow_shop_problem.hpp"
#include "host/problems/flow_shop/heuristic/guides.hpp"
#include "host/problems/flow_shop/heuristic/iterated_greedy.hpp"
#include "host/problems/machines/twin_jobs.hpp"

namespace stagewise::detail {
namespace {

/// What it adds to the sum of the machines' free times to take each job after each job of a known
/// sequence. The last row and column are the empty shop.
Matrix step_costs(const CoupledShop<std::int32_t>& shop, const Sequence& known) {
  Matrix costs(shop.jobs + 1, shop.jobs + 1);
  std::vector<Word> key(words_for(shop.jobs) + 1);
  std::vector<std::int32_t> free(shop.machines);
  const Label<std::int32_t, Word*, std::int32_t*> label{key.data(), free.data(), size_of(key)};
  for (int place = 0; place <= shop.jobs; ++place) {
    const int previous = place == 0 ? shop.jobs : known[place - 1];
    if (place > 0) shop.apply(label, previous, place - 1);
    const std::int64_t sum = std::reduce(free.begin(), free.end(), std::int64_t{0});
    for (int job = 0; job < shop.jobs; ++job) {
      costs(previous, job) = -sum;
      shop.pass(label, job, [&](int, int time) { costs(previous, job) += time; });
    }
    costs(previous, shop.jobs) = std::int64_t{free[0]} * shop.machines - sum;
  }
  return costs;
}

/// The duals of an assignment of successors, smoothed by Sinkhorn's scaling so that they do not
/// hang on one optimum. Returns those of the columns, then those of the rows.
std::array<Numbers, 2> smooth_duals(const Matrix& costs, double temperature) {
  const int size = costs.rows;
  std::array<std::vector<double>, 2> duals{std::vector<double>(size), std::vector<double>(size)};
  std::vector<double> reduced(size);
  for (int round = 0; round < (size > 200 ? 6 : 20); ++round) {
    const int side = round % 2;
    for (int own = 0; own < size; ++own) {
      for (int other = 0; other < size; ++other)
        reduced[other] = static_cast<double>(side == 0 ? costs(other, own) : costs(own, other)) -
                         duals[1 - side][other];
      reduced[own] = 1e30;
      const double least = std::ranges::min(reduced);
      double sum = 0;
      for (const double cost : reduced)
        sum += cost < least + 12 * temperature ? std::exp((least - cost) / temperature) : 0;
      duals[side][own] = least - temperature * std::log(sum);
    }
  }
  std::array<Numbers, 2> whole;
  for (const int side : {0, 1}) {
    for (const double dual : duals[side]) whole[side].push_back(std::llround(dual));
  }
  return whole;
}

class CoupledFlowShop final : public PermutationShop {
 public:
  explicit CoupledFlowShop(ShopData data)
      : PermutationShop(std::move(data), kCoupledShopSupports, make_flow_shop) {}

  Work first_run_work() const override {
    return std::min(Work{terms_.jobs} * terms_.jobs * terms_.machines * 2000, 100 * kMillionUnits);
  }

  std::int64_t first_bound(const HostContext& /*host*/) override {
    return std::max(terms_.floor(), bands().bound());
  }

  std::optional<Solution> improve(Effort effort) const override {
    return Solution{iterated_greedy(terms_, data_.precedences, {}, effort)};
  }

  bool has_guide() const override {
    return (!bands_ || !bands_->has_table()) && terms_.jobs > 1 && suits_a_guide(terms_) &&
           4 * terms_.horizon * terms_.machines < kLargest<std::int32_t>;
  }

  Formulation guided(const Found& incumbent, double tilt) const override {
    TableStore tables;
    GuidedCoupledMakespan<std::int32_t> model{shop<std::int32_t>(data_.precedences, tables)};
    const double step = static_cast<double>(incumbent.value) / terms_.jobs;
    const auto [entry, exit] = smooth_duals(
        step_costs(model, incumbent.solution.sequence),
        0.1 + tilt * step * std::sqrt(terms_.machines) * (terms_.blocking ? 0.3 : 0.1));
    model.entry_price = tables.keep_as<std::int32_t>(entry);
    model.exit_price = tables.keep_as<std::int32_t>(exit);
    Formulation formulation = make_formulation("guided", model, tables);
    formulation.parent_cost = Work{terms_.jobs} * (3 + terms_.machines) / 2;
    formulation.child_cost = 30 + 2 * Work{terms_.machines};
    return formulation;
  }

  Plan plan(const Request& request) override {
    Plan plan{.obstacle = too_many_to_search(terms_.jobs, "jobs")};
    const bool plain = request.mode == Mode::kPlain;
    if (!add_tables(plan, terms_.setups.table_bytes(terms_.jobs, terms_.machines), request))
      return plan;
    if (!plain) tabulate(request, plan);
    const Precedences order = with_twins_in_order(terms_, data_.precedences, request.mode);
    const std::int64_t longest =
        largest_of(terms_.times.cells) +
        largest_of(terms_.setups.longest(terms_.jobs, terms_.machines).cells);
    // No time of a label passes the limit, and no child's by more than its job.
    const std::int64_t reach =
        std::min(terms_.horizon,
                 std::max(request.limit, largest_of(terms_.release)) + terms_.machines * longest);
    const auto formulate = [&]<class Value>(Value) {
      TableStore tables;
      CoupledMakespan<Value> model{};
      if (!plain) bands().attach(model, tables);
      static_cast<CoupledShop<Value>&>(model) = shop<Value>(order, tables);
      return make_formulation("coupled", model, tables);
    };
    Formulation& formulation = plan.formulations.emplace_back(
        reach < kLargest<std::int16_t> ? formulate(std::int16_t{}) : formulate(std::int32_t{}));
    formulation.name += order == data_.precedences ? "" : kTwinsName;
    formulation.parent_cost = Work{terms_.jobs} * (terms_.machines + 8);
    return plan;
  }

 private:
  Bands& bands() { return bands_ ? *bands_ : bands_.emplace(terms_); }

  void tabulate(const Request& request, Plan& plan) {
    const std::optional<std::size_t> bytes = bands().table_bytes();
    if (bytes && fits_beside_search(plan.bytes + *bytes, request.host.memory.limit())) {
      plan.bytes += *bytes;
      if (!bands().has_table() && bands().bound() <= request.limit)
        plan.work = bands().tabulate(
            request.incumbent != nullptr ? request.incumbent->value : terms_.horizon, request.host);
    } else if (bytes) {
      plan.weakened.push_back({"band-table", Weakening::kReplaced});
    }
    plan.add_root_bound(bands().bound());
  }

  template <class Value>
  CoupledShop<Value> shop(const Precedences& order, TableStore& tables) const {
    return {terms_.jobs,
            terms_.machines,
            terms_.blocking,
            terms_.setups.view<Value>(terms_.jobs, terms_.machines, tables),
            tables.keep_as<Value>(terms_.times.cells),
            tables.keep_as<Value>(terms_.release),
            terms_.predecessors(order, tables)};
  }

  std::optional<Bands> bands_;
};

}  // namespace

bool fits_coupled_flow_shop(const ShopData& data) {
  const Features features = features_of(data);
  return (features.has(feature::kBlocking) || !data.setups.empty()) &&
         features.within(kCoupledShopSupports) && data.jobs() <= kMaxItems &&
         ShopTerms(data).horizon < kLargest<std::int32_t> / 2;
}

std::unique_ptr<Problem> make_coupled_flow_shop(ShopData data) {
  return std::make_unique<CoupledFlowShop>(std::move(data));
}

}  // namespace stagewise::detail
