// A device's part in an unfiltered search: a member of the team, like a worker, that keeps its
// labels and its counts on the device and runs while the host does other work.
#pragma once

#include "host/driver/frontier.hpp"
#include "host/driver/hardware.hpp"

namespace stagewise::detail {

class Dive {
 public:
  /// Null if the device cannot search this formulation by itself.
  static std::unique_ptr<Dive> open(const Formulation& formulation, Hardware& hardware,
                                    std::size_t lane);

  const Device& device() const { return device_; }
  std::size_t size() const { return stack_->size(); }
  bool idle() const { return size() == 0; }

  /// Whether a second device would repay the cost of sharing, in a search that has done `worked`.
  bool has_plenty(Work worked) const;

  /// The depth at which its last round took the most labels.
  int depth() const { return depth_; }

  /// How long its last round took, as the work that one core does in that time.
  double round_time() const { return round_time_; }

  void load(const Frontier& frontier);

  /// Gives away the labels that it would expand next, in parts of this many.
  std::vector<Frontier> donate(std::size_t parts, std::size_t labels);
  Frontier snapshot() const;

  /// Takes every other label of a dive of this rank, by a copy between the devices if `direct`.
  void take_half(Dive& donor, bool direct);

  /// The same between ranks. Labels that the device has no room for are returned.
  std::string give_half() { return stack_->give_half(); }
  std::optional<Frontier> take(std::string_view half);

  /// Queues about this much work, for a search that has done `worked` so far.
  void start(Work quota, Work worked);

  /// Waits for that, and fills in the pool and the statistics.
  void finish();

  /// No solution that it has yet to reach is below this.
  std::int64_t bound() const { return idle() ? kInfinity : least_bound_; }

  SolutionPool pool;
  SearchStatistics statistics;

 private:
  Dive(const Formulation& formulation, Hardware& hardware, const Device& device,
       std::unique_ptr<DeviceStack> stack)
      : formulation_(formulation), hardware_(hardware), device_(device), stack_(std::move(stack)) {}

  const Formulation& formulation_;
  Hardware& hardware_;
  const Device& device_;
  std::unique_ptr<DeviceStack> stack_;
  std::int64_t least_bound_ = kSmallest<std::int64_t>;
  int depth_ = 0;
  double round_time_ = 1;
};

}  // namespace stagewise::detail
