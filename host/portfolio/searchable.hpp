// What the search strategy asks of a problem.
#pragma once

#include <any>
#include <optional>
#include <utility>

#include "host/portfolio/units.hpp"
#include "host/search/formulation.hpp"

namespace stagewise::detail {

enum class Mode : std::uint8_t {
  kPlain,      ///< The textbook recurrence.
  kBounded,    ///< Keep at least one optimum, if any is within the limit.
  kAllOptima,  ///< Reach each solution within the limit by exactly one path.
};

/// From the bound proved so far to the highest limit that matters.
struct LimitRange {
  std::int64_t least;
  std::int64_t most;
};

struct Request {
  Mode mode;
  std::int64_t limit;  ///< Only solutions of at most this value matter.
  /// The work that root preparation could have done in the solve's time so far. Each part of it
  /// gets a share of this.
  Work budget;
  const Found* incumbent;     ///< The best known solution, if any. It may be above the limit.
  std::string_view required;  ///< The name of a formulation that a checkpoint needs, if any.
  const HostContext& host;
  /// If set, the plan may choose its own limit in this range, in place of `limit`.
  std::optional<LimitRange> choice;
  /// If set, a search of this formulation is waiting. Costly preparation of its rivals can be put
  /// off, and the plan then says so.
  std::string_view leader{};
};

/// A bound that runs below its full strength, for the log.
struct Weakening {
  static constexpr std::string_view kRounded = "rounded";    ///< The bound uses a coarser unit.
  static constexpr std::string_view kReplaced = "replaced";  ///< A simpler bound stands in for it.

  std::string_view bound;
  std::string_view how;

  bool operator==(const Weakening&) const = default;
};

struct Plan {
  /// Alternatives; the proof finds the fastest by probing.
  std::vector<Formulation> formulations;
  /// No solution within the request's limit is below this.
  std::int64_t bound = -kInfinity;
  Work work = 0;
  /// Why there is no formulation, unless the bound is above the limit.
  std::string obstacle;
  /// What large relaxations and their tables hold. It counts against the memory limit.
  std::size_t bytes = 0;
  /// The part of `bound` that holds whatever the limit. A solution below it is a loud error.
  std::int64_t root_bound = -kInfinity;
  /// The limit that it chose, if the request let it. `bound` and the formulations are for that one.
  std::optional<std::int64_t> own_limit;
  /// A later plan for its own limit would be better, so a long search should be given up.
  bool can_improve = false;
  /// Preparation has paused, without a formulation, so that the heuristic can use what it has
  /// found.
  bool unfinished = false;
  std::vector<Weakening> weakened;
  bool rivals_put_off = false;  ///< A request without a `leader` would prepare them.

  void add_root_bound(std::int64_t proved) {
    root_bound = std::max(root_bound, proved);
    bound = std::max(bound, proved);
  }
};

/// What one run of a heuristic is given.
struct Effort {
  const Solution* start;  ///< The best known solution, if any.
  Work work;
  std::uint64_t seed;
  std::int64_t bound;  ///< A solution of this value cannot be improved.
  const Stop& stop;
  /// What earlier runs have left for this one, if the caller keeps that.
  std::any* memory = nullptr;
  /// Is told the work since its last call, and may lend the thread to other tasks for a while.
  std::function<void(Work)> pause{};

  /// For a heuristic's main loop: counts `cost`, and says whether to go on.
  bool spend(Work cost) {
    work -= cost;
    if (work_at_check - work > kMillionUnits / 4) {
      const Work done = std::exchange(work_at_check, work) - work;
      if (pause) pause(done);
      if (stop.requested()) work = work_at_check = 0;
    }
    return work > 0;
  }

  Work work_at_check = work;  ///< Inner loops may take from `work` directly.
};

/// An exact method without stages, for the instances on which it is faster. The proof uses it
/// unless the settings ask for what only stages have: a plain search, a beam, a count of optima or
/// a GPU.
struct DirectMethod {
  std::string name;
  Work heuristic_work;  ///< For the one heuristic run before it.
  Work subproblem_work;
  /// Returns an optimum, or nothing if it is stopped or would solve more than `most` subproblems.
  /// Sets `subproblems` to the number solved.
  std::function<std::optional<Found>(const HostContext& host, std::uint64_t most,
                                     std::uint64_t& subproblems)>
      solve;
};

class Searchable;

/// Independent problems, each of them feasible, whose values add up to that of the whole.
struct Parts {
  struct Part {
    std::string name;  ///< Of its checkpoint's folder.
    /// Each solve gets a new one, and the tables of only one part are held at a time.
    std::function<std::unique_ptr<Searchable>()> make;
  };
  std::vector<Part> list;
  std::function<Solution(const std::vector<Solution>&)> join;
  std::function<std::vector<Solution>(const Solution&)> split;
  std::int64_t offset = 0;  ///< What the whole's value adds to theirs.
  /// The parts keep one optimum of the whole, which has plans of its own. Those serve where the
  /// settings ask for a plain search, a beam or a count of optima.
  bool shortcut = false;
};

/// An instance without the factor and the offset that its numbers have in common.
struct Rescaling {
  std::shared_ptr<Searchable> problem;
  Units values;
  Units times;  ///< Of the starts in a solution, if it has any.
};

/// The instance without its side constraints, which has stronger methods. Each solution of the
/// whole costs at least `offset` more than one of this.
struct RelaxedProblem {
  std::shared_ptr<Searchable> problem;
  std::int64_t offset = 0;
  /// Makes one of its solutions a candidate for the whole, which may break the side constraints.
  std::function<Solution(Solution)> restore = std::identity();
  bool repairable = true;  ///< The whole's heuristic can start from such a candidate.
};

/// A problem's const functions, and the formulations of its earlier plans, are used on any threads
/// while `plan` runs on another. `evident_infeasibility` and `first_bound` come before all those,
/// and never run beside `plan`; nor does `has_guide`.
class Searchable {
 public:
  virtual ~Searchable() = default;

  /// The independent checker: recomputes the value, or throws `InvalidSolution` with the cause.
  virtual std::int64_t evaluate(const Solution& solution) const = 0;

  /// No feasible instance has an optimum above this.
  virtual std::int64_t ceiling() const = 0;

  /// Under MPI every rank asks for the same plans and must get the same, whatever its threads.
  virtual Plan plan(const Request& request) = 0;

  /// A heuristic. Several run at once with different seeds.
  // NOLINTNEXTLINE(performance-unnecessary-value-param): those who override it use it up.
  virtual std::optional<Solution> improve(Effort /*effort*/) const { return std::nullopt; }

  /// Without one, beams get more of the time.
  virtual bool has_local_search() const { return true; }

  virtual bool has_guide() const { return false; }
  /// A formulation for beams alone, whose guide may learn from the incumbent. `tilt` scales the
  /// weight in it that is least certain; 1 is the best guess.
  virtual Formulation guided(const Found& /*incumbent*/, double /*tilt*/) const {
    throw std::logic_error("this problem has no guide");
  }

  /// The work for the heuristic's first run, and its share of the proof's work after that.
  virtual Work first_run_work() const { return kMillionUnits; }
  virtual double heuristic_share() const { return 0.2; }
  /// What it gets besides, for each unit of other work, while the goal is far out of reach.
  virtual double far_heuristic_ratio() const { return 0; }
  /// What one run of it holds. No more run at once than fit the memory limit.
  virtual std::size_t heuristic_bytes() const { return 0; }

  /// A cause of infeasibility that shows without a search, or nothing.
  virtual std::string evident_infeasibility(const HostContext& /*host*/) const { return {}; }

  /// A bound that needs no solution. It comes before the heuristic, which ends once it meets it.
  virtual std::int64_t first_bound(const HostContext& /*host*/) { return -kInfinity; }

  /// The bytes that tell this instance and objective from any other. Checkpoints store their hash.
  virtual std::string identity_bytes() const = 0;

  virtual std::optional<DirectMethod> direct_method() const { return std::nullopt; }

  /// A problem whose parts are no shortcut is never asked for a plan.
  virtual std::optional<Parts> parts() { return std::nullopt; }

  /// Nothing if the numbers are as small as they get.
  virtual std::optional<Rescaling> rescaling() const { return std::nullopt; }
  /// How the values here stand for those that users and checkpoints see.
  virtual Units units() const { return {}; }

  virtual std::optional<RelaxedProblem> relaxed_problem() const { return std::nullopt; }
};

}  // namespace stagewise::detail
