#pragma once

#include <span>

#include "host/support/lists.hpp"

namespace stagewise::detail {

/// A route under the heuristic, with what makes most tests of an insertion take constant time.
struct WorkingRoute {
  struct Slot {
    /// At the fastest pace and without pauses: when the vehicle can leave the site, and by when its
    /// service must start there.
    std::int64_t leaves;
    std::int64_t due;
    std::int64_t load;  ///< The deliveries, in the first dimension, of the trip that leaves it.
  };

  int type = 0;
  /// From its start to its end, which is negative for an open route. Depots between are reloads.
  Sequence sites;
  std::vector<Slot> slots;
  std::int64_t cost = 0;
  int trips = 1;
  bool breached = false;  ///< The route takes a forbidden arc.
  bool linked = false;    ///< A link has one of its stops.
  Numbers drawn;          ///< From a limited stock.

  bool empty() const { return sites.size() <= 2; }
  std::span<const int> stops() const { return std::span(sites).subspan(1, sites.size() - 2); }
};

}  // namespace stagewise::detail
