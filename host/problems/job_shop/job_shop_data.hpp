#pragma once

#include "host/problems/machines/shop_data.hpp"

namespace stagewise::detail {

namespace feature {
inline constexpr Feature kMaintenance{"maintenance"};
inline constexpr Feature kMachineChoice{"a choice of machines"};
inline constexpr Feature kUnlimitedMachines{"a machine without a limit"};
}  // namespace feature

struct JobShopData {
  struct Operation {
    int machine;
    std::int64_t duration;
  };

  /// One way to do an operation.
  struct Mode {
    int machine;
    std::int64_t duration;
    std::int64_t setup = 0;  ///< The operation's own part (setups.hpp).

    static void fields(auto& self, auto& archive) {
      archive(self.machine, self.duration, self.setup);
    }
  };

  int machines = 0;
  std::vector<std::vector<Operation>> jobs;
  /// For each machine, the most work between two maintenances and their length; empty for none.
  Numbers uptime;
  Numbers downtime;
  /// The modes of each operation, job by job, with the one in `jobs` first. Empty if those are all,
  /// and none has a setup of its own.
  std::vector<std::vector<Mode>> modes{};
  Sequence unlimited{};  ///< The machines that take any number of jobs at once, without setups.
  /// The jobs' dates, costs and changeovers, and the objective. Its times are empty.
  ShopData per_job{};

  /// `modes`, also where that is empty.
  std::vector<std::vector<Mode>> all_modes() const;
  bool is_unlimited(int machine) const { return std::ranges::count(unlimited, machine) > 0; }

  std::int64_t setup(int previous_job, int job, const Mode& mode) const {
    return per_job.setups(previous_job, job, mode.machine) +
           (per_job.setups.waive_own(previous_job, job) ? 0 : mode.setup);
  }
};

Features features_of(const JobShopData& data);

/// The shop as a table of jobs and machines with their routes, if every job visits every machine
/// once. It has no maintenance, and no choice of machines.
std::optional<ShopData> as_table(const JobShopData& shop);

}  // namespace stagewise::detail
