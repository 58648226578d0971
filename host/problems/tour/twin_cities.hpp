// Cities at one place, with no distance between them and the same distances to all others, give a
// search countless equal tours. They become one city, and each distance becomes that of the
// shortest way through such places, since a second visit may be a short cut where the triangle
// inequality fails.
//
// The merged instance is a relaxation, as it allows any number of visits. But three visits cut a
// tour into three loops, which may be joined in any order and direction. Unless the place is a
// short cut between every two of three cities, two of the loops can be joined directly at no cost.
// Two visits are therefore enough for such a place.
#pragma once

#include "host/problems/distances.hpp"

namespace stagewise::detail {

class TwinCities {
 public:
  /// Nothing if no cities of this symmetric instance can be merged, or finding out would take long.
  static std::optional<TwinCities> find(const Distances& distances);

  /// The distances between the places. Only the first call gets them.
  Matrix take_merged_distances() { return std::move(merged_); }
  int place_of(int city) const { return place_of_[city]; }

  // From a cycle of cities to one of places, and back. Neither makes a cycle longer.
  Sequence merge(const Sequence& cities) const;
  Sequence expand(const Sequence& places) const;

 private:
  explicit TwinCities(const Distances& distances) : distances_(&distances) {}

  std::int64_t direct(int one, int other) const {
    return (*distances_)(cities_[one][0], cities_[other][0]);
  }
  void close_over_twins();
  void append_way(int from, int to, Sequence& walk) const;
  void drop_a_visit(int place, Sequence& walk) const;

  const Distances* distances_;
  std::vector<Sequence> cities_;  ///< Of each place.
  Sequence place_of_;
  Matrix merged_;
  Grid<int> via_;  ///< A place on the shortest way, or -1.
};

}  // namespace stagewise::detail
