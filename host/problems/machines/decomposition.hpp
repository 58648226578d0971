#pragma once

#include <optional>

#include "host/problems/machines/shop_data.hpp"

namespace stagewise::detail {

/// The recursion is as deep as there are jobs.
inline constexpr int kMostDecomposedJobs = 5000;

inline bool can_decompose(const ShopTerms& terms) {
  using namespace feature;
  return terms.sum && terms.penalty == Penalty::kTardy && terms.jobs <= kMostDecomposedJobs &&
         terms.features.within({kSummedCosts, kDueDates, kTardiness, kZeroDurations});
}

/// A sequence of least total tardiness, by Lawler's decomposition with a memo of solved subproblems
/// (Shang, section 4.5). The memo keeps within the memory budget by forgetting. Returns nothing if
/// it is stopped, or after `most` subproblems. `subproblems` counts those that were solved.
std::optional<Found> minimise_total_tardiness(const Numbers& duration, const Numbers& due,
                                              const HostContext& host, std::uint64_t most,
                                              std::uint64_t& subproblems);

}  // namespace stagewise::detail
