#include "host/problems/tour/formulations/order_race.hpp"

#include "host/engine/cpu/cpu_engine.hpp"

namespace stagewise::detail {
namespace {

/// The share of the gap that each heat searches.
constexpr std::array kHeatShares{0.6, 0.75, 0.88, 1.0, 1.0};
constexpr double kFarBehind = 5;

}  // namespace

Rehearsal rehearse(const Formulation& formulation, std::int64_t limit, Work most_work,
                   std::size_t most_bytes, const HostContext& host) {
  const Layout& layout = formulation.layout;
  const Threads alone;
  const HostContext own{host.memory, alone, host.stop};
  const auto engine = make_cpu_engine(layout, *formulation.cpu, formulation.cost(1, 1), own);
  Rows root(host.memory, layout, 1);
  std::fill_n(root.data(), layout.row_words, 0);
  formulation.cpu->root(layout, root.data());
  std::unique_ptr<Stage> stage = engine->adopt(std::move(root));
  Rehearsal result;
  for (int depth = 0; depth < layout.shape.stages && stage->size() > 0; ++depth) {
    const std::size_t labels = stage->size();
    if (result.work > most_work || 8 * labels * layout.row_bytes() > most_bytes ||
        host.stop.requested()) {
      result.forecast =
          static_cast<double>(formulation.cost(labels, labels)) * (layout.shape.stages - depth);
      result.complete = false;
      break;
    }
    Yield yield;
    engine->begin({.limit = limit, .depth = depth}, 2 * labels);
    engine->expand(*stage, 0, labels, yield);
    result.work += 500 + formulation.cost(labels, engine->batch_size());
    for (const Finish& finish : yield.finishes) result.best = std::min(result.best, finish.value);
    engine->reduce();
    stage = engine->finish(true);
  }
  result.complete = result.complete && !host.stop.requested();
  result.forecast += static_cast<double>(result.work);
  return result;
}

int race_orders(const std::vector<const Formulation*>& entrants, std::int64_t bound,
                std::int64_t limit, Work budget, const HostContext& host, Work& work) {
  Sequence field = identity(size_of(entrants));
  for (const double share : kHeatShares) {
    if (field.size() == 1 || budget <= 0) break;
    const auto heat_limit =
        bound + static_cast<std::int64_t>(share * static_cast<double>(limit - bound));
    const Work allowance = budget / (2 * size_of(field)) + 1;
    std::vector<Rehearsal> results(field.size());
    host.threads.run(field.size(), [&](std::size_t entry, int) {
      results[entry] = rehearse(*entrants[field[entry]], heat_limit, allowance,
                                host.memory.limit() / (2 * field.size()), host);
    });
    Sequence ranked = sorted_by(size_of(field), [&](int entry) { return results[entry].forecast; });
    Work heat = 0;
    for (const Rehearsal& result : results) heat += result.work;
    const Rehearsal& best = results[ranked[0]];
    // A heat that was nearly free says too little to drop anyone.
    if (!best.complete) ranked.resize((ranked.size() + 1) / 2);
    std::erase_if(ranked, [&](int entry) {
      return results[entry].forecast > kFarBehind * best.forecast &&
             results[entry].work > allowance / 4;
    });
    for (int& entry : ranked) entry = field[entry];
    field = std::move(ranked);
    work += heat;
    budget -= heat;
    if (best.complete && share == 1) break;
  }
  return field.front();
}

}  // namespace stagewise::detail
