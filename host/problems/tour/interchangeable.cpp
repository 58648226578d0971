#include "host/problems/tour/interchangeable.hpp"

#include <unordered_map>

#include "host/methods/twins.hpp"
#include "host/support/random.hpp"

namespace stagewise::detail {
namespace {

constexpr int kMostCitiesToCompare = 1500;

}  // namespace

std::vector<Sequence> interchangeable_cities(const Distances& distances) {
  std::vector<Sequence> groups;
  // Only cities whose rows hold the same numbers are compared.
  std::unordered_multimap<std::uint64_t, int> by_row;
  for (int city = 0; city < distances.size(); ++city) {
    std::uint64_t hash = city;
    if (distances.size() <= kMostCitiesToCompare) {
      hash = 0;
      for (int other = 0; other < distances.size(); ++other)
        hash += Random(distances(city, other)).next();
    }
    const auto [first, last] = by_row.equal_range(hash);
    const auto known = std::find_if(first, last, [&](const auto& entry) {
      return swap_changes_no_arc(distances.size(), city, groups[entry.second][0], distances);
    });
    if (known != last) {
      groups[known->second].push_back(city);
    } else {
      by_row.emplace(hash, size_of(groups));
      groups.push_back({city});
    }
  }
  return groups;
}

Arcs arcs_without_symmetry(const Distances& distances) {
  const std::vector<Sequence> groups = interchangeable_cities(distances);
  if (groups.size() == 1 || size_of(groups) == distances.size()) return {};
  Grid<char> arcs(distances.size(), distances.size(), 1);
  for (const Sequence& group : groups) {
    for (int from = 0; from < size_of(group); ++from) {
      for (int to = 0; to < size_of(group); ++to)
        arcs(group[from], group[to]) =
            static_cast<char>(to == from + 1 || (distances.symmetric() && from == to + 1));
    }
  }
  return {std::move(arcs)};
}

}  // namespace stagewise::detail
