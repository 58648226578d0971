#include "host/common/walk_graph.hpp"

namespace stagewise::detail {

WalkArcs::WalkArcs(const WalkGraph& graph, int most_memory_bits)
    : memory_bits(std::clamp(size_of(graph.low) - (graph.source == graph.sink ? 2 : 3), 0,
                             most_memory_bits)),
      leaving(graph.low.size()) {
  choose_neighbours(graph);
  list_arcs(graph);
}

// The nodes that a walk could most cheaply go to and come back from.
void WalkArcs::choose_neighbours(const WalkGraph& graph) {
  for (int node = 0; node < size_of(leaving); ++node) {
    Sequence nearest = sorted_by(size_of(leaving), [&](int other) {
      const bool returns = graph.step(node, other) >= 0 && graph.step(other, node) >= 0;
      return std::pair(!returns, graph.nearness(node, other) + graph.nearness(other, node));
    });
    std::erase_if(nearest, [&](int other) { return other == node || !graph.is_inner(other); });
    neighbours.insert(neighbours.end(), nearest.begin(), nearest.begin() + memory_bits);
  }
}

void WalkArcs::list_arcs(const WalkGraph& graph) {
  const auto bit_of = [&](int node, int neighbour) {
    int mask = 0;
    for (int bit = 0; bit < memory_bits; ++bit)
      mask |= (neighbours[node * memory_bits + bit] == neighbour ? 1 : 0) << bit;
    return mask;
  };
  for (int tail = 0; tail < size_of(leaving); ++tail) {
    for (int head = 0; head < size_of(leaving); ++head) {
      if (head == tail || !graph.is_inner(head) || !graph.is_inner(tail) ||
          graph.step(tail, head) < 0)
        continue;
      std::vector<std::uint8_t> projection{static_cast<std::uint8_t>(bit_of(head, tail))};
      for (int bit = 0; bit < memory_bits; ++bit) {
        const int kept = bit_of(head, neighbours[tail * memory_bits + bit]);
        for (int memory = 0; memory < 1 << bit; ++memory)
          projection.push_back(static_cast<std::uint8_t>(projection[memory] | kept));
      }
      const bool depends = bit_of(tail, head) != 0 || projection.back() != projection.front();
      leaving[tail].push_back(
          {head, graph.step(tail, head), bit_of(tail, head), size_of(projections), depends});
      projections.insert(projections.end(), projection.begin(),
                         depends ? projection.end() : projection.begin() + 1);
    }
  }
}

}  // namespace stagewise::detail
