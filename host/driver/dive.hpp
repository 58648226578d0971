// A device's part in an unfiltered search: a member of the team, like a worker, that keeps its
// labels and its counts on the device and runs while the host does other work.
#pragma once

#include "host/driver/frontier.hpp"
#include "host/driver/hardware.hpp"

namespace stagewise::detail {

class Dive {
 public:
  /// Null if the device cannot search this formulation by itself.
  static std::unique_ptr<Dive> open(const Formulation& formulation, Hardware& hardware);

  std::size_t size() const { return stack_->size(); }
  bool idle() const { return size() == 0; }

  /// The depth at which its last round took the most labels.
  int depth() const { return depth_; }

  /// How many cores its last round was worth.
  double speed() const { return speed_; }

  void load(const Frontier& frontier);

  /// Gives away the labels that it would expand next, in parts of this many.
  std::vector<Frontier> donate(std::size_t parts, std::size_t labels);
  Frontier snapshot() const;

  /// Queues about this much work, for a search that has done `worked` so far.
  void start(Work quota, Work worked);

  /// Waits for that, and fills in the pool and the statistics.
  void finish();

  /// No solution that it has yet to reach is below this.
  std::int64_t bound() const { return idle() ? kInfinity : least_bound_; }

  SolutionPool pool;
  SearchStatistics statistics;

 private:
  Dive(const Formulation& formulation, Hardware& hardware, std::unique_ptr<DeviceStack> stack)
      : formulation_(formulation), hardware_(hardware), stack_(std::move(stack)) {}

  const Formulation& formulation_;
  Hardware& hardware_;
  std::unique_ptr<DeviceStack> stack_;
  std::int64_t least_bound_ = kSmallest<std::int64_t>;
  int depth_ = 0;
  double speed_ = 1;
};

}  // namespace stagewise::detail
