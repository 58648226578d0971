#pragma once

#include "host/problems/routing/heuristic/working_fleet.hpp"
#include "host/support/random.hpp"

namespace stagewise::detail {

/// Puts a customer, with its partner if it has one, where that costs least. Now and then it
/// overlooks a place.
class Inserter {
 public:
  /// All four arguments must outlive the inserter.
  Inserter(const FleetTerms& terms, WorkingFleet& fleet, Random& random, Work& work);

  struct Wishes {
    std::int64_t most_loss = kInfinity;
    bool may_open = true;
    /// A new route of this type counts as free, which the next customers may repay.
    int favoured_type = -1;
  };

  /// Returns whether it found a place. A pair is given by its pickup.
  bool insert(int customer, const Wishes& wishes);

 private:
  /// Each tries the customer on `route`. `index` is the route's place in the fleet, which for a new
  /// route holds an empty one.
  void try_alone(int index, const WorkingRoute& route, int customer, std::int64_t base);
  void try_with_reload(int index, const WorkingRoute& route, int customer);
  void try_pair(int index, const WorkingRoute& route, int customer, std::int64_t base);
  void try_route(int index, const WorkingRoute& route, int customer, std::int64_t base);

  /// When the vehicle can leave the site, or -1 if it gets there too late.
  std::int64_t leaves(std::int64_t time, int from, int site) const;
  bool reaches(const WorkingRoute& route, std::int64_t time, int from, int place) const;
  /// `first` goes after the site at `place`, and `second` after that at `later`.
  void offer(int index, const WorkingRoute& route, std::int64_t loss, int place,
             std::initializer_list<int> first, int later = 0,
             std::initializer_list<int> second = {});

  const FleetTerms& terms_;
  WorkingFleet& fleet_;
  Random& random_;
  Work& work_;
  std::vector<WorkingRoute> new_routes_;  ///< An empty one of each type.
  Numbers room_;
  std::int64_t least_loss_ = 0;
  int best_route_ = -1;
  int best_type_ = 0;
  Sequence best_stops_;
  Sequence trial_;
};

}  // namespace stagewise::detail
