// All that the tasks for one problem have in common.
#pragma once

#include "host/portfolio/planner.hpp"

namespace stagewise::detail {

/// Whether the settings ask for a beam in place of a proof.
bool wants_beam(const Settings& settings);

/// Whether they ask for what only a search of the whole problem, stage by stage, can give.
bool needs_whole_search(const Settings& settings);

/// A problem as its tasks see it: rescaled if it can be.
struct Subject {
  /// `given` must outlive it.
  Subject(Searchable& given, const Settings& settings);

  std::unique_ptr<Searchable> rescaling;
  Searchable& problem;
};

struct Portfolio {
  /// The settings are this problem's own. It is stopped with `outer`.
  Portfolio(std::shared_ptr<Searchable> its_given, int level, Settings its_settings,
            Hardware& its_hardware, const Stop& outer);

  /// Looks for evident infeasibility and takes the first bound. Heuristics may then start.
  void open(Slot& slot);

  /// Runs the local search once, from `start` if there is one. Only a run with a thread's `memory`
  /// pauses. Returns what it has gained.
  std::int64_t search_locally(Slot& slot, Work work, const Found* start,
                              std::any* memory = nullptr);

  bool has_room_to_search_locally() const;

  /// Offers a solution, and returns what that has gained.
  std::int64_t offer(const Found& found);

  /// Keeps this part of its time, and gives the rest to its relaxation's portfolio.
  void divide_time(double kept, Portfolio* relaxed);
  /// What its tasks and those of its relaxations have done.
  SearchStatistics statistics() const;

  bool is_over() const { return has_ended || incumbent.reached_goal(); }
  void end(StoppedBy why);

  /// Saves, with the search under way if there is one. That must be parked.
  void save(Slot& slot);

  std::shared_ptr<Searchable> given;
  const int level;  ///< The relaxations between the solve's problem and this one.
  const Settings settings;
  Subject subject;
  Searchable& problem = subject.problem;
  Hardware& hardware;
  Stop stop;
  /// For the problem's own functions. A stop may leave its tables half made, so if a count of
  /// optima is to follow, they heed only the solve's.
  const HostContext host;
  Incumbent incumbent{problem, settings, hardware};
  Planner planner{problem, level, incumbent, hardware, host};

  bool is_open = false;
  bool has_searched_locally = false;  ///< A run has ended that was no polish or repair.
  bool has_ended = false;
  bool is_saving = false;
  double time_given = 1;  ///< This problem's part of the solve's time, with its relaxations'.
  SearchStatistics relaxed_statistics;
  StoppedBy cause = StoppedBy::kNothing;
  std::string reason;  ///< Why there is no solution, or no proof.

  /// The exact search under way, which is what a checkpoint holds.
  std::shared_ptr<Search> search;
  Mode mode = settings.plain ? Mode::kPlain : Mode::kBounded;
  /// The formulation that has led the latest race. `incumbent.course` has its target.
  std::optional<Formulation> leader;

  /// What the two kinds of heuristic have gained while they led, in which late gains weigh more.
  double local_search_credit = 0;
  double guided_credit = 0;
  std::uint64_t local_searches = 0;
  std::size_t local_searches_under_way = 0;
};

/// Saves a portfolio as often as its settings ask.
std::shared_ptr<Task> make_saver(std::shared_ptr<Portfolio> portfolio);

}  // namespace stagewise::detail
