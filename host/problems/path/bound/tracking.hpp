// Chooses the nodes that `OrderedWalks` tracks, and its multipliers. It starts with none, and keeps
// adding those whose precedences the cheapest walks break most often. The walks' memories start
// empty too, and grow where those walks have cycles.
#pragma once

#include <array>

#include "host/methods/multipliers.hpp"
#include "host/problems/path/bound/ordered_walks.hpp"

namespace stagewise::detail {

/// What `ConstrainedPath` needs to bound one direction. At most one kind of walks applies.
struct PathBound {
  TableStore tables;
  WalkBound walks{};
  OrderedWalkBound ordered_walks{};
  Numbers multipliers;
  int unit_bits = 0;
};

class Tracking {
 public:
  /// Tracking suits a network with precedences and no windows, and fits where the memory has room
  /// for a few phases.
  static bool suits(const Network& network);
  static bool fits(const Network& network, std::size_t memory);

  /// `multipliers` are good ones for walks that track nothing, in a unit of their own.
  Tracking(const Network& network, Numbers multipliers, int their_unit_bits, std::size_t memory);

  /// `target` is a value that the bound cannot pass, and `budget` all the work of the solve so far.
  /// Returns the work done.
  Work tighten(std::int64_t target, Work budget, const HostContext& host);

  std::int64_t bound() const { return multipliers_.whole_bound(unit_bits_); }
  bool is_rounded() const { return unit_bits_ < 0; }
  /// The most that the tracking and the formulations which use it hold at once.
  std::size_t bytes() const;
  /// The bound for one direction. Empty if a stop came before it was first made.
  const PathBound& table(bool backward) const { return tables_[backward ? 1 : 0]; }

 private:
  void blame(const Sequence& walk);
  bool track_more(const Stop& stop);
  Work publish(const HostContext& host);

  Network network_;
  int unit_bits_;
  int most_phases_;
  Multipliers multipliers_;
  WalkGraph graph_;
  WalkArcs arcs_;
  Sequence tracked_;
  int phases_ = 1;
  bool growing_ = true;
  int steps_ = 0;
  Work spent_ = 0;
  std::vector<double> blame_;
  std::array<PathBound, 2> tables_;
};

}  // namespace stagewise::detail
