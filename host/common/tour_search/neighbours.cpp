#include "host/common/tour_search/neighbours.hpp"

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

void search_tree(const Distances& distances, const PointCloud& cloud, int count, const Stop& stop,
                 NearCities& result) {
  const KdTree tree(3, cloud);
  std::vector<std::uint32_t> found(count + 1);
  std::vector<double> squares(count + 1);
  for (int city = 0; city < distances.size() && (city % 256 != 0 || !stop.requested()); ++city) {
    tree.knnSearch(cloud.points[city].data(), found.size(), found.data(), squares.data());
    for (const std::uint32_t other : found) {
      if (std::cmp_not_equal(other, city))
        result.nearest[city].push_back(
            {distances(city, static_cast<int>(other)), static_cast<int>(other)});
    }
    std::sort(result.nearest[city].begin(), result.nearest[city].end());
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
      list.insert(std::find_if(list.begin(), list.end(),
                               [&](const Neighbour& known) { return known.length > length; }),
                  {length, other});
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
