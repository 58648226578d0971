#include "host/problems/tour/heuristic/patching.hpp"

namespace stagewise::detail {
namespace {

Sequence smallest_cycle(const Sequence& successors) {
  Sequence smallest;
  std::vector<char> seen(successors.size());
  for (int first = 0; first < size_of(successors); ++first) {
    Sequence cycle;
    for (int city = first; seen[city] == 0; city = successors[city]) {
      seen[city] = 1;
      cycle.push_back(city);
    }
    if (!cycle.empty() && (smallest.empty() || cycle.size() < smallest.size()))
      smallest = std::move(cycle);
  }
  return smallest;
}

}  // namespace

Sequence patch_cycles(const Distances& distances, Sequence successors, const Stop& stop) {
  while (!stop.requested()) {
    Sequence cycle = smallest_cycle(successors);
    if (cycle.size() == successors.size()) return cycle;
    std::vector<char> inside(successors.size());
    for (const int city : cycle) inside[city] = 1;
    std::tuple best(kLargest<std::int64_t>, 0, 0);
    for (const int one : cycle) {
      for (int other = 0; other < size_of(successors); ++other) {
        if (inside[other] != 0) continue;
        best = std::min(best,
                        {distances(one, successors[other]) + distances(other, successors[one]) -
                             distances(one, successors[one]) - distances(other, successors[other]),
                         one, other});
      }
    }
    std::swap(successors[std::get<1>(best)], successors[std::get<2>(best)]);
  }
  return {};
}

}  // namespace stagewise::detail
