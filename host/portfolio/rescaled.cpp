#include "host/portfolio/rescaled.hpp"

namespace stagewise::detail {
namespace {

constexpr std::string_view kRescaledName = "rescaled-";

template <class Convert>
Solution with_times(Solution solution, Convert&& convert) {
  for (std::vector<Numbers>* lists : {&solution.starts, &solution.maintenances}) {
    for (Numbers& times : *lists) std::ranges::transform(times, times.begin(), convert);
  }
  return solution;
}

class Rescaled final : public Searchable {
 public:
  Rescaled(const Searchable& given, Rescaling rescaling)
      : given_(given), rescaling_(std::move(rescaling)), core_(*rescaling_.problem) {}

  // Only a user's schedule, with starts between two units, has a value that must be rounded.
  std::int64_t evaluate(const Solution& solution) const override {
    return units().up(given_.evaluate(solution));
  }
  Units units() const override { return rescaling_.values; }
  std::string identity_bytes() const override { return given_.identity_bytes(); }

  std::int64_t ceiling() const override { return core_.ceiling(); }
  Work first_run_work() const override { return core_.first_run_work(); }
  double heuristic_share() const override { return core_.heuristic_share(); }
  double far_heuristic_ratio() const override { return core_.far_heuristic_ratio(); }
  std::size_t heuristic_bytes() const override { return core_.heuristic_bytes(); }
  bool has_local_search() const override { return core_.has_local_search(); }
  bool has_guide() const override { return core_.has_guide(); }
  std::string evident_infeasibility(const HostContext& host) const override {
    return core_.evident_infeasibility(host);
  }

  std::int64_t first_bound(const HostContext& host) override { return core_.first_bound(host); }

  Plan plan(const Request& request) override {
    Request own = request;
    const bool named = own.required.starts_with(kRescaledName);
    own.required.remove_prefix(named ? kRescaledName.size() : own.required.size());
    own.leader.remove_prefix(std::min(own.leader.size(), kRescaledName.size()));
    Found incumbent;
    if (request.incumbent != nullptr) own.incumbent = &(incumbent = lower(*request.incumbent));
    Plan plan = core_.plan(own);
    for (Formulation& formulation : plan.formulations) formulation = lift(std::move(formulation));
    return plan;
  }

  Formulation guided(const Found& incumbent, double tilt) const override {
    return lift(core_.guided(lower(incumbent), tilt));
  }

  std::optional<Solution> improve(Effort effort) const override {
    Found start;
    if (effort.start != nullptr) effort.start = &(start = lower({0, *effort.start})).solution;
    const std::optional<Solution> found = core_.improve(effort);
    return found ? std::optional(lift(*found)) : std::nullopt;
  }

  std::optional<DirectMethod> direct_method() const override {
    std::optional<DirectMethod> method = core_.direct_method();
    if (!method) return method;
    method->solve = [this, solve = method->solve](auto&&... arguments) {
      std::optional<Found> found = solve(arguments...);
      if (found) found->solution = lift(std::move(found->solution));
      return found;
    };
    return method;
  }

  std::optional<RelaxedProblem> relaxed_problem() const override {
    std::optional<RelaxedProblem> relaxed = core_.relaxed_problem();
    if (!relaxed) return relaxed;
    relaxed->restore = [this, restore = relaxed->restore](Solution solution) {
      return lift(restore(std::move(solution)));
    };
    return relaxed;
  }

 private:
  // Durations are whole units, so rounding every start down keeps a schedule feasible.
  Found lower(const Found& found) const {
    return {found.value, with_times(found.solution, [&](std::int64_t time) {
              return rescaling_.times.down(time);
            })};
  }

  Solution lift(Solution solution) const {
    return with_times(std::move(solution),
                      [&](std::int64_t time) { return rescaling_.times.given(time); });
  }

  Formulation lift(Formulation formulation) const {
    formulation.name.insert(0, kRescaledName);
    formulation.interpret([this](Solution solution) { return lift(std::move(solution)); });
    return formulation;
  }

  const Searchable& given_;
  Rescaling rescaling_;
  Searchable& core_;
};

}  // namespace

std::unique_ptr<Searchable> rescaled(const Searchable& given) {
  std::optional<Rescaling> rescaling = unless_too_large([&] { return given.rescaling(); });
  return rescaling ? std::make_unique<Rescaled>(given, std::move(*rescaling)) : nullptr;
}

}  // namespace stagewise::detail
