#pragma once

#include "host/driver/dive.hpp"

namespace stagewise::detail {

/// The dives of one rank, one on each of its GPUs. They work in the same rounds, and between rounds
/// one that is running out takes every other label of the fullest.
class DiveTeam {
 public:
  /// Null if a device cannot search this formulation by itself.
  static std::unique_ptr<DiveTeam> open(const Formulation& formulation, Hardware& hardware);

  std::size_t size() const;
  bool idle() const { return size() == 0; }
  int depth() const { return fullest().depth(); }

  /// How many cores its last round was worth.
  double speed() const { return speed_; }

  /// Takes another rank's speed for its own until it has had a round.
  void assume_speed(double speed) { speed_ = speed; }

  /// The dive that work is given to, and taken from.
  Dive& fullest() const;

  /// Returns each dive's labels. A round that has been started must be finished first.
  std::vector<Frontier> snapshot() const;

  /// Queues about this much work in all, for a search that has done `worked` so far. If it throws
  /// `OutOfMemory`, no label is lost and nothing is running.
  void start(const SolutionPool& pool, Work quota, Work worked);

  /// Waits for that. Returns the dives that ran, with their pools and statistics.
  std::vector<const Dive*> finish();

  /// Whether some device had no room for its last round.
  bool is_cramped() const { return cramped_; }

  std::int64_t bound() const;

 private:
  DiveTeam(const Formulation& formulation, Hardware& hardware)
      : formulation_(formulation), hardware_(hardware) {}

  void balance(Work worked);

  const Formulation& formulation_;
  Hardware& hardware_;
  std::vector<std::unique_ptr<Dive>> dives_;  ///< By lane, as far as they have been needed.
  std::vector<Dive*> running_;
  double speed_ = 1;
  bool cramped_ = false;
};

}  // namespace stagewise::detail
