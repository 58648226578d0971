#include "host/common/shortest_cycle/tour_heuristic.hpp"

#include <deque>

#include "host/support/random.hpp"

namespace stagewise::detail {
namespace {

constexpr int kNeighbours = 8;

class TourImprover {
 public:
  TourImprover(const Distances& distances, Effort& effort)
      : distance_(distances),
        effort_(effort),
        size_(distances.size()),
        random_(effort.seed),
        position_(size_),
        queued_(size_, 0),
        neighbours_(size_) {}

  Sequence run(const Sequence* start) {
    set_tour(start != nullptr ? *start : nearest_neighbour_tour());
    for (const int city : tour_) wake(city);
    descend();
    Sequence best = tour_;
    Sequence accepted = tour_;
    std::int64_t best_length = length_;
    std::int64_t accepted_length = length_;
    for (int stale = 0; size_ >= 8 && best_length > effort_.bound && effort_.spend(200 + size_);
         ++stale) {
      kick();
      descend();
      // A search that has stalled takes an uphill step now and then.
      if (length_ <= accepted_length || stale > 2 * size_) {
        if (length_ != accepted_length) stale = 0;
        accepted = tour_;
        accepted_length = length_;
      } else {
        tour_ = accepted;
        length_ = accepted_length;
        for (int index = 0; index < size_; ++index) position_[tour_[index]] = index;
      }
      if (length_ < best_length) {
        best = tour_;
        best_length = length_;
      }
    }
    return best;
  }

 private:
  Sequence nearest_neighbour_tour() {
    Sequence tour = identity(size_);
    std::swap(tour[0], tour[random_.below(size_)]);
    for (int index = 1; index < size_ && (index % 16 != 0 || !effort_.stop.requested()); ++index) {
      int nearest = index;
      std::int64_t least = kInfinity;
      for (int other = index; other < size_; ++other) {
        const std::int64_t length = distance_(tour[index - 1], tour[other]);
        if (length < least) {
          least = length;
          nearest = other;
        }
      }
      std::swap(tour[index], tour[nearest]);
    }
    return tour;
  }

  /// One move may need many new lists, each a pass over all cities, so none is made after a stop.
  const Sequence& neighbours(int city) {
    Sequence& nearest = neighbours_[city];
    if (!nearest.empty() || effort_.stop.requested()) return nearest;
    std::vector<std::pair<std::int64_t, int>> others;
    for (int other = 0; other < size_; ++other) {
      if (other != city) others.emplace_back(distance_(city, other), other);
    }
    const int count =
        std::min(size_of(others), distance_.symmetric() ? kNeighbours : 2 * kNeighbours);
    std::partial_sort(others.begin(), others.begin() + count, others.end());
    for (int rank = 0; rank < count; ++rank) nearest.push_back(others[rank].second);
    return nearest;
  }

  void set_tour(Sequence tour) {
    tour_ = std::move(tour);
    length_ = 0;
    for (int index = 0; index < size_; ++index) {
      position_[tour_[index]] = index;
      length_ += distance_(tour_[index], at(index + 1));
    }
  }

  /// For an index from -size to 2 size - 1.
  int wrap(int index) const {
    if (index < 0) return index + size_;
    return index >= size_ ? index - size_ : index;
  }
  int at(int index) const { return tour_[wrap(index)]; }
  int beside(int city, int way) const { return at(position_[city] + way); }
  int steps(int from, int to, int way) const {
    return wrap((position_[to] - position_[from]) * way);
  }

  void wake(int city) {
    if (queued_[city] == 0) queue_.push_back(city);
    queued_[city] = 1;
  }

  void reverse(int first, int count) {
    for (int low = wrap(first), high = wrap(wrap(first) + count - 1); count > 1; count -= 2) {
      std::swap(tour_[low], tour_[high]);
      position_[tour_[low]] = low;
      position_[tour_[high]] = high;
      low = wrap(low + 1);
      high = wrap(high - 1);
      effort_.work -= 3;
    }
  }

  /// Three runs make up the tour. Swapping any two neighbours gives the same cycle, so the two
  /// shortest move.
  void swap_runs(int first, int one, int other) {
    const int rest = size_ - one - other;
    if (rest < std::max(one, other)) {
      swap_runs(wrap(wrap(first) + one), other, rest);
      return;
    }
    reverse(first, one + other);
    reverse(first, other);
    reverse(wrap(first) + other, one);
  }

  void descend() {
    for (int visits = 1; !queue_.empty(); ++visits) {
      const int city = queue_.front();
      queue_.pop_front();
      queued_[city] = 0;
      if (!improve(city, 1) && distance_.symmetric()) improve(city, -1);
      if (visits % 64 == 0 && effort_.stop.requested()) return;
    }
  }

  /// Replaces the arc from `a` to the next city in direction `way`, if a move gains by it.
  bool improve(int a, int way) {
    const int after_a = beside(a, way);
    for (const int after_b : neighbours(a)) {
      effort_.work -= 25;
      const std::int64_t first_gain = distance_(a, after_a) - distance_(a, after_b);
      if (first_gain <= 0) break;
      if (distance_.symmetric() && try_two_opt(a, after_b, way, first_gain)) return true;
      const int b = beside(after_b, -way);
      const int one = steps(a, b, way);
      for (const int after_c : neighbours(b)) {
        effort_.work -= 12;
        const std::int64_t second_gain = first_gain + distance_(b, after_b) - distance_(b, after_c);
        if (second_gain <= 0) break;
        const int c = beside(after_c, -way);
        const int other = steps(a, c, way) - one;
        const std::int64_t gain = second_gain + distance_(c, after_c) - distance_(c, after_a);
        if (other <= 0 || gain <= 0) continue;
        if (way > 0) {
          swap_runs(position_[after_a], one, other);
        } else {
          swap_runs(position_[c], other, one);
        }
        length_ -= gain;
        for (const int city : {a, after_a, b, after_b, c, after_c}) wake(city);
        return true;
      }
    }
    return false;
  }

  bool try_two_opt(int a, int b, int way, std::int64_t first_gain) {
    const int after_a = beside(a, way);
    const int after_b = beside(b, way);
    const std::int64_t gain = first_gain + distance_(b, after_b) - distance_(after_a, after_b);
    if (gain <= 0 || after_b == a) return false;
    const int first = position_[way > 0 ? after_a : b];
    const int count = steps(a, b, way);
    if (2 * count <= size_) {
      reverse(first, count);
    } else {
      reverse(first + count, size_ - count);
    }
    length_ -= gain;
    for (const int city : {a, after_a, b, after_b}) wake(city);
    return true;
  }

  /// Puts three neighbouring runs in the opposite order, each keeping its direction.
  void kick() {
    const int longest = std::min((size_ - 1) / 3, random_.below(2) == 0 ? 8 : 50);
    const std::array lengths{1 + random_.below(longest), 1 + random_.below(longest),
                             1 + random_.below(longest)};
    const int first = random_.below(size_);
    const int total = lengths[0] + lengths[1] + lengths[2];
    const auto seams = [&](int one, int two) {
      std::int64_t sum = 0;
      for (const int offset : {0, one, one + two, total}) {
        sum += distance_(at(first + offset - 1), at(first + offset));
        wake(at(first + offset - 1));
        wake(at(first + offset));
      }
      return sum;
    };
    length_ -= seams(lengths[0], lengths[1]);
    reverse(first, total);
    reverse(first, lengths[2]);
    reverse(first + lengths[2], lengths[1]);
    reverse(first + lengths[2] + lengths[1], lengths[0]);
    length_ += seams(lengths[2], lengths[1]);
  }

  const Distances& distance_;
  Effort& effort_;
  int size_;
  Random random_;
  Sequence tour_;
  Sequence position_;
  std::int64_t length_ = 0;
  std::deque<int> queue_;
  std::vector<char> queued_;
  std::vector<Sequence> neighbours_;
};

}  // namespace

Sequence improve_tour(const Distances& distances, const Sequence* start, Effort effort) {
  if (distances.size() < 3) return identity(distances.size());
  return TourImprover(distances, effort).run(start);
}

}  // namespace stagewise::detail
