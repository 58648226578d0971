#include "host/problems/job_shop/heuristic/mode_search.hpp"

namespace stagewise::detail {
namespace {

class ModeTabu {
 public:
  ModeTabu(const ModeShop& shop, const std::vector<double>& burden, ScheduleGraph& graph,
           Effort& effort, Random& random)
      : shop_(shop),
        burden_(burden),
        graph_(graph),
        effort_(effort),
        random_(random),
        burden_weight_(2 * random.unit()),
        tabu_until_(shop.operations()) {}

  Individual run(std::int64_t patience) {
    Individual best{graph_.score(), graph_.modes()};
    value_ = best.score.value;
    for (std::int64_t stale = 0; stale < patience && best.score.value > effort_.bound &&
                                 effort_.spend(40 * Work{shop_.operations()} + 1000);
         ++stale) {
      if (!step(best.score.value)) break;
      value_ = graph_.score().value;
      if (value_ >= best.score.value) continue;
      best = {{0, value_}, graph_.modes()};
      stale = 0;
    }
    return best;
  }

 private:
  using Move = ScheduleGraph::Move;

  /// One of the least keys, drawn evenly.
  struct Pick {
    Move move;
    double key = 1e300;
    int ties = 0;

    void offer(const Move& other, double its_key, Random& random) {
      if (its_key > key) return;
      ties = its_key < key ? 1 : ties + 1;
      key = its_key;
      if (ties == 1 || random.below(ties) == 0) move = other;
    }
  };

  bool step(std::int64_t record) {
    int critical = 0;
    for (int job = 0, seen = 0; job < shop_.jobs(); ++job) {
      if (graph_[graph_.last_of(job)].end[0] - shop_.terms.due[job] == value_ &&
          random_.below(++seen) == 0)
        critical = job;
    }
    graph_.trace(critical, random_, path_);
    std::ranges::reverse(path_);
    record_ = record;
    allowed_ = barred_ = {};
    for (int first = 0, last = 0; first < size_of(path_); first = ++last) {
      while (last + 1 < size_of(path_) && graph_[path_[last]].on_machine[1] == path_[last + 1])
        ++last;
      for (int index = first; index <= last; ++index) {
        if (!effort_.spend(0) && effort_.stop.requested()) return false;
        // Without changeovers, a block only gets shorter with another first or last operation.
        const bool inner = index > first && index < last && !shop_.has_changeovers();
        if (index < last) slide(0, path_[index], inner ? last - index : 1, last - index);
        if (index > first) slide(1, path_[index], inner ? index - first : 1, index - first);
        for (const int mode : shop_.modes_of(path_[index])) {
          if (mode != graph_[path_[index]].mode) transfer(path_[index], mode);
        }
      }
    }
    const Move move = allowed_.ties > 0 ? allowed_.move : barred_.move;
    if (move.mode < 0) return false;
    const int operation = shop_.operation[move.mode];
    const std::int64_t until = ++iteration_ + 2 + random_.below(1 + 3 * path_.size() / 4);
    tabu_until_[operation] = until;
    // A swap of neighbours can be undone by either.
    for (int side = 0; side < 2 && move.mode == graph_[operation].mode; ++side) {
      if (graph_[operation].on_machine[1 - side] == move.between[side] &&
          move.between[side] != graph_.none())
        tabu_until_[move.between[side]] = until;
    }
    graph_.make(move);
    graph_.update();
    return true;
  }

  void consider(int operation, const Move& move, std::int64_t length) {
    if (tabu_until_[operation] > iteration_ &&
        (length >= record_ || move.mode != graph_[operation].mode)) {
      if (allowed_.ties == 0)
        barred_.offer(move, static_cast<double>(tabu_until_[operation]), random_);
      return;
    }
    const double more_work = burden_[move.mode] - burden_[graph_[operation].mode];
    allowed_.offer(move, static_cast<double>(length) + burden_weight_ * more_work, random_);
  }

  /// The longest path from a neighbour on its machine, or from its job, to an operation in a mode.
  std::int64_t head(int side, int neighbour, std::int64_t its_end, int mode) const {
    return std::max(graph_.job_head(side, shop_.operation[mode]),
                    its_end + graph_.setup(side, neighbour, mode));
  }

  /// Takes an operation past `least` to `most` of those that follow it on its machine, or on side 1
  /// precede it. The estimate is the longest path through them, if all other times stayed.
  void slide(int side, int operation, int least, int most) {
    const ScheduleGraph::Node& node = graph_[operation];
    int last = node.on_machine[side];
    std::int64_t time = graph_[last].end[side];
    std::int64_t longest = -kInfinity;
    for (int count = 1, passed = node.on_machine[1 - side];
         count <= most && graph_.may_stand_beside(side, passed, operation); ++count) {
      time = head(side, last, time, graph_[passed].mode) + graph_[passed].duration;
      longest = std::max(longest, time + graph_.job_head(1 - side, passed));
      last = std::exchange(passed, graph_[passed].on_machine[1 - side]);
      effort_.work -= 40;
      if (count < least) continue;
      const std::int64_t through = head(side, last, time, node.mode) + node.duration +
                                   head(1 - side, passed, graph_[passed].end[1 - side], node.mode);
      consider(operation,
               {node.mode, side == 0 ? std::array{last, passed} : std::array{passed, last}},
               std::max(longest, through));
    }
  }

  /// Takes an operation to another machine, at each place that delays it or its successors least.
  void transfer(int operation, int mode) {
    const std::int64_t ready = graph_.job_head(0, operation);
    const std::int64_t rest = graph_.job_head(1, operation);
    for (int before = graph_.none(), after = graph_.first_on(shop_.machine[mode]);
         graph_.may_stand_beside(0, before, operation);
         before = std::exchange(after, graph_[after].on_machine[1])) {
      effort_.work -= 15;
      const bool ends =
          after == graph_.none() ||
          (!shop_.has_changeovers() && graph_[after].end[1] + graph_.setup(1, after, mode) <= rest);
      if (!ends && !shop_.has_changeovers() && graph_[after].end[0] < ready) continue;
      if (graph_.may_stand_beside(1, after, operation))
        consider(operation, {mode, {before, after}},
                 head(0, before, graph_[before].end[0], mode) + shop_.duration[mode] +
                     head(1, after, graph_[after].end[1], mode));
      if (ends) return;
    }
  }

  const ModeShop& shop_;
  const std::vector<double>& burden_;
  ScheduleGraph& graph_;
  Effort& effort_;
  Random& random_;
  double burden_weight_;  ///< Runs differ in it, so that some suit any shop.
  Numbers tabu_until_;    ///< Until then an operation moves only for a record, and on its machine.
  Sequence path_;
  Pick allowed_;
  Pick barred_;
  std::int64_t value_ = 0;
  std::int64_t record_ = 0;
  std::int64_t iteration_ = 0;
};

}  // namespace

bool suits_mode_tabu(const ModeShop& shop) {
  return !shop.terms.sum && shop.terms.penalty == Penalty::kLinear && !shop.terms.has_deadlines;
}

Individual mode_tabu_search(const ModeShop& shop, const std::vector<double>& burden,
                            ScheduleGraph& graph, std::int64_t patience, Effort& effort,
                            Random& random) {
  return ModeTabu(shop, burden, graph, effort, random).run(patience);
}

}  // namespace stagewise::detail
