#include "host/problems/path/bound/walk_graph.hpp"

#include <span>

namespace stagewise::detail {
namespace {

/// The cycles of a walk. Each runs from a node to just before its next visit.
std::vector<std::span<const int>> cycles_in(const Sequence& walk) {
  std::vector<std::span<const int>> cycles;
  for (auto node = walk.begin(); node != walk.end(); ++node) {
    if (const auto again = std::find(node + 1, walk.end(), *node); again != walk.end())
      cycles.emplace_back(node, again);
  }
  return cycles;
}

}  // namespace

WalkArcs::WalkArcs(const WalkGraph& graph, int most_memory_bits) {
  const int nodes = size_of(graph.low);
  const int kept = std::clamp(nodes - (graph.source == graph.sink ? 2 : 3), 0, most_memory_bits);
  for (int node = 0; node < nodes; ++node) {
    Sequence nearest = sorted_by(nodes, [&](int other) {
      const bool returns = graph.step(node, other) >= 0 && graph.step(other, node) >= 0;
      return std::pair(!returns, graph.nearness(node, other) + graph.nearness(other, node));
    });
    std::erase_if(nearest, [&](int other) { return other == node || !graph.is_inner(other); });
    neighbours.emplace_back(nearest.begin(), nearest.begin() + kept);
  }
  list_arcs(graph);
}

WalkArcs::WalkArcs(const WalkGraph& graph, std::vector<Sequence> remembered)
    : neighbours(std::move(remembered)) {
  list_arcs(graph);
}

std::vector<Sequence> WalkArcs::mirrored_neighbours() const {
  std::vector<Sequence> mirrored = reversed(neighbours);
  for (Sequence& own : mirrored) {
    for (int& node : own) node = size_of(neighbours) - 1 - node;
  }
  return mirrored;
}

int WalkArcs::bit_of(int node, int other) const {
  const auto place = std::ranges::find(neighbours[node], other) - neighbours[node].begin();
  return place < bits(node) ? 1 << place : 0;
}

bool WalkArcs::admit(const Sequence& walk) const {
  return std::ranges::all_of(cycles_in(walk), [&](std::span<const int> cycle) {
    return std::ranges::any_of(cycle.subspan(1),
                               [&](int node) { return bit_of(node, cycle[0]) == 0; });
  });
}

bool WalkArcs::forbid_cycles(const WalkGraph& graph, const std::vector<Sequence>& walks,
                             int most_memories) {
  for (int node = 0; node < size_of(neighbours); ++node) most_memories -= 1 << bits(node);
  bool grown = false;
  for (const Sequence& walk : walks) {
    std::vector<std::span<const int>> cycles = cycles_in(walk);
    std::ranges::stable_sort(cycles, {}, [](std::span<const int> cycle) { return cycle.size(); });
    for (const std::span<const int> cycle : cycles) {
      if (!admit(walk)) break;
      std::int64_t more = 0;
      for (const int node : cycle.subspan(1)) {
        if (bit_of(node, cycle[0]) == 0)
          more += bits(node) == WalkMemory::kMostBits ? kLargest<int> : 1 << bits(node);
      }
      if (more > most_memories) continue;
      most_memories -= static_cast<int>(more);
      for (const int node : cycle.subspan(1)) {
        if (bit_of(node, cycle[0]) == 0) neighbours[node].push_back(cycle[0]);
      }
      grown = true;
    }
  }
  if (grown) list_arcs(graph);
  return grown;
}

void WalkArcs::list_arcs(const WalkGraph& graph) {
  leaving.assign(neighbours.size(), {});
  projections.clear();
  for (int tail = 0; tail < size_of(leaving); ++tail) {
    for (int head = 0; head < size_of(leaving); ++head) {
      if (head == tail || !graph.is_inner(head) || !graph.is_inner(tail) ||
          graph.step(tail, head) < 0)
        continue;
      const bool depends = std::ranges::any_of(
          neighbours[tail], [&](int other) { return other == head || bit_of(head, other) != 0; });
      const int first = size_of(projections);
      leaving[tail].push_back({head, graph.step(tail, head), bit_of(tail, head), first, depends});
      projections.push_back(static_cast<std::uint8_t>(bit_of(head, tail)));
      for (int bit = 0; depends && bit < bits(tail); ++bit) {
        const int kept = bit_of(head, neighbours[tail][bit]);
        for (int memory = 0; memory < 1 << bit; ++memory)
          projections.push_back(static_cast<std::uint8_t>(projections[first + memory] | kept));
      }
    }
  }
}

WalkMemory WalkArcs::view(TableStore& tables) const {
  Sequence padded;
  Sequence counts;
  for (const Sequence& own : neighbours) {
    padded.insert(padded.end(), own.begin(), own.end());
    counts.push_back(size_of(own));
    padded.resize(counts.size() * WalkMemory::kMostBits);
  }
  return {tables.keep_as<std::int16_t>(padded), tables.keep_as<std::uint8_t>(counts)};
}

}  // namespace stagewise::detail
