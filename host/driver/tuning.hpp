// The numbers that steer a solve. They decide how long it takes, and which of several optima it
// finds, but never the optimal value.
#pragma once

#include <cstddef>

#include "host/driver/work.hpp"

namespace stagewise::detail {

/// For `TargetSchedule`.
struct TargetTuning {
  /// The first try at the final target gets this much, and this share of the work before it.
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
  /// A limit that a plan chose gets this share of all the work before it, while plans can improve.
  double chosen_share = 0.5;
  /// A goal is far if it is expected to take this many times all the work so far.
  double far_goal = 200;
};

/// For `PrimalHeuristics`. The local search's share is the problem's own choice.
struct HeuristicTuning {
  /// Of the solve's time.
  double beam_share = 0.12;
  double sole_beam_share = 0.7;  ///< For a problem that has no local search.
  Work first_beam_work = kMillionUnits / 2;
  std::size_t first_beam_width = 8;
  /// One beam in so many runs under the proof's target, and the others under the incumbent's limit.
  int beams_for_one_under_target = 3;
  /// A beam takes at most the memory limit divided by this.
  std::size_t beam_memory_divisor = 8;
  /// A share is divided by one plus this for each run in a row that has found nothing,
  double decay = 0.5;
  double most_decay = 4;  ///< but by no more than this.
  /// A local search restarts from the incumbent after this much work, and the proof gets a turn.
  Work longest_local_search = 2000 * kMillionUnits;
  /// No goal counts as far before this much work.
  Work work_before_far = 2000 * kMillionUnits;
};

/// For `GuidedBeams`.
struct GuideTuning {
  std::size_t first_width = 4;
  std::size_t growth = 4;
  /// Neighbouring tilts differ by this factor, and none is more than so many steps from 1.
  double notch = 1.5;
  double most_notches = 7;
  /// Making a guide costs as much as so many labels in each stage.
  Work labels_for_tables = 16;
  /// It takes both of these for a stage to keep one more thread busy.
  Work step_work_for_thread = 200'000;
  std::size_t labels_for_thread = 128;
  /// The beams that choose the tilt for a user's are this many times narrower, and at most so wide.
  std::size_t pilot_divisor = 16;
  std::size_t widest_pilot = 1024;
  /// The local search from a beam's solution gets that beam's work divided by this.
  Work polish_divisor = 10;
  /// The proof is far while its target lies less than this share of the way from the bound to the
  /// goal.
  double far_share = 0.2;
  double blind_far_share = 0.5;  ///< While it is not known how its work grows.
  /// The heuristics then get this share of the time, and each kind at least its own share of that.
  double leading_share = 0.85;
  double guided_lead = 0.5;
  double local_search_lead = 0.1;
  /// The proof has this much to itself, so that they do not hold up a short one.
  Work head_start = 100 * kMillionUnits;
  /// They stop leading once the solve has taken this many times as long as up to their last gain.
  Work patience = 32;
  /// One run of the local search is then the solve so far divided by this.
  Work local_search_divisor = 8;
};

/// For `Race`.
struct RaceTuning {
  /// A search's turn is a quarter of its work so far, within these. Between turns the driver runs
  /// heuristics, reports progress and saves.
  Work shortest_turn = kMillionUnits / 8;
  Work longest_turn = 50 * kMillionUnits;
  /// Each turn waits for the device, so its turns start longer and grow twice as fast.
  Work shortest_device_turn = 2 * kMillionUnits;
  /// The leader is on schedule up to this many times its expected work, or up to `least_probe`. In
  /// a probe each rival gets as much as the leader until then.
  Work tolerance = 4;
  Work least_probe = 20 * kMillionUnits;
  /// Each rival gets the leader's work beyond its schedule, divided by this.
  Work overrun_divisor = 8;
  /// An expected work above this many times all the work so far is not believed.
  Work most_forecast = 3;
};

/// For `RelaxedProof`.
struct RelaxationTuning {
  /// Its work for each unit of the whole's, while its best value is as high as the whole's,
  double closing_ratio = 10;
  /// or at least `near` of the way there from the whole's bound,
  double near_ratio = 2;
  double near = 0.8;
  /// or else while the whole has no better bound of its own, and after that.
  double leading_ratio = 0.5;
  double far_ratio = 0.1;
  /// Each try of a method that cannot pause gets this many times the work so far.
  Work allowance_growth = 8;
  /// Repairing a solution gets the work that went into it, divided by this.
  Work repair_divisor = 3;
};

/// For `Search` and `DiveTeam`.
struct TeamTuning {
  /// A round halves when a worker ran out of labels in the last one, and else doubles.
  Work shortest_round = kMillionUnits / 16;
  Work longest_round = 8 * kMillionUnits;
  /// Under `auto`, each thread does this much before a dive is worth setting up.
  Work work_before_dive = 2 * kMillionUnits;
  /// A dive ends after so many rounds in a row in which it was slower than the workers.
  int most_slow_rounds = 4;
  /// A search stays on one GPU until it has done so many of that GPU's fullest steps.
  Work steps_before_sharing = 128;
  /// A dive takes half of another's labels once that has this many times its own.
  std::size_t uneven_stacks = 8;
  /// A dive that runs out waits for the end of the round. So with several GPUs a round is at most
  /// the search so far divided by this, or else takes this long.
  Work shared_round_divisor = 16;
  Work shortest_shared_round = kMillionUnits;
  /// The labels that a dive gives to one idle worker, or to a rank that has no dive.
  std::size_t first_donation = 8;
  std::size_t smallest_donation = 4;
  std::size_t largest_donation = 1 << 14;
};

/// For `Worker`.
struct WorkerTuning {
  /// The filter compares a label with at most so many others, except under `--plain`. Keeping a
  /// dominated label costs time and never correctness.
  int comparisons = 512;
  /// An unfiltered slice is this much work on the host, so that the stack stays in the cache.
  Work slice_work = 100'000;
  /// Its children take about this much at most, or a deep stack of wide labels would be huge.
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
  /// What a step costs besides its labels.
  Work step_overhead = 300;
};

/// For `Hardware` and `Dive`. These are the simulator's estimates, in units of one core's work.
struct DeviceTuning {
  /// Starting a context, loading the kernels and checking them against the CPU are taken to need
  /// about 0.4 s. `auto` waits for three times that, as both it and the forecast are rough.
  Work repaying_time = 1200 * kMillionUnits;
  /// It opens one GPU then, and a process's others once the work would keep that one busy for this.
  Work repaying_time_for_more = 2000 * kMillionUnits;
  /// The launches and the two waits of a filtered step.
  Work step_overhead = kMillionUnits / 10;
  /// The wait for a dive's round, and each of its launches.
  Work round_overhead = kMillionUnits / 50;
  Work launch_overhead = kMillionUnits / 150;
  /// One thread of a device takes this many times as long for a label as a core does.
  Work thread_slowness = 200;
  /// One in so many of the resident threads keeps a device busy.
  std::size_t resident_for_each_busy = 4;
  /// Up to here a device's work counts in full towards the heuristics' shares, so that it does not
  /// cut their first runs short.
  Work grace = 250 * kMillionUnits;
};

/// For `EngineSet`. These are estimates too.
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
inline constexpr RelaxationTuning kRelaxationTuning;
inline constexpr TeamTuning kTeamTuning;
inline constexpr WorkerTuning kWorkerTuning;
inline constexpr DeviceTuning kDeviceTuning;

}  // namespace stagewise::detail
