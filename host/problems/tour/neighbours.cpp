#include "host/problems/tour/neighbours.hpp"

#include <cmath>
#include <nanoflann.hpp>
#include <utility>

namespace stagewise::detail {
namespace {

/// The cities as nanoflann reads them.
struct PointCloud {
  std::vector<Point> points;

  std::size_t kdtree_get_point_count() const { return points.size(); }
  double kdtree_get_pt(std::size_t index, std::size_t axis) const { return points[index][axis]; }
  template <class Box>
  bool kdtree_get_bbox(Box& /*box*/) const {
    return false;
  }
};

using KdTree = nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, PointCloud>,
                                                   PointCloud, 3, std::uint32_t>;

int quadrant_of(const Point& centre, const Point& point) {
  return (point[0] > centre[0] ? 1 : 0) + (point[1] > centre[1] ? 2 : 0);
}

/// Collects the nearest point in one quadrant, and gives up if many in others come first.
struct QuadrantSearch {
  using DistanceType = double;

  const PointCloud& cloud;
  const Point& centre;
  int quadrant;
  int patience = 400;
  int nearest = -1;
  double least = std::numeric_limits<double>::max();

  // NOLINTBEGIN(readability-identifier-naming): nanoflann's names
  bool addPoint(double square, std::uint32_t index) {
    if (square > 0 && square < least && quadrant_of(centre, cloud.points[index]) == quadrant) {
      least = square;
      nearest = static_cast<int>(index);
    }
    return --patience > 0;
  }
  double worstDist() const { return least; }
  // NOLINTEND(readability-identifier-naming)
  bool full() const { return true; }
  void sort() const {}
};

void search_tree(const Distances& distances, const PointCloud& cloud, int count, const Stop& stop,
                 NearCities& result) {
  const KdTree tree(3, cloud);
  std::vector<std::uint32_t> found(count + 1);
  std::vector<double> squares(count + 1);
  for (int city = 0; city < distances.size() && (city % 256 != 0 || !stop.requested()); ++city) {
    const Point& centre = cloud.points[city];
    std::vector<Neighbour>& list = result.nearest[city];
    tree.knnSearch(centre.data(), found.size(), found.data(), squares.data());
    std::array<bool, 4> covered{};
    for (const std::uint32_t index : found) {
      const auto other = static_cast<int>(index);
      if (other == city) continue;
      list.push_back({distances(city, other), other});
      covered[quadrant_of(centre, cloud.points[other])] = true;
    }
    // At the rim of a cluster the nearest cities are all its own.
    for (int quadrant = 0; quadrant < 4; ++quadrant) {
      QuadrantSearch search{cloud, centre, quadrant};
      if (!covered[quadrant]) tree.findNeighbors(search, centre.data(), {});
      if (search.nearest >= 0) list.push_back({distances(city, search.nearest), search.nearest});
    }
    std::sort(list.begin(), list.end());
    result.beyond[city] = distances.least_for_chord(std::sqrt(squares.back()));
  }
}

void search_rows(const Distances& distances, int count, const Stop& stop, NearCities& result) {
  const int cities = distances.size();
  for (int city = 0; city < cities && (city % 16 != 0 || !stop.requested()); ++city) {
    std::vector<Neighbour>& list = result.nearest[city];
    // Ties go to the cities that follow, so that they do not all go to the same few.
    for (int step = 1; step < cities; ++step) {
      const int other = city + step - (city + step < cities ? 0 : cities);
      const std::int64_t length = distances(city, other);
      if (size_of(list) == count && length >= list.back().length) continue;
      if (size_of(list) == count) list.pop_back();
      list.insert(std::ranges::upper_bound(list, length, {}, &Neighbour::length), {length, other});
    }
    result.beyond[city] = list.back().length;
  }
}

}  // namespace

NearCities::NearCities(const Distances& distances, int count, const Stop& stop)
    : nearest(distances.size()),
      beyond(distances.size(), distances.any_negative() ? -distances.longest() : 0) {
  count = std::min(count, distances.size() - 1);
  if (const PointCloud cloud{distances.embedding()}; cloud.points.empty()) {
    search_rows(distances, count, stop, *this);
  } else {
    search_tree(distances, cloud, count, stop, *this);
  }
}

std::vector<std::pair<int, int>> NearCities::shortest_arcs(int count) const {
  std::vector<std::pair<Neighbour, int>> arcs;
  for (int city = 0; city < size_of(nearest); ++city) {
    for (int rank = 0; rank < std::min(count, size_of(nearest[city])); ++rank)
      arcs.emplace_back(nearest[city][rank], city);
  }
  std::sort(arcs.begin(), arcs.end());
  std::vector<std::pair<int, int>> pairs;
  pairs.reserve(arcs.size());
  for (const auto& [to, from] : arcs) pairs.emplace_back(from, to.city);
  return pairs;
}

}  // namespace stagewise::detail
