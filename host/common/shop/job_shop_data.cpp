#include "host/common/shop/job_shop_data.hpp"

namespace stagewise::detail {

Features features_of(const JobShopData& data) {
  // Every field is named, so that a new one does not compile until it is considered here.
  const auto& [machines, jobs, uptime, downtime] = data;
  Features features;
  features.set(feature::kMaintenance, !uptime.empty());
  for (const auto& job : jobs) {
    if (std::ranges::count(job, 0, &JobShopData::Operation::duration) > 0)
      features.set(feature::kZeroDurations, true);
  }
  return features;
}

std::optional<ShopData> as_table(const JobShopData& shop) {
  ShopData table;
  for (const auto& job : shop.jobs) {
    if (size_of(job) != shop.machines) return std::nullopt;
  }
  table.times = Matrix(size_of(shop.jobs), shop.machines, -1);
  for (int job = 0; job < table.jobs(); ++job) {
    Sequence& route = table.routes.emplace_back();
    for (const auto& [machine, duration] : shop.jobs[job]) {
      if (std::exchange(table.times(job, machine), duration) >= 0) return std::nullopt;
      route.push_back(machine);
    }
  }
  return table;
}

}  // namespace stagewise::detail
