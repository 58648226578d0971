#include "host/problems/tour/twin_cities.hpp"

#include "host/methods/word_sets.hpp"
#include "host/problems/tour/interchangeable.hpp"

namespace stagewise::detail {
namespace {

/// Each place with twins takes a pass over all pairs of cities.
constexpr Work kMostPairs = 200 * kMillionUnits;

bool are_at_one_place(const Distances& distances, const Sequence& group) {
  if (group.size() < 2 || distances(group[0], group[1]) != 0) return false;
  for (int city = 0; city < distances.size(); ++city) {
    if (distances(group[0], city) < 0) return false;
  }
  return true;
}

bool is_short_cut_among_three(const Distances& distances, int hub) {
  const int words = words_for(distances.size());
  Grid<Word> shortened(distances.size(), words);
  for (int one = 0; one < distances.size(); ++one) {
    for (int other = 0; other < one; ++other) {
      if (distances(hub, one) + distances(hub, other) >= distances(one, other)) continue;
      for (int word = 0; word < words; ++word) {
        if ((shortened(one, word) & shortened(other, word)) != 0) return true;
      }
      add_bit(&shortened(one, 0), other);
    }
  }
  return false;
}

}  // namespace

std::optional<TwinCities> TwinCities::find(const Distances& distances) {
  const std::vector<Sequence> groups = interchangeable_cities(distances);
  TwinCities twins(distances);
  Work pairs = 0;
  for (const Sequence& group : groups) {
    const bool at_one_place = are_at_one_place(distances, group);
    if (at_one_place) pairs += Work{distances.size()} * distances.size();
    if (at_one_place && pairs <= kMostPairs && !is_short_cut_among_three(distances, group[0])) {
      twins.cities_.push_back(group);
    } else {
      for (const int city : group) twins.cities_.push_back({city});
    }
  }
  if (size_of(twins.cities_) == distances.size() || twins.cities_.size() < 3) return std::nullopt;
  twins.place_of_.resize(distances.size());
  for (int place = 0; place < size_of(twins.cities_); ++place) {
    for (const int city : twins.cities_[place]) twins.place_of_[city] = place;
  }
  twins.close_over_twins();
  return twins;
}

void TwinCities::close_over_twins() {
  const int places = size_of(cities_);
  merged_ = Matrix(places, places);
  via_ = Grid<int>(places, places, -1);
  for (int one = 0; one < places; ++one) {
    for (int other = 0; other < places; ++other) merged_(one, other) = direct(one, other);
  }
  for (int hub = 0; hub < places; ++hub) {
    for (int one = 0; cities_[hub].size() > 1 && one < places; ++one) {
      for (int other = 0; other < places; ++other) {
        const std::int64_t length = merged_(one, hub) + merged_(hub, other);
        if (length >= merged_(one, other)) continue;
        merged_(one, other) = length;
        via_(one, other) = hub;
      }
    }
  }
}

Sequence TwinCities::merge(const Sequence& cities) const {
  Sequence places;
  std::vector<char> seen(cities_.size());
  for (const int city : cities) {
    if (std::exchange(seen[place_of_[city]], 1) == 0) places.push_back(place_of_[city]);
  }
  return places;
}

/// Appends the places on the shortest way between two, with `from` and without `to`.
void TwinCities::append_way(int from, int to, Sequence& walk) const {
  if (via_(from, to) < 0) {
    walk.push_back(from);
    return;
  }
  append_way(from, via_(from, to), walk);
  append_way(via_(from, to), to, walk);
}

void TwinCities::drop_a_visit(int place, Sequence& walk) const {
  std::ranges::rotate(walk, std::ranges::find(walk, place));
  std::vector<Sequence> loops;
  for (const int at : walk) {
    if (at == place) {
      loops.emplace_back();
    } else {
      loops.back().push_back(at);
    }
  }
  if (std::erase(loops, Sequence{}) == 0) {
    const auto detour = [&](int one, int other) {
      return direct(loops[one].back(), place) + direct(place, loops[other].back()) -
             direct(loops[one].back(), loops[other].back());
    };
    const int first = detour(0, 1) >= 0 || detour(0, 2) >= 0 ? 0 : 1;
    const int second = first == 0 && detour(0, 1) >= 0 ? 1 : 2;
    loops[first].insert(loops[first].end(), loops[second].rbegin(), loops[second].rend());
    loops.erase(loops.begin() + second);
  }
  walk.clear();
  for (const Sequence& loop : loops) {
    walk.push_back(place);
    walk.insert(walk.end(), loop.begin(), loop.end());
  }
}

Sequence TwinCities::expand(const Sequence& places) const {
  Sequence walk;
  for (std::size_t index = 0; index < places.size(); ++index)
    append_way(places[index], places[(index + 1) % places.size()], walk);
  std::vector<Sequence> left = cities_;
  Sequence visits(cities_.size());
  for (const int place : walk) ++visits[place];
  for (int place = 0; place < size_of(cities_); ++place) {
    for (; visits[place] > size_of(cities_[place]);
         visits[place] = static_cast<int>(std::count(walk.begin(), walk.end(), place)))
      drop_a_visit(place, walk);
  }
  Sequence cycle;
  for (const int place : walk) {
    // Each later visit keeps one city.
    for (--visits[place]; size_of(left[place]) > visits[place]; left[place].pop_back())
      cycle.push_back(left[place].back());
  }
  return cycle;
}

}  // namespace stagewise::detail
