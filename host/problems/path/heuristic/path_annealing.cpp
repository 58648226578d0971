#include "host/problems/path/heuristic/path_annealing.hpp"

#include <array>

#include "host/methods/annealing.hpp"

namespace stagewise::detail {
namespace {

class PathAnnealer {
 public:
  PathAnnealer(const ConstrainedTourData& data, Effort& effort)
      : data_(data),
        effort_(effort),
        random_(effort.seed),
        size_(data.travel.rows),
        timed_(!data.earliest.empty()),
        breach_(data.arcs.all() ? 0 : largest_of(data.travel.cells) + 1) {
    if (!data.precedences.empty()) ordered_ = Grid<char>(size_, size_);
    for (const auto& [first, second] : data.precedences) ordered_(first, second) = 1;
  }

  std::optional<Solution> run() {
    path_ = effort_.start != nullptr
                ? topological_order(data_.precedences, effort_.start->sequence)
                : topological_order(data_.precedences, sorted_by(size_, [&](int node) {
                                      if (node == 0 || (!data_.closed && node == size_ - 1))
                                        return node == 0 ? -kInfinity : kInfinity;
                                      return timed_ ? data_.latest[node] + data_.earliest[node] / 2
                                                    : std::int64_t{0};
                                    }));
    if (path_.front() != 0 || (!data_.closed && path_.back() != size_ - 1)) return std::nullopt;
    if (data_.closed) path_.push_back(0);
    measure(path_, now_);
    settle();
    const double scale = find_successors();
    // Precedences make deep valleys, which only a hotter run leaves.
    const int heat = timed_ || effort_.start == nullptr ? 1 : 1 << random_.below(4);
    anneal(*this, {0.8 * heat * scale, 0.04 * heat * scale / std::min(heat, 2), 70}, effort_,
           random_);
    return best_ ? std::optional(best_->solution) : std::nullopt;
  }

  bool is_done(std::int64_t bound) const {
    return size_of(path_) <= 3 || (best_ && best_->value <= bound);
  }

  bool propose() { return (cuts_ = draw_cuts())[0] != 0; }

  bool passes(Cooling& cooling) {
    const auto [first, middle, end] = cuts_;
    const bool reverse = timed_ && ordered_.rows == 0 && random_.below(4) == 0;
    const int before = path_[first - 1];
    std::int64_t loss = -travel(before, path_[first]) - travel(path_[end - 1], path_[end]);
    if (reverse) {
      loss += travel(before, path_[end - 1]) + travel(path_[first], path_[end]);
      for (int place = first + 1; place < end; ++place)
        loss += travel(path_[place], path_[place - 1]) - travel(path_[place - 1], path_[place]);
    } else {
      loss += travel(before, path_[middle]) + travel(path_[end - 1], path_[first]) +
              travel(path_[middle - 1], path_[end]) - travel(path_[middle - 1], path_[middle]);
    }
    const std::int64_t tolerance = cooling.tolerance();
    if ((now_.lateness == 0 && !data_.makespan && loss > tolerance) ||
        !may_pass(first, middle, end))
      return false;
    trial_ = path_;
    if (reverse) {
      std::reverse(trial_.begin() + first, trial_.begin() + end);
    } else {
      std::rotate(trial_.begin() + first, trial_.begin() + middle, trial_.begin() + end);
    }
    return measure(trial_, after_, now_.lateness == 0 ? 0 : now_.lateness + tolerance) &&
           (now_.lateness > 0 || !data_.makespan || after_.end - now_.end + loss / 2 <= tolerance);
  }

  void accept() {
    path_.swap(trial_);
    now_ = after_;
    settle();
  }

  void reject() {}

 private:
  struct Measure {
    std::int64_t lateness = 0;
    std::int64_t cost = 0;
    std::int64_t end = 0;
    int first_late = 0;  ///< A place, if there is lateness.
  };

  std::int64_t travel(int from, int to) const { return data_.travel(from, to); }

  /// Gives up, returning false, once the lateness is above `most`.
  bool measure(const Sequence& path, Measure& result, std::int64_t most = kInfinity) {
    result = {0, 0, timed_ ? data_.earliest[0] : 0};
    for (std::size_t place = 1; place < path.size() && result.lateness <= most;
         ++place, effort_.work -= 4) {
      if (result.lateness == 0) result.first_late = static_cast<int>(place);
      const std::int64_t length = travel(path[place - 1], path[place]);
      result.cost += length;
      if (!data_.arcs.has(path[place - 1], path[place])) result.lateness += breach_;
      if (!timed_) continue;
      result.end = std::max(result.end + length, data_.earliest[path[place]]);
      result.lateness = std::min(
          kInfinity,
          result.lateness + std::max<std::int64_t>(0, result.end - data_.latest[path[place]]));
    }
    return result.lateness <= most;
  }

  void settle() {
    position_.resize(size_);
    for (int place = 0; place < size_of(path_); ++place) position_[path_[place]] = place;
    const std::int64_t value = data_.makespan ? now_.end : now_.cost;
    if (now_.lateness == 0 && (!best_ || value < best_->value))
      best_ = {value, {{path_.begin(), path_.begin() + size_}}};
  }

  bool may_pass(int first, int middle, int end) {
    for (int later = middle; ordered_.rows > 0 && later < end; ++later) {
      effort_.work -= middle - first;
      for (int earlier = first; earlier < middle; ++earlier) {
        if (ordered_(path_[earlier], path_[later]) != 0) return false;
      }
    }
    return true;
  }

  /// Lists each node's cheapest possible successors, and returns the typical spread of their costs.
  double find_successors() {
    constexpr int kSuccessors = 10;
    double spread = 1;
    successors_.resize(size_);
    for (int node = 0; node < size_ && !effort_.stop.requested(); ++node) {
      Sequence& nearest = successors_[node] = identity(size_);
      std::erase_if(nearest, [&](int next) {
        return next == node || !data_.arcs.has(node, next) ||
               (ordered_.rows > 0 && ordered_(next, node) != 0) ||
               (timed_ && data_.earliest[node] + travel(node, next) > data_.latest[next]);
      });
      random_.shuffle(nearest);
      const auto cost = [&](int next) {
        return timed_ ? std::max(travel(node, next), data_.earliest[next] - data_.latest[node])
                      : travel(node, next);
      };
      std::stable_sort(nearest.begin(), nearest.end(),
                       [&](int a, int b) { return cost(a) < cost(b); });
      nearest.resize(std::min(kSuccessors, size_of(nearest)));
      if (nearest.empty()) continue;
      const std::int64_t middle = travel(node, nearest[nearest.size() / 2]);
      const std::int64_t range =
          middle + travel(node, nearest.back()) / 4 - std::min(travel(node, nearest[0]), middle);
      spread += static_cast<double>(range) / size_;
    }
    return spread;
  }

  /// Three places to cut the path, in order, or zeros. Half the time two of the new arcs are cheap
  /// ones.
  std::array<int, 3> draw_cuts() {
    const int inner = size_of(path_) - 2;
    if (random_.below(2) == 0) {
      const auto length = [&](int most) {
        return 1 + random_.below(1 + random_.below(std::min(most, timed_ ? 12 : 60)));
      };
      // A late node is helped only by a change shortly before it.
      const int first = now_.lateness > 0 && random_.below(4) != 0
                            ? std::clamp(now_.first_late + 1 - length(inner), 1, inner - 1)
                            : 1 + random_.below(inner - 1);
      const int middle = first + length(inner - first);
      return {first, middle, middle + length(inner + 1 - middle)};
    }
    std::array<int, 3> cuts{1 + random_.below(inner + 1), 0, 0};
    for (int cut = 1; cut < 3; ++cut) {
      const Sequence& nearest = successors_[path_[cuts[cut - 1] - 1]];
      cuts[cut] = nearest.empty()
                      ? 0
                      : position_[nearest[random_.below(1 + random_.below(nearest.size()))]];
      if (cuts[cut] == 0) return {};
    }
    std::rotate(cuts.begin(), std::min_element(cuts.begin(), cuts.end()), cuts.end());
    return cuts[0] < cuts[1] && cuts[1] < cuts[2] ? cuts : std::array<int, 3>{};
  }

  const ConstrainedTourData& data_;
  Effort& effort_;
  Random random_;
  int size_;
  bool timed_;
  std::int64_t breach_;  ///< A forbidden arc counts as this much lateness.
  Grid<char> ordered_;
  Sequence path_;  ///< A closed tour has its depot at both ends.
  Sequence trial_;
  Sequence position_;
  std::vector<Sequence> successors_;
  std::array<int, 3> cuts_{};
  Measure now_, after_;
  std::optional<Found> best_;
};

}  // namespace

std::optional<Solution> anneal_path(const ConstrainedTourData& data, Effort effort) {
  return PathAnnealer(data, effort).run();
}

}  // namespace stagewise::detail
