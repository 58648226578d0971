#include "host/problems/flow_shop/flow_shop_problem.hpp"
#include "host/problems/flow_shop/heuristic/guides.hpp"
#include "host/problems/flow_shop/makespan_planner.hpp"
#include "kernels/models/flow_shop/pareto_makespan.hpp"

namespace stagewise::detail {
namespace {

/// The recurrence's usual case. A known count lets the compiler unroll the loop over the machines.
template <class Value>
void expand_three_machines(const ParetoMakespan<Value>& model, ExpandTask& task) {
  expand_rows(ParetoMakespan<Value>{model.jobs, 3, model.times}, task);
}

class MakespanFlowShop final : public PermutationShop {
 public:
  explicit MakespanFlowShop(ShopData data)
      : PermutationShop(std::move(data), kMakespanShopSupports, make_flow_shop),
        planner_(terms_, data_.precedences) {}

  std::int64_t first_bound(const HostContext& host) override {
    return planner_.root_bound(host.stop);
  }
  std::optional<Solution> improve(Effort effort) const override { return planner_.improve(effort); }

  bool has_guide() const override { return suits_a_guide(terms_); }

  Formulation guided(const Found& incumbent, double tilt) const override {
    return guided_makespan(terms_, incumbent.value - 1, tilt);
  }

  Work first_run_work() const override {
    return std::min(Work{terms_.jobs} * terms_.jobs * terms_.machines * 100,
                    (has_guide() ? 100 : 1000) * kMillionUnits);
  }

  Plan plan(const Request& request) override {
    if (request.mode == Mode::kPlain && terms_.jobs <= kMaxItems) return {{plain()}};
    return planner_.plan(request);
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

  MakespanPlanner planner_;
};

}  // namespace

std::unique_ptr<Problem> make_makespan_flow_shop(ShopData data) {
  return std::make_unique<MakespanFlowShop>(std::move(data));
}

}  // namespace stagewise::detail
