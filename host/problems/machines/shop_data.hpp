// Shops with a duration for each job and machine: one machine, the permutation flow shop, and
// parallel machines.
#pragma once

#include "host/problems/machines/setups.hpp"
#include "host/problems/precedences.hpp"
#include "host/problems/problem.hpp"
#include "kernels/models/machines/objective.hpp"

namespace stagewise::detail {

enum class Objective : std::uint8_t {
  kMakespan,
  kFlowtime,
  kWeightedFlowtime,
  kTardiness,
  kWeightedTardiness,
  kMaxLateness,
  kMaxWeightedTardiness,
  kTardyJobs,
  kWeightedTardyJobs,
  kCost,
  kMaxCost,
};

struct ObjectiveTraits {
  std::string_view name;
  Penalty penalty;
  bool sum;
  bool needs_due;
  bool needs_weight;

  /// Whether the objective counts each job's time from its release.
  constexpr bool is_flow_time() const { return sum && penalty == Penalty::kLinear; }
};

inline constexpr std::array<ObjectiveTraits, 11> kObjectives{{
    {"makespan", Penalty::kLinear, false, false, false},
    {"flowtime", Penalty::kLinear, true, false, false},
    {"weighted-flowtime", Penalty::kLinear, true, false, true},
    {"tardiness", Penalty::kTardy, true, true, false},
    {"weighted-tardiness", Penalty::kTardy, true, true, true},
    {"max-lateness", Penalty::kLinear, false, true, false},
    {"max-weighted-tardiness", Penalty::kTardy, false, true, true},
    {"tardy-jobs", Penalty::kUnit, true, true, false},
    {"weighted-tardy-jobs", Penalty::kUnit, true, true, true},
    {"cost", Penalty::kCurve, true, false, false},
    {"max-cost", Penalty::kCurve, false, false, false},
}};

inline const ObjectiveTraits& traits_of(Objective objective) {
  return kObjectives[static_cast<int>(objective)];
}

namespace feature {
inline constexpr Feature kReleaseDates{"release dates"};
inline constexpr Feature kDeadlines{"deadlines"};
inline constexpr Feature kTails{"tails"};
inline constexpr Feature kNoWait{"--no-wait"};
inline constexpr Feature kOwnRoutes{"jobs with routes of their own"};
inline constexpr Feature kZeroDurations{"operations of length zero"};
inline constexpr Feature kOwnSetups{"setup times"};
inline constexpr Feature kChangeovers{"setups that depend on the job before"};
inline constexpr Feature kBlocking{"--blocking"};
inline constexpr Feature kParallel{"parallel machines"};
inline const Features kSetups{kOwnSetups, kChangeovers};

// How the objective differs from the makespan.
inline constexpr Feature kSummedCosts{"an objective that is a sum"};
inline constexpr Feature kDueDates{"an objective with due dates"};
inline constexpr Feature kWeights{"a weighted objective"};
inline constexpr Feature kTardiness{"a tardiness objective"};
inline constexpr Feature kTardyJobs{"an objective that counts tardy jobs"};
inline constexpr Feature kCostCurves{"a cost curve for each job"};

/// The features of the objectives that `JobCosts` computes. No job costs less for ending later.
inline const Features kRegularObjectives{kSummedCosts, kDueDates, kWeights, kTardiness, kTardyJobs};
}  // namespace feature

/// A list that is empty was not given.
struct ShopData {
  static constexpr std::int64_t kBarred = -1;  ///< The time on a machine that cannot take the job.

  Matrix times;  ///< One row for each job, one column for each machine.
  Numbers release;
  Numbers due;
  Numbers deadline;  ///< `kInfinity` for a job without one.
  Numbers weight;
  Numbers tail;  ///< Time after a job's last operation that needs no machine.
  Precedences precedences;
  /// The machines that each job visits, in order, if jobs differ. Only with `no_wait`.
  std::vector<Sequence> routes;
  Objective objective = Objective::kMakespan;
  bool no_wait = false;
  bool blocking = false;  ///< A job holds its machine until the next takes it.
  bool parallel = false;  ///< A job visits one machine of its choice.
  Setups setups;
  std::vector<std::vector<CostPoint>> curves;  ///< One for each job, as `RegularCosts` reads them.
  /// A job with this due date has none: no schedule without needless waits reaches it.
  std::int64_t never = kInfinity;

  /// The due dates, with `kInfinity` for a job without one, as `Timetable` has them.
  Numbers shown_due() const {
    Numbers shown = due;
    std::ranges::replace(shown, never, kInfinity);
    return shown;
  }
  int jobs() const { return times.rows; }
  int machines() const { return times.columns; }
};

Features features_of(const ShopData& data);

/// The bytes that tell a shop from any other. `never` is not among them, since no bound and no
/// left-shifted schedule's value depends on it.
std::string identity_of(const ShopData& data);

/// A shop in the form that models use: every list is filled, and the objective is a penalty on
/// `end - due`, with tails and the release dates of flow times folded into `due`.
struct ShopTerms {
  explicit ShopTerms(const ShopData& data);

  /// The data's features, without tails, weights of one, and deadlines that no schedule can miss.
  Features features;
  int jobs;
  int machines;
  /// On one machine the times include setups that depend on the job alone, whose release is that
  /// much earlier.
  Matrix times;
  Setups setups;
  bool no_wait;
  bool blocking;
  Numbers release;
  Numbers deadline;  ///< At most the horizon.
  Numbers due;
  Numbers weight;
  Penalty penalty;
  bool sum;
  bool has_release;
  bool has_deadlines;
  std::int64_t horizon;         ///< No job of a left-shifted schedule ends later.
  std::int64_t least_makespan;  ///< On the first machine.
  std::int64_t magnitude;       ///< No time or cost, in whole or in part, is larger.

  std::vector<CostPoint> points;
  Sequence first_point;

  /// A job's time on all machines, or on the fastest of parallel ones.
  std::int64_t length(int job) const;
  std::int64_t earliest_end(int job) const { return release[job] + length(job); }
  std::int64_t longest_job() const;
  /// Each machine's work, where every job visits every machine.
  Numbers loads() const;

  /// Whether the costs are linear, summed and of equal weight.
  bool is_flow_time() const {
    return sum && penalty == Penalty::kLinear && weight == Numbers(jobs, weight[0]);
  }

  /// Whether delaying jobs is always possible, and costs each at most its weight for each unit of
  /// time.
  bool delay_costs_at_most_weight() const;

  /// The deadlines, and for a maximum the ends past which a job alone would cost more than `limit`.
  Numbers latest_ends(std::int64_t limit) const;

  /// The objective if every job ended as early as it could alone, or at the horizon.
  std::int64_t floor() const;
  std::int64_t ceiling() const;

  RegularCosts<std::int64_t> costs() const {
    return {{penalty, sum, {due.data(), due.size()}, {weight.data(), weight.size()}},
            {points.data(), points.size()},
            {first_point.data(), first_point.size()}};
  }

  template <class Value>
  RegularCosts<Value> costs(TableStore& tables) const {
    return {{penalty, sum, tables.keep_as<Value>(due), tables.keep_as<Value>(weight)},
            tables.keep(points),
            tables.keep(first_point)};
  }

  /// The cost of a search's empty schedule. A maximum is at least `bound` in the end, so
  /// differences below that do not matter.
  template <class Value>
  Value root_cost(std::int64_t bound) const {
    return sum ? Value{0} : std::max<Value>(kSmallest<Value> + 1, saturate<Value>(bound));
  }

  /// Each job's predecessors, as `Label::includes` reads them. Empty without precedences.
  Table<Word> predecessors(const Precedences& pairs, TableStore& tables) const {
    if (pairs.empty()) return {};
    return tables.keep(PartialOrder(jobs, pairs).predecessor_table());
  }

 private:
  void fold_own_setups();
  void measure_horizon();
  long double add_curve(const std::vector<CostPoint>& curve, long double reach);

  bool parallel_;
};

/// The jobs by rising duration for each unit of weight, compared exactly; weightless jobs come
/// last.
Sequence smith_order(const Numbers& duration, const Numbers& weight);

}  // namespace stagewise::detail
