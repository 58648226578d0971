// The numbers that steer a solve. They decide how long it takes, and which of several optima it
// finds, but never the optimal value.
#pragma once

#include <chrono>
#include <cstddef>

#include "host/search/work.hpp"

namespace stagewise::detail {

/// For `Scheduler` and `Hardware`.
struct SchedulerTuning {
  Work slice = 10 * kMillionUnits;
  std::chrono::milliseconds tick{5};
  /// The other threads start after so many seconds, and one GPU is opened after so many. The other
  /// GPUs follow once it has been busy for so many.
  double seconds_alone = 0.02;
  double seconds_before_gpu = 0.05;
  double seconds_on_one_gpu = 1;
  /// Waiting for a core delays the first two by at most this factor.
  double most_delay = 10;
  /// A task that was not ready is owed its share of at most this part of the time so far.
  double most_owed = 0.5;
  Work shortest_charge = kMillionUnits / 20;
  /// Of so many threads one rests while a GPU is fed, so that the feeder never waits for a core.
  int threads_for_a_feeder = 8;
  double seconds_between_meetings = 0.05;
};

/// For `TargetSchedule`.
struct TargetTuning {
  /// The first try at the final target gets this much time, and this share of the time before it.
  Work first_try = 3 * kMillionUnits;
  double first_try_share = 0.25;
  /// The first lower target lies this far from the bound to the goal.
  double first_step_share = 0.25;
  /// A step grows by at most this after a measured search, and shrinks by it after one given up.
  double step_factor = 3;
  /// Each target should cost about this many times the last.
  double growth = 6;
  /// The goal is taken once it is expected to cost at most this many times the last target. That
  /// counts on the search to find better solutions early, which a device's wide one does not.
  double leap = 150;
  double device_leap = 20;
  /// The goal is also taken if the step would cover this share of the way,
  double step_share_for_goal = 2.0 / 3;
  /// or if root bounds alone have left only this share of it.
  double root_share_for_goal = 0.2;
  /// A search smaller than this says nothing of how the work grows.
  double least_measured_work = kMillionUnits;
  /// Formulations are probed while the last target cost less than this.
  double most_probed_work = 20 * kMillionUnits;
  /// A target is given up after this many times its expected work,
  double overrun = 8;
  /// which is taken to be at least this many times the last target's. The goal gets this factor
  /// once more.
  double patience = 4;
  /// A limit that a plan chose gets this share of the time before it, while plans can improve.
  double chosen_share = 0.5;
  /// A goal is far if it is expected to take this many times the time so far.
  double far_goal = 200;
  /// The goal is out of reach if its forecast is this many times the time left, as forecasts of it
  /// run high.
  double out_of_reach = 3;
  /// A lower target is then expected to take at most this share of the time left.
  double share_of_time_left = 0.6;
};

/// For `LocalSearch` and the beams. The local search's share is the problem's own choice.
struct HeuristicTuning {
  /// Of the solve's time.
  double beam_share = 0.12;
  double sole_beam_share = 0.7;  ///< For a problem that has no local search.
  /// A share is divided by one plus this for each doubling of the time since its last gain.
  double decay = 0.5;
  /// A local search restarts from the incumbent after this much work,
  Work longest_local_search = 2000 * kMillionUnits;
  /// or after its share of the time so far, divided by this.
  double local_search_divisor = 2;
  Work first_beam_work = kMillionUnits / 2;
  std::size_t first_beam_width = 8;
  std::size_t first_width_on_gpu = 1024;
  /// One beam in so many runs under the proof's target, and the others under the incumbent's limit.
  int beams_for_one_under_target = 3;
  /// A beam takes at most the memory limit divided by this.
  std::size_t beam_memory_divisor = 8;

  /// The proof has this much time before heuristics lead it or share its GPU.
  Work head_start = 100 * kMillionUnits;
  /// With a guide they lead while its target lies less than this share of the way from the bound to
  /// the goal.
  double far_share = 0.2;
  double blind_far_share = 0.5;  ///< While it is not known how its work grows.
  /// Leading heuristics get this many times the proof's time, and each kind at least its own share.
  double lead = 6;
  double guided_lead = 0.5;
  double local_search_lead = 0.1;
  /// Without a guide no goal counts as far before this much time.
  Work time_before_far = 1000 * kMillionUnits;
  /// A lead fades once the solve has taken this many times as long as up to the last gain.
  double patience = 8;
  double patience_on_gpu = 2;
};

/// For guided beams.
struct GuideTuning {
  std::size_t first_width = 4;
  std::size_t growth = 4;
  /// Neighbouring tilts differ by this factor, and none is more than so many steps from 1.
  double notch = 1.5;
  double most_notches = 7;
  /// Making a guide costs as much as so many labels in each stage.
  Work labels_for_tables = 16;
  /// The beams that choose the tilt for a user's are this many times narrower, and at most so wide.
  std::size_t pilot_divisor = 16;
  std::size_t widest_pilot = 1024;
  /// The local search from a beam's solution gets that beam's time divided by this.
  Work polish_divisor = 10;
};

/// For `Proof` and `Race`.
struct RaceTuning {
  /// The leader is on schedule up to this many times its expected work, or up to `least_probe`. In
  /// a probe each rival gets as much as the leader until then.
  Work tolerance = 4;
  Work least_probe = 20 * kMillionUnits;
  /// Each rival gets the leader's work beyond its schedule, divided by this.
  Work overrun_divisor = 8;
  /// Without a proof or a limit, the local search runs while it improves, at most so often.
  int runs_without_proof = 4;
  /// A resumed solve prepares its root again, in plans of growing effort. The first has the time
  /// left divided by this, and they go on while the search would still have this much time for each
  /// unit of theirs.
  Work resumed_root_divisor = 64;
  double resumed_search_ratio = 0.2;
};

/// For `RelaxedProof`.
struct RelaxedProofTuning {
  /// The relaxed problem's time for each unit of the whole's, while its best value is as high as
  /// the whole's,
  double closing_ratio = 10;
  /// or at least `near` of the way there from the whole's bound,
  double near_ratio = 2;
  double near = 0.8;
  /// or else while the whole has no better bound of its own, and after that.
  double leading_ratio = 0.5;
  double far_ratio = 0.1;
  /// Each try of a method that cannot pause gets this many times the work so far.
  Work allowance_growth = 8;
  /// Repairing a solution gets the time that went into it, divided by this.
  Work repair_divisor = 3;
};

/// For the searches.
struct SearchTuning {
  /// A turn is a quarter of the search's work so far, from this up to a slice.
  Work shortest_turn = kMillionUnits / 8;
  /// Each turn waits for the GPU, so its turns start longer, and grow twice as fast.
  Work shortest_gpu_turn = 2 * kMillionUnits;
  /// The CPU gives a search by stages up once the GPU has done this much, and twice as much as it.
  Work lead_of_gpu = 100 * kMillionUnits;

  /// A depth-first worker looks this often whether another needs labels.
  Work between_looks = kMillionUnits / 20;
  /// The parcels of labels that lie ready for the threads that have none.
  int stock = 2;
  /// The threads leave a depth-first search to a GPU that is this many times as fast as all of
  /// them.
  double dominance = 4;
  /// A GPU that stays slower than one thread for this long rests, until the search has run so many
  /// times as long as up to then. So does one that has run out of memory.
  Work trial = 100 * kMillionUnits;
  Work rest_factor = 8;
  /// A search stays on one GPU until it has done so many of that GPU's fullest steps.
  Work steps_before_sharing = 128;
  /// The labels that a GPU gives to one idle thread.
  std::size_t smallest_donation = 4;
  std::size_t largest_donation = 1 << 14;
  /// Busy ranks compare notes this often.
  Work between_exchanges = 4 * kMillionUnits;
};

/// For `Worker`.
struct WorkerTuning {
  /// The filter compares a label with at most so many others, except under `--plain`. Keeping a
  /// dominated label costs time and never correctness.
  int comparisons = 512;
  /// An unfiltered slice is this much work on the host, so that the stack stays in the cache.
  Work slice_work = 100'000;
  /// A slice's children take about this much at most, or a deep stack of wide labels would be huge.
  std::size_t slice_bytes = 256 << 10;
  /// The labels in a slice of a model that the device cannot search by itself (dive.hpp).
  std::size_t device_slice = 1 << 16;
  /// A stage is ordered by bound on its depth's first visits: in the first descents, and near the
  /// root.
  int ordered_visits = 256;
  /// A finished slice at least this large frees all but its links.
  std::size_t retired_bytes = 256 << 10;
  /// A search that passes the memory limit by this much, even in its smallest slices, gives up.
  std::size_t overdraft_bytes = 8 << 20;
  /// A step is small if it takes at most the memory limit divided by this.
  std::size_t small_step_divisor = 128;
  /// What a step costs besides its labels.
  Work step_overhead = 300;
};

/// For `EngineSet`. These are estimates.
struct SpreadTuning {
  /// The votes, launches and waits that spreading adds to a step.
  Work overhead = kMillionUnits / 3;
  /// What a shard sends in one unit of time: over PCIe to a peer, or by way of host memory.
  Work device_bytes_a_unit = 20;
  Work host_bytes_a_unit = 3;
  /// A stage that fits one shard is spread if that takes at most this share of the time.
  double margin = 0.85;
};

inline constexpr SpreadTuning kSpreadTuning;
inline constexpr TargetTuning kTargetTuning;
inline constexpr HeuristicTuning kHeuristicTuning;
inline constexpr GuideTuning kGuideTuning;
inline constexpr RaceTuning kRaceTuning;
inline constexpr RelaxedProofTuning kRelaxedProofTuning;
inline constexpr SearchTuning kSearchTuning;
inline constexpr WorkerTuning kWorkerTuning;
inline constexpr SchedulerTuning kSchedulerTuning;

}  // namespace stagewise::detail
