#pragma once

#include "host/common/shop/shop_data.hpp"

namespace stagewise::detail {

namespace feature {
inline constexpr Feature kMaintenance{"maintenance"};
}  // namespace feature

struct JobShopData {
  struct Operation {
    int machine;
    std::int64_t duration;
  };

  int machines = 0;
  std::vector<std::vector<Operation>> jobs;
  /// For each machine, the most work between two maintenances and their length; empty for none.
  Numbers uptime;
  Numbers downtime;
};

Features features_of(const JobShopData& data);

/// The shop as a table of jobs and machines with their routes, if every job visits every machine
/// once. It has no maintenance.
std::optional<ShopData> as_table(const JobShopData& shop);

}  // namespace stagewise::detail
