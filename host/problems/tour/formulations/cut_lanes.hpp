#pragma once

#include "host/problems/tour/formulations/frontier_schedule.hpp"
#include "kernels/models/tour/frontier_tour.hpp"

namespace stagewise::detail {

/// The tables with which `FrontierTour` follows the cuts. A cut has lanes from the first stage that
/// could cross it until just after the last. A cut that finds no room adds nothing to the bound.
struct CutLanes {
  CutLanes(const ReducedGraph& graph, const FrontierSchedule& schedule);

  int words = 0;
  std::int64_t root_spent = 0;  ///< The slack that the forced edges leave.
  std::vector<LaneCut> cuts;
  std::vector<Crossing> crossings;
  std::vector<std::uint32_t> first_crossing;  ///< For each edge in the stages' order, and one more.
  std::vector<LaneWord> lanes;
  std::vector<std::uint16_t> lane_cuts;
  std::vector<LaneChunk> members;
};

}  // namespace stagewise::detail
