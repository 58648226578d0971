#pragma once

#include "host/problems/problem.hpp"

namespace stagewise::detail {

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

std::unique_ptr<Problem> make_job_shop(JobShopData data);

}  // namespace stagewise::detail
