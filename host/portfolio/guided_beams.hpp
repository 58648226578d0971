#pragma once

#include "host/portfolio/portfolio.hpp"

namespace stagewise::detail {

/// A series of beams of a problem's own guided formulation. They ignore the incumbent's limit, so
/// each gives a solution, and their values steer the guide: at each width they climb along its tilt
/// until both neighbours are worse, and then the width grows.
class GuidedBeams {
 public:
  GuidedBeams(Portfolio& portfolio, std::size_t first_width)
      : portfolio_(portfolio), width_(first_width) {}

  std::size_t width() const { return width_; }
  bool can_grow() const { return width_ < widest_; }
  /// About what the next will cost.
  Work work() const { return label_work_ * static_cast<Work>(width_); }

  /// The next beam of the series. There must be an incumbent.
  std::shared_ptr<Search> start(Slot& slot, Placement placement) {
    return start(slot, next_, width_, placement);
  }
  /// One of this width, with the best tilt so far.
  std::shared_ptr<Search> start_at(Slot& slot, std::size_t width) {
    return start(slot, centre_, width, Placement::kAsAsked);
  }

  /// Learns from a beam that is over, and offers its solution. Returns what that has gained.
  std::int64_t finish(Search& search);
  /// Runs the local search from that solution.
  std::int64_t polish(Slot& slot, const Search& search);

 private:
  struct Trial {
    double notch;  ///< The logarithm of a tilt, in steps.
    std::int64_t value;
  };

  std::shared_ptr<Search> start(Slot& slot, double notch, std::size_t width, Placement placement);
  void climb(std::int64_t value);

  Portfolio& portfolio_;
  std::size_t width_;
  std::size_t widest_ = SIZE_MAX;
  Work label_work_ = 0;  ///< Through all stages.
  int rounds_ = 0;
  double centre_ = 0;
  double next_ = 0;
  std::vector<Trial> trials_;  ///< At this width, by rising notch.
};

}  // namespace stagewise::detail
