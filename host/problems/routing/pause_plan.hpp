#pragma once

#include <span>

#include "host/problems/routing/route_checker.hpp"
#include "host/problems/routing/route_rules.hpp"

namespace stagewise::detail {

/// Finds the breaks and rests with which a given route ends soonest.
class PausePlanner {
 public:
  /// The terms must outlive the planner.
  explicit PausePlanner(const FleetTerms& terms) : terms_(terms), hours_(driving_hours(terms, 0)) {}

  /// When the route ends at the soonest, or negative if it cannot keep the hours. `sites` lie
  /// between the vehicle's start and its end.
  std::int64_t end_of(int type, std::span<const int> sites);

  /// The pauses with which the route ends soonest, in the form of `Itinerary::pauses`. A day starts
  /// late only if its shift needs that.
  std::optional<std::vector<Pause>> pauses(int type, std::span<const int> sites);

 private:
  using Hours = DrivingHours<std::int64_t>;

  struct Option {
    Duty<std::int64_t> duty;
    int parent;
    int code;
  };

  /// Goes on to the site at `place`, or past the last to the vehicle's end.
  template <class Log = Hours::NoLog>
  bool advance(Duty<std::int64_t>& duty, const FleetData::Vehicle& vehicle,
               std::span<const int> sites, int place, PauseChoices& choices, Log log = {}) const;
  /// The last step's best option, or negative.
  int search(const FleetData::Vehicle& vehicle, std::span<const int> sites);

  const FleetTerms& terms_;
  Hours hours_;
  std::vector<Option> options_;
};

/// Advises the checker from a `PausePlanner`. The terms must outlive the advice.
inline PauseAdvice pause_advice(const FleetTerms& terms) {
  return [&terms](int type, std::span<const int> sites) {
    return PausePlanner(terms).pauses(type, sites);
  };
}

}  // namespace stagewise::detail
