#include "host/problems/job_shop/job_shop_data.hpp"

namespace stagewise::detail {

std::vector<std::vector<JobShopData::Mode>> JobShopData::all_modes() const {
  if (!modes.empty()) return modes;
  std::vector<std::vector<Mode>> all;
  for (const auto& job : jobs) {
    for (const auto& [machine, duration] : job) all.push_back({{machine, duration}});
  }
  return all;
}

Features features_of(const JobShopData& data) {
  // Every field is named, so that a new one does not compile until it is considered here.
  const auto& [machines, jobs, uptime, downtime, modes, unlimited, per_job] = data;
  Features features = features_of(per_job);
  features.set(feature::kUnlimitedMachines, !unlimited.empty());
  for (const auto& choices : modes) {
    if (choices.size() > 1) features.set(feature::kMachineChoice, true);
    for (const JobShopData::Mode& mode : choices) {
      if (mode.setup > 0) features.set(feature::kOwnSetups, true);
      if (mode.duration == 0) features.set(feature::kZeroDurations, true);
    }
  }
  features.set(feature::kMaintenance, !uptime.empty());
  for (const auto& job : jobs) {
    if (std::ranges::count(job, 0, &JobShopData::Operation::duration) > 0)
      features.set(feature::kZeroDurations, true);
  }
  return features;
}

std::optional<ShopData> as_table(const JobShopData& shop) {
  if (features_of(shop).has(feature::kMachineChoice) || !shop.unlimited.empty())
    return std::nullopt;
  ShopData table = shop.per_job;
  for (const auto& job : shop.jobs) {
    if (size_of(job) != shop.machines) return std::nullopt;
  }
  table.times = Matrix(size_of(shop.jobs), shop.machines, -1);
  if (!shop.modes.empty()) table.setups.own = Matrix(table.jobs(), shop.machines);
  for (int job = 0; job < table.jobs(); ++job) {
    Sequence& route = table.routes.emplace_back();
    for (const auto& [machine, duration] : shop.jobs[job]) {
      if (std::exchange(table.times(job, machine), duration) >= 0) return std::nullopt;
      if (!shop.modes.empty())
        table.setups.own(job, machine) = shop.modes[job * shop.machines + route.size()][0].setup;
      route.push_back(machine);
    }
  }
  return table;
}

}  // namespace stagewise::detail
