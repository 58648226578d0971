#pragma once

#include <optional>

#include "host/driver/searchable.hpp"

namespace stagewise::detail {

/// The recursion is as deep as there are jobs.
inline constexpr int kMostDecomposedJobs = 5000;

/// A sequence of least total tardiness, by Lawler's decomposition with a memo of solved subproblems
/// (Shang, section 4.5). The memo keeps within the memory budget by forgetting. Returns nothing if
/// it is stopped. `subproblems` counts those that were solved.
std::optional<Found> minimise_total_tardiness(const Numbers& duration, const Numbers& due,
                                              const Machine& machine, std::uint64_t& subproblems);

}  // namespace stagewise::detail
