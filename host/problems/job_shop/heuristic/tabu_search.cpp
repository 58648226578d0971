#include "host/problems/job_shop/heuristic/tabu_search.hpp"

#include <bit>

namespace stagewise::detail {
namespace {

/// Every array has one more cell, for "no operation": it has no length and lies before and after
/// all.
class TabuSearch {
 public:
  TabuSearch(const FlatShop& shop, Effort& effort, Random& random)
      : shop_(shop),
        effort_(effort),
        random_(random),
        none_(shop.count()),
        nodes_(none_ + 1),
        marked_(none_ + 1),
        tabu_until_(std::bit_ceil(std::min(kTabuStride * none_, kMostTabuCells))) {
    for (int operation = 0; operation < none_; ++operation) {
      nodes_[operation].duration = shop.duration[operation];
      nodes_[operation].job_before = shop.before(operation) < 0 ? none_ : operation - 1;
      nodes_[operation].job_after = shop.after(operation) < 0 ? none_ : operation + 1;
    }
  }

  Individual run(const Sequence& start, std::int64_t patience) {
    load(start);
    Individual best{{0, makespan_}, order_};
    for (std::int64_t stale = 0; stale < patience && best.score.value > effort_.bound &&
                                 effort_.spend(10 * Work{none_} + 400);
         ++stale) {
      make_move(best.score.value);
      if (makespan_ >= best.score.value) continue;
      best = {{0, makespan_}, order_};
      stale = 0;
    }
    return best;
  }

 private:
  static constexpr std::size_t kTabuStride = 263;
  static constexpr std::size_t kMostTabuCells = 1 << 16;

  struct Node {
    std::int64_t duration = 0;
    std::int64_t end = 0;   ///< Head plus duration.
    std::int64_t rest = 0;  ///< Duration plus tail.
    int job_before = 0;
    int job_after = 0;
    int machine_before = 0;
    int machine_after = 0;
    int position = 0;  ///< In `order_`.
  };

  /// Within `path_`: the operation at `from` goes to `to`.
  struct Move {
    int from = -1;
    int to = -1;
  };

  void load(const Sequence& order) {
    order_ = order;
    Sequence last(shop_.machines(), none_);
    for (int position = 0; position < none_; ++position) {
      const int operation = order[position];
      link(std::exchange(last[shop_.machine[operation]], operation), operation);
      link(operation, none_);
      nodes_[operation].position = position;
    }
    update_times(0, none_ - 1);
  }

  void link(int first, int second) {
    nodes_[first].machine_after = second;
    nodes_[second].machine_before = first;
  }

  void update_times(int first, int last) {
    for (int position = first; position < none_; ++position) {
      Node& node = nodes_[order_[position]];
      node.end =
          std::max(nodes_[node.job_before].end, nodes_[node.machine_before].end) + node.duration;
    }
    for (int position = last; position >= 0; --position) {
      Node& node = nodes_[order_[position]];
      node.rest =
          std::max(nodes_[node.job_after].rest, nodes_[node.machine_after].rest) + node.duration;
    }
    makespan_ = 0;
    for (int job = 1; job <= shop_.jobs(); ++job)
      makespan_ = std::max(makespan_, nodes_[shop_.job_start[job] - 1].end);
  }

  void trace_critical_path() {
    int operation = none_;
    for (int job = 0, seen = 0; job < shop_.jobs(); ++job) {
      if (nodes_[shop_.job_start[job + 1] - 1].end == makespan_ && random_.below(++seen) == 0)
        operation = shop_.job_start[job + 1] - 1;
    }
    path_.clear();
    while (operation != none_) {
      const Node& node = nodes_[path_.emplace_back(operation)];
      const std::int64_t lead = nodes_[node.job_before].end - nodes_[node.machine_before].end;
      operation =
          lead > 0 || (lead == 0 && random_.below(2) == 0) ? node.job_before : node.machine_before;
    }
    std::reverse(path_.begin(), path_.end());
  }

  /// Until this iteration `first` may not be put back before `second`.
  std::int64_t& tabu(int first, int second) {
    return tabu_until_[(static_cast<std::size_t>(first) * kTabuStride + second) &
                       (tabu_until_.size() - 1)];
  }

  /// Calls `visit(first, second)` for each pair whose order the move makes that.
  template <class Visit>
  void for_each_new_pair(Move move, Visit&& visit) {
    for (int index = move.from + 1; index <= move.to; ++index)
      visit(path_[index], path_[move.from]);
    for (int index = move.to; index < move.from; ++index) visit(path_[move.from], path_[index]);
  }

  /// The longest path through the moved operations, if all other times stayed. Infinite where the
  /// move might close a cycle.
  std::int64_t estimate(Move move) {
    const Node& moved = nodes_[path_[move.from]];
    const Node& passed = nodes_[path_[move.to]];
    if (std::abs(move.from - move.to) > 1 &&
        (move.from < move.to ? passed.rest < nodes_[moved.job_after].rest
                             : passed.end < nodes_[moved.job_before].end)) {
      return kInfinity;
    }
    const int first = std::min(move.from, move.to);
    const int last = std::max(move.from, move.to);
    const int shift = move.from < move.to ? 1 : -1;
    std::int64_t time = nodes_[nodes_[path_[first]].machine_before].end;
    std::int64_t longest = 0;
    for (int index = first; index <= last; ++index) {
      const Node& node = index == move.to ? moved : nodes_[path_[index + shift]];
      time = std::max(time, nodes_[node.job_before].end) + node.duration;
      longest = std::max(longest, time + nodes_[node.job_after].rest);
    }
    effort_.work -= 10 + 5 * Work{last - first};
    return std::max(longest, time + nodes_[nodes_[path_[last]].machine_after].rest);
  }

  void make_move(std::int64_t aspiration) {
    trace_critical_path();
    Move best;
    Move any;
    std::int64_t least = kInfinity;
    int candidates = 0;
    const auto consider = [&](Move move) {
      const std::int64_t length = estimate(move);
      if (length == kInfinity) return;
      if (random_.below(++candidates) == 0) any = move;
      if (length > least || (length == least && random_.below(2) == 0)) return;
      bool forbidden = false;
      for_each_new_pair(
          move, [&](int first, int second) { forbidden |= tabu(first, second) > iteration_; });
      if (forbidden && length >= aspiration) return;
      least = length;
      best = move;
    };
    const int length = size_of(path_);
    for (int first = 0, last = 0; first < length; first = ++last) {
      while (last + 1 < length && nodes_[path_[last]].machine_after == path_[last + 1]) ++last;
      // The path can only get shorter if a block gets another first or last operation.
      for (int index = first; index < last && last + 1 < length; ++index) {
        consider({index, last});
        if (index + 1 < last) consider({last, index});
      }
      for (int index = first + 1; index <= last && first > 0; ++index) {
        consider({index, first});
        if (index > first + 1) consider({first, index});
      }
    }
    ++iteration_;
    if (any.from >= 0) perform(best.from < 0 ? any : best);
  }

  void perform(Move move) {
    const int tenure = 3 + shop_.jobs() / shop_.machines() + random_.below(4 + shop_.jobs() / 4);
    const bool possible = reorder(path_[move.from], path_[move.to]);
    for_each_new_pair(move, [&](int first, int second) {
      (possible ? tabu(second, first) : tabu(first, second)) = iteration_ + tenure;
    });
  }

  /// Takes `moved` past `passed` on their machine, and with it whatever lies between them in
  /// `order_` and depends on it. Returns false, changing nothing, if that would close a cycle.
  bool reorder(int moved, int passed) {
    const int from = nodes_[moved].position;
    const int to = nodes_[passed].position;
    const int way = from < to ? 1 : -1;
    segment_.assign(1, moved);
    marked_[moved] = 1;
    bool cyclic = false;
    for (int position = from + way; position != to + way && !cyclic; position += way) {
      const int operation = order_[position];
      const Node& node = nodes_[operation];
      const int neighbour = way > 0 ? node.machine_before : node.machine_after;
      if (marked_[way > 0 ? node.job_before : node.job_after] == 0 &&
          (neighbour == moved || marked_[neighbour] == 0))
        continue;
      cyclic = shop_.machine[operation] == shop_.machine[moved];
      marked_[segment_.emplace_back(operation)] = 1;
    }
    if (!cyclic) {
      int target = from;
      const auto place = [&](int operation) {
        nodes_[order_[target] = operation].position = target;
        target += way;
      };
      for (int position = from; position != to + way; position += way) {
        if (marked_[order_[position]] == 0) place(order_[position]);
      }
      for (const int operation : segment_) place(operation);
      link(nodes_[moved].machine_before, nodes_[moved].machine_after);
      const int before = way > 0 ? passed : nodes_[passed].machine_before;
      const int after = way > 0 ? nodes_[passed].machine_after : passed;
      link(before, moved);
      link(moved, after);
      update_times(std::min(from, to), std::max(from, to));
    }
    for (const int operation : segment_) marked_[operation] = 0;
    return !cyclic;
  }

  const FlatShop& shop_;
  Effort& effort_;
  Random& random_;
  int none_;
  std::vector<Node> nodes_;
  Sequence order_;  ///< Respects every job and machine.
  Sequence path_;
  Sequence segment_;
  std::vector<char> marked_;
  Numbers tabu_until_;
  std::int64_t makespan_ = 0;
  std::int64_t iteration_ = 0;
};

}  // namespace

Individual tabu_search(const FlatShop& shop, const Sequence& start, std::int64_t patience,
                       Effort& effort, Random& random) {
  return TabuSearch(shop, effort, random).run(start, patience);
}

}  // namespace stagewise::detail
