#include "host/problems/job_shop/job_shop_problem.hpp"

#include <fmt/format.h>

#include "host/problems/job_shop/formulations/pair_formulation.hpp"
#include "host/problems/job_shop/formulations/sequence_formulations.hpp"
#include "host/problems/job_shop/heuristic/heuristics.hpp"
#include "host/problems/job_shop/schedule_checker.hpp"
#include "host/support/bytes.hpp"

namespace stagewise::detail {
namespace {

class JobShop final : public Problem {
 public:
  explicit JobShop(JobShopData data)
      : Problem(features_of(data), kClassicalShopSupports),
        data_(std::move(data)),
        shops_{FlatShop(data_, false), FlatShop(data_, true)},
        shop_(shops_[0]) {}

  std::int64_t evaluate(const Solution& solution) const override {
    return check_job_shop(data_, solution);
  }
  std::optional<Timetable> timetable(const Solution& solution) const override {
    return job_shop_timetable(data_, solution);
  }
  std::int64_t ceiling() const override {
    return sum_of(shop_.duration) + shop_.count() * largest_of(shop_.downtime);
  }
  Work first_run_work() const override {
    return std::min<Work>(Work{shop_.count()} * shop_.count() * 1500, 500 * kMillionUnits);
  }
  double heuristic_share() const override { return 0.5; }
  std::size_t heuristic_bytes() const override { return (1 << 20) + 300 * shop_.duration.size(); }
  double far_heuristic_ratio() const override { return 3; }

  std::string identity_bytes() const override {
    return "jobshop" +
           to_bytes(shop_.job_start, shop_.machine, shop_.duration, shop_.uptime, shop_.downtime);
  }

  std::string evident_infeasibility(const HostContext& /*host*/) const override {
    for (int operation = 0; maintained() && operation < shop_.count(); ++operation) {
      if (shop_.duration[operation] <= shop_.uptime[shop_.machine[operation]]) continue;
      return fmt::format("operation {} of job {} is longer than the uptime of machine {}",
                         operation - shop_.job_start[shop_.job[operation]] + 1,
                         shop_.job[operation] + 1, shop_.machine[operation] + 1);
    }
    return {};
  }

  std::optional<Rescaling> rescaling() const override {
    const Units unit = common_unit(shop_.duration, common_divisor(data_.downtime));
    if (unit.factor == 1 || (maintained() && std::ranges::min(data_.uptime) < unit.factor))
      return std::nullopt;
    JobShopData own = data_;
    for (auto& job : own.jobs) {
      for (JobShopData::Operation& operation : job) operation.duration /= unit.factor;
    }
    own.uptime = unit.down(data_.uptime);
    own.downtime = unit.down(data_.downtime);
    return Rescaling{make_job_shop(std::move(own)), unit, unit};
  }

  /// The shop without maintenance, if that takes little of any machine's time.
  std::optional<RelaxedProblem> relaxed_problem() const override {
    constexpr int kUptimeForDowntime = 20;
    if (!maintained()) return std::nullopt;
    for (int machine = 0; machine < shop_.machines(); ++machine) {
      if (shop_.work_on(machine) > data_.uptime[machine] &&
          data_.downtime[machine] > data_.uptime[machine] / kUptimeForDowntime)
        return std::nullopt;
    }
    return RelaxedProblem{make_job_shop({data_.machines, data_.jobs, {}, {}})};
  }

  std::int64_t first_bound(const HostContext& /*host*/) override {
    return TimeWindows(shop_).bound;
  }

  std::optional<Solution> improve(Effort effort) const override {
    return features.within(kTabuSearchSupports) ? relink_paths(shop_, effort)
                                                : anneal_with_maintenance(shop_, effort);
  }

  Plan plan(const Request& request) override {
    for (std::size_t direction = tables_.size(); direction < shops_.size(); ++direction)
      tables_.emplace_back(shops_[direction], request.host);
    Plan plan{.bytes = tables_[0].bytes() + tables_[1].bytes()};
    plan.add_root_bound(
        std::max({first_bound(request.host), tables_[0].root_bound(), tables_[1].root_bound()}));
    if (const std::optional<Weakening> weakening = tables_[0].weakening())
      plan.weakened.push_back(*weakening);
    plan.obstacle = too_many_to_search(shop_.count(), "operations");
    if (!plan.obstacle.empty()) return plan;
    if (request.mode == Mode::kPlain) return {{plain()}};
    if (plan.bound > request.limit) return plan;

    // Windows hold for any lower limit, so each plan starts from the tightest that apply.
    std::erase_if(known_, [&](const auto& entry) { return entry.first < request.limit; });
    TimeWindows windows = known_.empty() ? TimeWindows(shop_) : known_.back().second;
    plan.work = windows.narrow(
        shop_, request.limit,
        request.mode == Mode::kAllOptima ? kInfinity : request.budget * kShavingShare,
        request.host);
    plan.bound = std::max(plan.bound, windows.bound);
    if (plan.bound > request.limit) return plan;
    known_.emplace_back(request.limit, windows);
    const bool exhaustive =
        !features.within(kActiveSchedulesSupport) || request.mode == Mode::kAllOptima;
    for (int direction = 0; direction < 2; ++direction) {
      plan.formulations.push_back(
          partial_schedules({shop_, shops_[direction], tables_[direction], &windows, request.limit,
                             exhaustive, request.mode}));
    }
    if (features.within(kMachineOrdersSupport)) {
      if (const auto ranking = machine_orders(shop_, windows, request.limit, request.mode))
        plan.formulations.insert(plan.formulations.begin(), *ranking);
    }
    if (request.mode != Mode::kBounded || !features.within(kPairOrdersSupport)) return plan;
    if (suits_pair_orders(shop_, request.limit)) {
      for (Formulation& other : plan.formulations) other.races = false;
      plan.formulations.insert(plan.formulations.begin(),
                               pair_orders(shop_, windows, request.limit));
    } else {
      plan.weakened.push_back({"pair-orders", Weakening::kReplaced});
    }
    return plan;
  }

 private:
  static constexpr Work kShavingShare = 2;

  bool maintained() const { return !data_.uptime.empty(); }

  Formulation plain() const {
    if (features.within(kOrderedSequencesSupport)) return ordered_sequences(shop_, true);
    return partial_schedules({shop_, shop_, tables_[0], nullptr, ceiling(),
                              !features.within(kActiveSchedulesSupport), Mode::kPlain});
  }

  JobShopData data_;
  std::array<FlatShop, 2> shops_;
  const FlatShop& shop_;
  std::vector<MaintenanceTables> tables_;
  std::vector<std::pair<std::int64_t, TimeWindows>> known_;  ///< By falling limit.
};

}  // namespace

std::unique_ptr<Problem> make_job_shop(JobShopData data) {
  auto length = static_cast<long double>(largest_of(data.uptime));
  const auto downtime = static_cast<long double>(largest_of(data.downtime));
  for (const auto& job : data.jobs) {
    for (const JobShopData::Operation& operation : job)
      length += static_cast<long double>(operation.duration) + downtime;
  }
  require_representable(2 * length, "a schedule's length");
  return std::make_unique<JobShop>(std::move(data));
}

}  // namespace stagewise::detail
