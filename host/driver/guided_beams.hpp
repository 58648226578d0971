#pragma once

#include "host/driver/incumbent.hpp"

namespace stagewise::detail {

/// Beams of a problem's own guided formulation. They ignore the incumbent's limit, so each gives a
/// solution, and their values steer the guide: at each width they climb along its tilt until both
/// neighbours are worse, and then the width grows.
class GuidedBeams {
 public:
  GuidedBeams(const Searchable& problem, Incumbent& incumbent)
      : problem_(problem), incumbent_(incumbent) {}

  bool are_possible() const { return problem_.has_guide() && incumbent_.best() != nullptr; }

  /// About what the next beam will take of the solve's time.
  Work effort(const Hardware& hardware) const;
  /// The share of the threads that it will keep busy.
  double occupancy(const Hardware& hardware) const {
    const auto pieces = static_cast<double>(
        std::min<Work>(step_work() / kGuideTuning.step_work_for_thread,
                       static_cast<Work>(width_ / kGuideTuning.labels_for_thread)));
    const auto threads = static_cast<double>(hardware.all_threads());
    return std::clamp(pieces, 1.0, threads) / threads;
  }
  bool fills_device(const Hardware& hardware) const {
    return hardware.sends(width_, step_work(), Placement::kWhereFaster);
  }

  /// Returns its solution, unless it was stopped or ran out of memory.
  std::optional<Found> run_next(Hardware& hardware);

  /// One beam of the user's width, after narrower ones have chosen its tilt.
  std::optional<Found> run_at(std::size_t width, Hardware& hardware);

 private:
  struct Trial {
    double notch;  ///< The logarithm of a tilt, in steps.
    std::int64_t value;
  };

  std::optional<Found> run(double notch, std::size_t width, Placement placement,
                           Hardware& hardware);
  Work step_work() const { return label_work_ * static_cast<Work>(width_); }
  void climb(std::int64_t value);

  const Searchable& problem_;
  Incumbent& incumbent_;
  std::size_t width_ = kGuideTuning.first_width;
  std::size_t widest_ = SIZE_MAX;
  Work label_work_ = 0;
  Work stages_ = 0;
  int rounds_ = 0;
  double centre_ = 0;
  double next_ = 0;
  std::vector<Trial> trials_;  ///< At this width, by rising notch.
};

}  // namespace stagewise::detail
