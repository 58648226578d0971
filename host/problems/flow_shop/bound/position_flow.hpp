// Proposes the flow and the prices of position_relaxation.hpp. Each cell divides its flow between
// the two cells before it, and Adam's steps turn that towards the longer path under an assignment
// that Sinkhorn's scaling makes softly, and less so with each step. No bound depends on how well
// this works.
#pragma once

#include "host/engine/engine.hpp"
#include "host/support/lists.hpp"

namespace stagewise::detail {

/// A row for each job: its durations, its release date, and minus its due date.
struct PositionData {
  Matrix jobs;
  bool tardy;  ///< An early end costs nothing.

  int machines() const { return jobs.columns - 2; }
};

/// The flow that multiplies each column of the data at each position, and what crosses into each.
template <class Number>
struct PositionFlow {
  Grid<Number> through;
  Grid<Number> crossing;
};

/// `part(flow, position, column)` is what goes to the position before, of a machine's flow; or in
/// the column after the machines, what ends at the position, of `unit`. The rest of a machine's
/// goes to the machine before it, or to the release date, so all flow is conserved.
template <class Number, class Part>
PositionFlow<Number> trace_flow(const PositionData& data, Number unit, Part&& part) {
  const int machines = data.machines();
  PositionFlow<Number> flow{{data.jobs.rows, machines + 2}, {data.jobs.rows + 1, machines}};
  for (int position = data.jobs.rows; position-- > 0;) {
    Number rising = data.tardy ? part(unit, position, machines) : unit;
    flow.through(position, machines + 1) = rising;
    for (int machine = machines; machine-- > 0;) {
      const Number all = flow.through(position, machine) =
          rising + flow.crossing(position + 1, machine);
      flow.crossing(position, machine) = position > 0 ? part(all, position, machine) : 0;
      rising = all - flow.crossing(position, machine);
    }
    flow.through(position, machines) = rising;
  }
  return flow;
}

struct FlowProposal {
  Grid<float> shares;  ///< The share of each flow, from 0 to 1, that is `trace_flow`'s part.
  std::vector<double> job_price;
};

FlowProposal propose_flow(const PositionData& data, int steps, const Stop& stop);

}  // namespace stagewise::detail
