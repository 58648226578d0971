#pragma once

#include <cmath>

#include "host/portfolio/searchable.hpp"
#include "host/support/random.hpp"

namespace stagewise::detail {

/// A temperature that falls geometrically as a heuristic's effort is spent.
class Annealing {
 public:
  Annealing(const Effort& effort, double first, double last)
      : effort_(effort),
        total_(static_cast<double>(std::max<Work>(effort.work, 1))),
        first_(first),
        last_(last) {}

  /// The largest loss that the next move may bring and still be taken.
  std::int64_t tolerance(Random& random) {
    if (draws_++ % 256 == 0)
      temperature_ = last_ * std::pow(first_ / last_,
                                      std::max(0.0, static_cast<double>(effort_.work) / total_));
    return static_cast<std::int64_t>(std::min(-temperature_ * std::log(1 - random.unit()), 1e17));
  }

 private:
  const Effort& effort_;
  double total_;
  double first_;
  double last_;
  double temperature_ = 0;
  std::uint64_t draws_ = 0;
};

}  // namespace stagewise::detail
