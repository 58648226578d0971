#pragma once

#include "host/problems/routing/heuristic/working_route.hpp"
#include "host/problems/routing/pause_plan.hpp"

namespace stagewise::detail {

/// Tests a route against every rule but the forbidden arcs, beside the other routes as they are.
class RouteTester {
 public:
  /// The tester takes its work from `work`. All three arguments must outlive it.
  RouteTester(const FleetTerms& terms, const std::vector<WorkingRoute>& routes, Work& work);

  /// Tests these stops in place of route `index`. Returns when it ends, or the last route that is
  /// linked to it; or -1 if it breaks a rule.
  std::int64_t end_of(int index, int type, std::span<const int> stops);

  bool is_linked(int site) const { return is_linked_[site] != 0; }

  /// The customer's compartment, and the stock drawn, on the last route that passed `end_of`.
  int compartment_of(int customer) const { return compartment_of_[customer]; }
  Numbers drawn() const;

 private:
  struct Served {
    std::vector<char> sites;

    bool has(int site) const { return sites[site] != 0; }
  };

  bool drive(int type, std::span<const int> stops);
  bool pack(int type, std::span<const int> stops);

  const FleetTerms& terms_;
  const std::vector<WorkingRoute>& routes_;
  Work& work_;
  TableStore tables_;
  Sequence reload_depots_;
  std::vector<VehicleType<std::int64_t>> types_;
  RouteClock<std::int64_t, true> clock_;
  Cargo<std::int64_t, true> cargo_;
  std::optional<PausePlanner> pauses_;
  Numbers first_times_, times_, loads_, drawn_elsewhere_;
  Served served_;
  std::vector<char> is_linked_;
  Sequence compartment_of_;
  int tries_ = 0;
};

}  // namespace stagewise::detail
