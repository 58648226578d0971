// Shops as readers find them: exact numbers that still have to be brought to common units.
#pragma once

#include "host/io/text.hpp"

namespace stagewise::detail {

/// A list that is empty was not given.
struct ShopInput {
  int jobs = 0;
  std::vector<Number> times;  ///< Job by job.
  std::vector<Number> release;
  std::vector<Number> due;
  std::vector<Number> deadline;
  std::vector<bool> without_deadline;  ///< For each job, or empty.
  std::vector<Number> weight;
  std::vector<Number> tail;
  Precedences precedences;

  Instance build(Facts facts) const;
};

struct JobShopInput {
  int machines = 0;
  std::vector<Sequence> routes;
  std::vector<Number> durations;  ///< Job by job.

  Instance build(Facts facts) const;
};

}  // namespace stagewise::detail
