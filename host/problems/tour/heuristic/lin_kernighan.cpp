#include "host/problems/tour/heuristic/lin_kernighan.hpp"

#include <deque>

#include "host/problems/tour/heuristic/array_tour.hpp"
#include "host/support/random.hpp"

namespace stagewise::detail {
namespace {

constexpr int kLongestChain = 8;
/// The cities of a kick are random walks of up to eight times this many steps apart.
constexpr int kShortestWalk = 24;

class TourImprover {
 public:
  TourImprover(const Distances& distances, const CandidateLists& candidates, Sequence start,
               Effort& effort)
      : distance_(distances),
        candidates_(candidates),
        effort_(effort),
        random_(effort.seed),
        tour_(std::move(start)),
        queued_(tour_.size()) {}

  Sequence run() {
    Sequence cities = identity(tour_.size());
    random_.shuffle(cities);
    for (const int city : cities) wake(city);
    length_ = cycle_length(distance_, tour_.cycle());
    descend();
    Sequence best;  // Empty while the tour in hand is the best.
    std::int64_t best_length = length_;
    for (int stale = 0; tour_.size() >= 8 && best_length > effort_.bound && effort_.spend(500);
         ++stale) {
      tour_.commit();
      const std::int64_t before = length_;
      // A search that has stalled takes an uphill step now and then.
      const bool uphill = stale > 2 * tour_.size();
      if (uphill && best.empty()) best = tour_.cycle();
      kick();
      descend();
      if (length_ > before && !uphill) {
        tour_.undo_to(0);
        length_ = before;
      }
      if (length_ != before) stale = 0;
      if (length_ < best_length) best.clear();
      best_length = std::min(best_length, length_);
    }
    return best.empty() ? tour_.cycle() : best;
  }

 private:
  /// In Lin and Kernighan's names: (t1, t2), (t3, t4) and (t5, t6) go, and (t2, t3), (t4, t5) and
  /// (t6, t1) come. A 2-opt move has no t5, and its t6 is t4.
  struct Move {
    enum class Kind : std::uint8_t { kNone, kTwoOpt, kTwoReversals, kSwap, kSwapReversed };
    Kind kind = Kind::kNone;
    int t3 = 0, t4 = 0, t5 = 0, t6 = 0;
    std::int64_t gain = 0;  ///< Without the closing edge.
  };

  void wake(int city) {
    if (std::exchange(queued_[city], 1) == 0) queue_.push_back(city);
  }

  void descend() {
    for (int visits = 1; !queue_.empty(); ++visits) {
      const int city = queue_.front();
      queue_.pop_front();
      queued_[city] = 0;
      if (!chain(tour_.beside(city, 1), city) && distance_.symmetric())
        chain(tour_.beside(city, -1), city);
      if (visits % 64 == 0 && effort_.stop.requested()) break;
    }
    effort_.spend(tour_.take_work() + std::exchange(work_, 0));
  }

  /// Breaks the edge from t2 to t1, and makes moves until closing the tour gains.
  bool chain(int t1, int t2) {
    const std::size_t mark = tour_.mark();
    touched_ = {t1, t2};
    std::int64_t gain = distance_(t2, t1);
    for (int link = 0; link < kLongestChain; ++link) {
      const Move move = best_move(t1, t2, gain);
      const std::int64_t closed = move.gain - distance_(move.t6, t1);
      if (move.kind == Move::Kind::kNone || (closed <= 0 && link + 1 == kLongestChain)) break;
      make(t1, t2, move);
      touched_.insert(touched_.end(), {move.t3, move.t4, move.t5, move.t6});
      if (closed > 0) {
        length_ -= closed;
        for (const int city : touched_) wake(city);
        return true;
      }
      gain = move.gain;
      t2 = move.t6;
    }
    tour_.undo_to(mark);
    return false;
  }

  bool chain_added(int one, int other) const {
    for (std::size_t index = 1; index + 1 < touched_.size(); index += 2) {
      if (std::minmax(touched_[index], touched_[index + 1]) == std::minmax(one, other)) return true;
    }
    return false;
  }

  /// The first move that gains once closed, or else the one that gains most while open.
  Move best_move(int t1, int t2, std::int64_t gain) {
    using enum Move::Kind;
    const bool symmetric = distance_.symmetric();
    const int way = tour_.beside(t2, 1) == t1 ? 1 : -1;
    Move best;
    // Returns whether the move gains once closed.
    const auto consider = [&](Move move) {
      work_ += 36;
      move.gain += distance_(move.t6, move.t5);
      const bool gains = move.gain > distance_(move.t6, t1);
      if (gains || (move.gain > best.gain && !chain_added(move.t5, move.t6))) best = move;
      return gains;
    };
    for (const auto& [to_t3, t3] : candidates_[t2]) {
      if (to_t3 >= gain) break;
      if (t3 == t1 || t3 == tour_.beside(t2, -way)) continue;
      const int t3_place = tour_.steps(t1, t3, way);
      for (int side = symmetric ? 1 : -1; side >= -1; side -= 2) {
        const int t4 = tour_.beside(t3, side * way);
        const std::int64_t opened = gain - to_t3 + distance_(t4, t3);
        work_ += 40;
        if (side > 0 && opened > distance_(t4, t1)) return {kTwoOpt, t3, t4, t4, t4, opened};
        for (const auto& [to_t5, t5] : candidates_[t4]) {
          if (to_t5 >= opened) break;
          if (t5 == t3 || t5 == t1) continue;
          const bool past_t3 = tour_.steps(t1, t5, way) > t3_place;
          const std::int64_t left = opened - to_t5;
          if (side > 0) {
            const int t6 = tour_.beside(t5, past_t3 ? -way : way);
            if (t6 != t4 && consider({kTwoReversals, t3, t4, t5, t6, left})) return best;
          } else if (past_t3) {
            if (consider({kSwap, t3, t4, t5, tour_.beside(t5, -way), left})) return best;
            if (symmetric && t5 != t2 &&
                consider({kSwapReversed, t3, t4, t5, tour_.beside(t5, way), left}))
              return best;
          }
        }
      }
    }
    return best;
  }

  void make(int t1, int t2, const Move& move) {
    const auto& [kind, t3, t4, t5, t6, gain] = move;
    if (kind == Move::Kind::kSwap) {
      tour_.exchange(t2, t1, t6);
      tour_.exchange(t2, t6, t3);
      tour_.exchange(t6, t4, t1);
    } else if (kind == Move::Kind::kSwapReversed) {
      tour_.exchange(t2, t1, t5);
      tour_.exchange(t2, t5, t3);
    } else {
      tour_.exchange(t2, t1, t3);
      if (kind == Move::Kind::kTwoReversals) tour_.exchange(t4, t1, t5);
    }
  }

  /// A few steps along the tour or to candidates.
  int wander(int city, int steps) {
    for (; steps > 0; --steps) {
      const int choice = random_.below(candidates_[city].size() + 2) - 2;
      city = choice >= 0 ? candidates_[city][choice].city : tour_.beside(city, 2 * choice + 3);
    }
    return city;
  }

  /// Cuts the tour after four cities that lie near each other, and puts the three runs between the
  /// cuts in the opposite order, each keeping its direction.
  void kick() {
    std::array<int, 4> ends{random_.below(tour_.size())};
    const int reach = kShortestWalk << random_.below(4);
    for (auto end = ends.begin() + 1; end != ends.end(); ++end) {
      *end = wander(end[-1], reach);
      while (std::find(ends.begin(), end, *end) != end) *end = wander(*end, 1);
    }
    std::sort(ends.begin(), ends.end(), [&, first = ends[0]](int one, int other) {
      return tour_.steps(first, one, 1) < tour_.steps(first, other, 1);
    });
    std::array<int, 4> starts{};
    for (int cut = 0; cut < 4; ++cut) starts[cut] = tour_.beside(ends[cut], 1);
    for (int cut = 0; cut < 4; ++cut) {
      length_ += distance_(ends[cut], starts[cut ^ 2]) - distance_(ends[cut], starts[cut]);
      wake(ends[cut]);
      wake(starts[cut]);
    }
    tour_.exchange(ends[0], starts[0], ends[3]);
    tour_.exchange(ends[0], ends[3], starts[2]);
    tour_.exchange(ends[3], ends[2], starts[1]);
    tour_.exchange(ends[2], ends[1], starts[0]);
  }

  const Distances& distance_;
  const CandidateLists& candidates_;
  Effort& effort_;
  Random random_;
  ArrayTour tour_;
  std::int64_t length_ = 0;
  std::deque<int> queue_;
  std::vector<char> queued_;
  Sequence touched_;  ///< t1, t2, t3... of the chain so far.
  Work work_ = 0;
};

}  // namespace

std::int64_t cycle_length(const Distances& distances, const Sequence& cycle) {
  std::int64_t length = distances(cycle.back(), cycle.front());
  for (std::size_t place = 1; place < cycle.size(); ++place)
    length += distances(cycle[place - 1], cycle[place]);
  return length;
}

Sequence improve_tour(const Distances& distances, const CandidateLists& candidates, Sequence start,
                      Effort effort) {
  if (distances.size() < 4) return start;
  return TourImprover(distances, candidates, std::move(start), effort).run();
}

}  // namespace stagewise::detail
