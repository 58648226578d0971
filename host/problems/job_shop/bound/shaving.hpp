#pragma once

#include "host/problems/job_shop/flat_shop.hpp"

namespace stagewise::detail {

/// Heads and tails that every schedule within a limit respects. They stay valid under a lower
/// limit.
struct TimeWindows {
  Numbers times;  ///< Heads, then tails.
  std::int64_t bound = 0;

  /// The windows that follow from the jobs alone.
  explicit TimeWindows(const FlatShop& shop);

  /// Propagates, then shaves for about `budget`: an operation is confined to one end of its window,
  /// and if propagation refutes that, the end is cut off. Returns the work done.
  Work narrow(const FlatShop& shop, std::int64_t limit, Work budget, const HostContext& host);
};

}  // namespace stagewise::detail
