#include "host/problems/tour/bound/tour_cut.hpp"

#include "host/support/random.hpp"

namespace stagewise::detail {

std::uint64_t TourCut::hash() const {
  std::uint64_t total = 0;
  for (const Sequence& set : sets) {
    std::uint64_t sum = 0;
    for (const int node : set) sum += Random(node).next();
    total += Random(sum).next();
  }
  return total;
}

bool TourCut::is_valid(int nodes) const {
  if (sets.empty() || (teeth() > 0 && (teeth() < 3 || teeth() % 2 == 0))) return false;
  constexpr char kInHandle = 1;
  constexpr char kInTooth = 2;
  std::vector<char> places(nodes);
  for (const Sequence& set : sets) {
    const char place = &set == sets.data() ? kInHandle : kInTooth;
    int in_handle = 0;
    for (const int node : set) {
      if ((places[node] & place) != 0) return false;
      in_handle += places[node] & kInHandle;
      places[node] |= place;
    }
    if (set.empty() || size_of(set) == nodes) return false;
    if (place == kInTooth && (in_handle == 0 || in_handle == size_of(set))) return false;
  }
  return true;
}

}  // namespace stagewise::detail
