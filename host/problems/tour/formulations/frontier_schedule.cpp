#include "host/problems/tour/formulations/frontier_schedule.hpp"

#include <queue>

namespace stagewise::detail {

FrontierSchedule::FrontierSchedule(const ReducedGraph& graph, const Sequence& order)
    : slot_of(graph.duals->graph().size(), -1), entry_of(slot_of) {
  Sequence position(slot_of.size());
  for (int place = 0; place < size_of(order); ++place) {
    position[order[place]] = place;
    stages.push_back({order[place], {}, {}});
  }
  Sequence unsettled(slot_of.size());
  for (const int index :
       sorted_by(size_of(graph.edges), [&](int at) { return graph.edges[at].cost; })) {
    const ReducedGraph::Edge& edge = graph.edges[index];
    const auto [first, last] = std::minmax(position[edge.one], position[edge.other]);
    stages[first].edges.push_back({order[first], order[last], edge.cost});
    ++unsettled[edge.one];
    ++unsettled[edge.other];
  }
  std::erase_if(stages, [](const Stage& stage) { return stage.edges.empty(); });

  std::priority_queue<int, Sequence, std::greater<>> vacant;
  for (int depth = 0; depth < size_of(stages); ++depth) {
    Stage& stage = stages[depth];
    const auto admit = [&](int node) {
      if (entry_of[node] >= 0) return;
      if (vacant.empty()) vacant.push(slots++);
      slot_of[node] = vacant.top();
      vacant.pop();
      entry_of[node] = depth;
      stage.entering.push_back(node);
    };
    for (const PricedEdge& edge : stage.edges) {
      for (const int node : {edge.one, edge.other}) {
        admit(node);
        admit(graph.forced.far_end(node));
      }
    }
    for (const PricedEdge& edge : stage.edges) {
      for (const int node : {edge.one, edge.other}) {
        if (--unsettled[node] == 0) vacant.push(slot_of[node]);
      }
    }
  }
}

}  // namespace stagewise::detail
