#include "host/methods/annealing.hpp"
#include "host/problems/job_shop/heuristic/mode_search.hpp"

namespace stagewise::detail {
namespace {

/// One that misses its deadline if there is any, and else one that would gain from ending sooner.
int costly_job(const ModeShop& shop, const ScheduleGraph& graph, const Score& score,
               Random& random) {
  const RegularCosts<std::int64_t> costs = shop.terms.costs();
  int chosen = random.below(shop.jobs());
  for (int job = 0, seen = 0; job < shop.jobs(); ++job) {
    const std::int64_t end = graph[graph.last_of(job)].end[0];
    const bool costly = score.overdue > 0 ? end > shop.terms.deadline[job]
                        : costs.sum       ? costs.of(job, end) > costs.of(job, 0)
                                          : costs.of(job, end) == score.value;
    if (costly && random.below(++seen) == 0) chosen = job;
  }
  return chosen;
}

/// An operation takes any of its modes, and a place there that is near its present time.
std::optional<ScheduleGraph::Move> draw_place(const ModeShop& shop, const ScheduleGraph& graph,
                                              int operation, Random& random) {
  const std::span<const int> modes = shop.modes_of(operation);
  ScheduleGraph::Move move{modes[random.below(modes.size())], graph[operation].on_machine};
  const bool stays = move.mode == graph[operation].mode;
  if (!stays) {
    move.between = {graph.none(), graph.first_on(shop.machine[move.mode])};
    while (move.between[1] != graph.none() &&
           graph[move.between[1]].end[0] < graph[operation].end[0])
      move.between = {move.between[1], graph[move.between[1]].on_machine[1]};
  }
  const int side = random.below(2);
  int steps = (stays ? 1 : 0) + random.below(1 + random.below(4));
  for (; steps > 0 && move.between[side] != graph.none(); --steps)
    move.between[1 - side] =
        std::exchange(move.between[side], graph[move.between[side]].on_machine[side]);
  if ((stays && move.between == graph[operation].on_machine) ||
      !graph.may_stand_beside(0, move.between[0], operation) ||
      !graph.may_stand_beside(1, move.between[1], operation))
    return std::nullopt;
  return move;
}

struct ModeMoves {
  const ModeShop& shop;
  ScheduleGraph& graph;
  Effort& effort;
  Random& random;
  double span;  ///< The mean time of an operation.
  Individual best{graph.score(), graph.modes()};
  Score now = best.score, trial{};
  ScheduleGraph::Move back{};
  Sequence path{};

  bool is_done(std::int64_t bound) const { return best.score.reaches(bound); }

  bool propose() {
    graph.trace(costly_job(shop, graph, now, random), random, path);
    const int operation =
        random.below(8) == 0 ? random.below(shop.operations()) : path[random.below(path.size())];
    const std::optional<ScheduleGraph::Move> move = draw_place(shop, graph, operation, random);
    if (move) back = graph.make(*move);
    return move.has_value();
  }

  bool passes(Cooling& cooling) {
    graph.update();
    effort.work -= 12 * Work{shop.operations()};
    trial = graph.score();
    if (now.overdue > 0)
      return trial.overdue <= now.overdue + std::llround(-span / 4 * std::log(1 - random.unit()));
    return trial.overdue == 0 && trial.value <= now.value + cooling.tolerance();
  }

  void accept() {
    now = trial;
    if (now < best.score) best = {now, graph.modes()};
  }

  void reject() {
    graph.make(back);
    graph.update();
  }
};

}  // namespace

Individual anneal_modes(const ModeShop& shop, ScheduleGraph& graph, Work work, Effort& effort,
                        Random& random) {
  Effort own{nullptr,     std::min(work, effort.work), 0, effort.bound, effort.stop, nullptr,
             effort.pause};
  effort.work -= own.work;
  effort.work_at_check -= own.work;
  // What it costs a job, on average, to wait for one more operation.
  const double span = static_cast<double>(shop.terms.horizon) / shop.operations();
  const RegularCosts<std::int64_t> costs = shop.terms.costs();
  double loss = 0;
  for (int job = 0; job < shop.jobs(); ++job) {
    const std::int64_t end = graph[graph.last_of(job)].end[0];
    const std::int64_t from = std::max<std::int64_t>(0, end - std::llround(4 * span));
    const std::int64_t to =
        std::min<std::int64_t>(shop.terms.horizon, end + std::llround(4 * span));
    loss += static_cast<double>(costs.of(job, to) - costs.of(job, from)) / 8 / shop.jobs();
  }
  ModeMoves moves{shop, graph, own, random, span};
  anneal(moves,
         {(loss + 1e-3) * (costs.sum ? 1 : 0.3), (loss + 1e-3) / 20, 100 + 10 * Work{shop.jobs()}},
         own, random);
  return moves.best;
}

}  // namespace stagewise::detail
