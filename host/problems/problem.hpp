// A validated instance with its objective: what is solved, checked and shown.
#pragma once

#include <array>
#include <string>

#include "host/portfolio/searchable.hpp"
#include "host/problems/features.hpp"
#include "host/problems/time_style.hpp"
#include "host/support/decimal.hpp"

namespace stagewise::detail {

/// No value that an instance can reach may be larger, which leaves bounds room to add and scale.
inline constexpr std::int64_t kLargestValue = std::int64_t{1} << 58;

/// What a solution is, which decides how it is written, drawn and read back.
enum class SolutionForm : std::uint8_t {
  kOrder,       ///< A sequence of the items.
  kAssignment,  ///< The sequence has each item's place, so names do not apply to it.
  kTour,        ///< A sequence from the first city on.
  kPath,        ///< A sequence from any city on.
  kRoutes,
  kJobSequence,       ///< A sequence, with a timetable that follows from it.
  kSchedule,          ///< The start of each operation.
  kMachineSequences,  ///< A route of jobs for each machine, with a timetable that follows.
};

struct Facts {
  std::string problem;
  std::string instance;
  std::string objective;
  SolutionForm form = SolutionForm::kOrder;
  bool maximise = false;
  int time_decimals = 0;          ///< Times and distances are the user's, times ten to this power.
  int weight_decimals = 0;        ///< The power of ten in weights and loads.
  int value_decimals = 0;         ///< The power of ten in the objective.
  std::int64_t time_divisor = 1;  ///< A further factor in times: see `Scale`.
  std::int64_t value_divisor = 1;
  bool value_is_time = false;
  TimeStyle time_style;
  std::string rounding;            ///< How distances were rounded, if they were.
  std::vector<std::string> names;  ///< Of the jobs, cities or items, if the input has them.
  std::vector<std::string> machine_names;
  std::vector<std::string> notes;  ///< What the user should know about how the input was read.
  std::string reading;             ///< One line on what the input was taken to be.
  /// The user's question, if the input has a second reading that matters only where this one has no
  /// solution.
  std::string if_infeasible;
  int depots = 1;
  Sequence listed_types;  ///< Of each vehicle, if the input lists them one by one.

  Scale time_scale() const { return {time_decimals, time_divisor}; }
  Scale value_scale() const { return {value_decimals, value_divisor}; }
};

struct Timetable {
  struct Bar {
    int job;  ///< Negative for maintenance.
    int machine;
    std::int64_t start;
    std::int64_t end;
  };
  int jobs = 0;
  int machines = 0;
  std::vector<Bar> bars;
  Numbers due;  ///< `kInfinity` for a job without one; empty if no job has.
  std::vector<Bar> setups{};
  bool blocking = false;    ///< A job holds its machine until its next bar, which follows its own.
  bool has_choice = false;  ///< The solution also says which machines the jobs use.

  /// Records a setup unless it takes no time, and returns its length.
  std::int64_t add_setup(int job, int machine, std::int64_t start, std::int64_t length) {
    if (length > 0) setups.push_back({job, machine, start, start + length});
    return length;
  }
};

using Point = std::array<double, 3>;

/// A time in which a driver does not work.
struct Pause {
  int after;  ///< How many of the route's stops are done before it.
  std::int64_t start;
  std::int64_t end;
  std::string_view kind{};
};

/// A vehicle's day, from its start to its end.
struct Itinerary {
  struct Visit {
    int site;
    std::int64_t arrival = 0;
    std::int64_t start = 0;
    std::int64_t departure = 0;
    Numbers load{};  ///< On leaving the site, in each dimension.
  };

  std::vector<Visit> visits;  ///< Empty for a vehicle that stays at home.
  std::vector<Pause> pauses;
  std::int64_t distance = 0;
};

struct RouteMap {
  std::vector<Point> points;
  std::vector<Sequence> paths;  ///< Every point passed, so a closed path repeats its first.
  int depots = 0;               ///< How many of the last points are depots.
  int size = 0;                 ///< The number of points, if some are on no path.
  /// When service starts at each point of each path; empty if time plays no part.
  std::vector<Numbers> times;
  std::vector<Itinerary> itineraries{};  ///< For each path of a fleet.
  Sequence left_out{};

  std::int64_t distance() const {
    std::int64_t total = 0;
    for (const Itinerary& itinerary : itineraries) total += itinerary.distance;
    return total;
  }
};

class Problem : public Searchable {
 public:
  /// `supported` are the features that its checker, its heuristic and its most general model all
  /// honour. Throws `InputError` if the instance has another.
  Problem(Features present, const Features& supported) : features(std::move(present)) {
    features.require_within(supported, "this problem");
  }

  const Features features;
  Facts facts;

  /// What reports show of a solution, which must have passed the checker.
  virtual std::optional<Timetable> timetable(const Solution& /*solution*/) const {
    return std::nullopt;
  }
  virtual std::optional<RouteMap> route_map(const Solution& /*solution*/) const {
    return std::nullopt;
  }

 protected:
  /// Gives a rescaled problem this one's names, so that its messages name the same items.
  std::unique_ptr<Problem> named_like_this(std::unique_ptr<Problem> other) const {
    other->facts.names = facts.names;
    return other;
  }
};

/// An item's name for a message, or its number from 1 if there are no names.
inline std::string name_or_number(const std::vector<std::string>& names, int item) {
  return names.empty() ? std::to_string(item + 1) : names[item];
}

/// Throws `InvalidSolution` unless `items` lists each number below `count` once.
void require_permutation(const Sequence& items, int count, const std::string& noun);

/// Throws `InputError` if `magnitude`, the most that `what` can reach, is above `kLargestValue`.
void require_representable(long double magnitude, const std::string& what);

/// Whether tables of this size leave the search its half of the memory limit. A few megabytes
/// always do, as the program itself takes more.
bool fits_beside_search(std::size_t bytes, std::size_t memory);

/// Charges tables that the search needs to the plan. If they do not fit, it sets the obstacle
/// instead, and returns false, as it does if there is one already.
bool add_tables(Plan& plan, std::size_t bytes, const Request& request);

/// `Plan::obstacle` for this many items, which is empty up to `kMaxItems`.
std::string too_many_to_search(int items, const std::string& noun);

}  // namespace stagewise::detail
