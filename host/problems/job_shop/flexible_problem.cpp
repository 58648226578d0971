#include "host/problems/job_shop/flexible_problem.hpp"

#include <fmt/format.h>

#include "host/problems/job_shop/formulations/mode_formulations.hpp"
#include "host/problems/job_shop/heuristic/mode_search.hpp"
#include "host/problems/job_shop/schedule_checker.hpp"
#include "host/problems/machines/shop_variants.hpp"
#include "host/support/bytes.hpp"

namespace stagewise::detail {
namespace {

const Features kCommonSupports =
    feature::kRegularObjectives | Features{feature::kMachineChoice, feature::kUnlimitedMachines,
                                           feature::kReleaseDates,  feature::kDeadlines,
                                           feature::kTails,         feature::kCostCurves};

class FlexibleShop final : public Problem {
 public:
  explicit FlexibleShop(JobShopData data)
      : Problem(features_of(data),
                kCommonSupports | feature::kSetups | Features{feature::kZeroDurations}),
        data_(std::move(data)),
        shop_(data_) {
    // The starts would not tell in which order a machine takes two operations of length zero.
    for (int mode = 0, before = -1; mode < shop_.modes() && shop_.has_changeovers(); ++mode) {
      if (shop_.duration[mode] != 0 || shop_.unlimited[shop_.machine[mode]] != 0) continue;
      if (before >= 0 && shop_.machine[before] == shop_.machine[mode])
        throw InputError(fmt::format(
            "jobs {} and {} have operations of length zero on one machine, whose setups depend on "
            "their order; leave one out, or give it a length",
            shop_.job[before] + 1, shop_.job[mode] + 1));
      before = mode;
    }
  }

  std::int64_t evaluate(const Solution& solution) const override {
    return check_job_shop(data_, solution);
  }
  std::optional<Timetable> timetable(const Solution& solution) const override {
    return job_shop_timetable(data_, solution);
  }
  std::int64_t ceiling() const override { return shop_.terms.ceiling(); }
  Work first_run_work() const override {
    return std::min<Work>(Work{shop_.operations()} * shop_.operations() * 1000,
                          500 * kMillionUnits);
  }
  double heuristic_share() const override { return 0.5; }
  double far_heuristic_ratio() const override { return 3; }
  std::size_t heuristic_bytes() const override { return 300 * shop_.duration.size(); }
  std::optional<Solution> improve(Effort effort) const override {
    return breed_schedules(shop_, effort);
  }

  std::string identity_bytes() const override {
    std::string bytes = "flexible" + to_bytes(shop_.job_start, data_.all_modes(), data_.unlimited) +
                        identity_of(data_.per_job);
    // Families waive the modes' own setups, but `identity_of` has them only beside other setups.
    const Setups& setups = data_.per_job.setups;
    if (setups.empty() && !setups.family.empty() && features.has(feature::kOwnSetups))
      bytes += "families" + to_bytes(setups.family);
    return bytes;
  }

  std::int64_t first_bound(const HostContext& /*host*/) override {
    Plan plan{.bound = bound_by_appending(shop_)};
    if (plan.bound <= ceiling() && suits_mode_decisions(shop_, ceiling()))
      plan_mode_decisions(shop_, plan.bound, ceiling(), plan);
    return plan.bound;
  }

  Plan plan(const Request& request) override {
    Plan plan{.obstacle = too_many_to_search(shop_.operations(), "operations")};
    if (plan.obstacle.empty() && shop_.modes() >= 1 << kMoveBits)
      plan.obstacle =
          fmt::format("the search takes at most {} choices of a machine", (1 << kMoveBits) - 1);
    if (!add_tables(
            plan, 200 * shop_.duration.size() + (shop_.has_changeovers() ? 24 * shop_.pairs() : 0),
            request))
      return plan;
    if (request.mode != Mode::kPlain) plan.add_root_bound(bound_by_appending(shop_));
    if (plan.bound > request.limit) return plan;
    const bool decides =
        request.mode == Mode::kBounded && suits_mode_decisions(shop_, request.limit);
    if (decides) plan_mode_decisions(shop_, plan.bound, request.limit, plan);
    if (!decides && request.mode == Mode::kBounded)
      plan.weakened.push_back({"mode-decisions", Weakening::kReplaced});
    plan.formulations.push_back(appended_modes(shop_, request.mode));
    plan.formulations.back().races = !decides || shop_.terms.sum;
    return plan;
  }

  std::optional<Rescaling> rescaling() const override {
    const std::int64_t divisor = common_divisor(shop_.duration, common_divisor(shop_.own_setup));
    if (divisor == 0) return std::nullopt;
    // A shop whose times stand for the modes' has the same units.
    ShopData like = data_.per_job;
    like.times = Matrix(shop_.jobs(), 1, divisor);
    const bool stands_in = shop_.has_setups && like.setups.own.cells.empty();
    if (stands_in) like.setups.own = like.times;
    std::optional<ShopVariant> variant = in_own_units(like);
    if (!variant) return std::nullopt;
    Units times{divisor / variant->data.times(0, 0)};
    if (!like.release.empty())
      times.offset = like.release[0] - times.given(variant->data.release[0]);
    JobShopData own = data_;
    own.per_job = std::move(variant->data);
    own.per_job.times = {};
    if (stands_in) own.per_job.setups.own = {};
    for (auto& job : own.jobs) {
      for (JobShopData::Operation& operation : job) operation.duration /= times.factor;
    }
    for (auto& modes : own.modes) {
      for (JobShopData::Mode& mode : modes)
        mode = {mode.machine, mode.duration / times.factor, mode.setup / times.factor};
    }
    return Rescaling{named_like_this(make_flexible_shop(std::move(own))), variant->values, times};
  }

 private:
  JobShopData data_;
  ModeShop shop_;
};

}  // namespace

std::unique_ptr<Problem> make_flexible_shop(JobShopData data) {
  return std::make_unique<FlexibleShop>(std::move(data));
}

}  // namespace stagewise::detail
