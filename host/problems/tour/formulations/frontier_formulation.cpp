#include "host/problems/tour/formulations/frontier_formulation.hpp"

#include <fmt/format.h>

#include "host/problems/tour/formulations/cut_lanes.hpp"
#include "host/problems/tour/formulations/node_costs.hpp"
#include "host/support/random.hpp"

namespace stagewise::detail {
namespace {

/// Goes through the stages backwards, so that each node's completion grows an edge at a time.
void price_stages(const ReducedGraph& graph, const FrontierSchedule& schedule,
                  const CutLanes& lanes, FrontierTour& model, TableStore& tables) {
  std::vector<NodeCosts> completions(schedule.slot_of.size());
  std::vector<FrontierStage> stages(schedule.stages.size());
  std::vector<FrontierEdge> edges(graph.edges.size());
  int first = size_of(edges);
  bool all_entered = true;
  for (int depth = size_of(stages) - 1; depth >= 0; --depth) {
    const auto& [node, options, entering] = schedule.stages[depth];
    const int count = size_of(options);
    first -= count;
    for (int index = 0; index < count; ++index) {
      const auto [one, other, cost] = options[index];
      const NodeCosts after = completions[other];
      completions[other].add(cost);
      completions[one].add(cost);
      FrontierEdge& edge = edges[first + index];
      for (int need = 0; need <= 2; ++need) {
        edge.left[need] = 2 * std::max<std::int64_t>(0, -cost) + after.taking(need) -
                          completions[other].taking(need);
        edge.taken[need] = need == 0 ? 0 : 2 * cost + after.taking(need - 1) - after.taking(need);
      }
      edge.length = graph.duals->graph().length(one, other);
      edge.slot = schedule.slot_of[other];
      edge.first_crossing = lanes.first_crossing[first + index];
      edge.end_crossing = lanes.first_crossing[first + index + 1];
    }
    const NodeCosts& own = completions[node];
    stages[depth] = {{own.taking(0), own.taking(1), own.taking(2)},
                     first,
                     count,
                     schedule.slot_of[node],
                     all_entered ? 1 : 0};
    all_entered = all_entered && entering.empty();
    model.most_children =
        std::max(model.most_children,
                 graph.need(node) == 2 ? std::max(count, count * (count - 1) / 2) : count);
  }
  model.root_spent = 2 * graph.spent + lanes.root_spent;
  for (int node = 0; node < size_of(completions); ++node)
    model.root_spent = std::min(model.root_spent + completions[node].taking(graph.need(node)),
                                NodeCosts::kUnreachable);
  model.stages = tables.keep(std::move(stages));
  model.edges = tables.keep(std::move(edges));
}

std::vector<Word> entering_bytes(const ReducedGraph& graph, const FrontierSchedule& schedule,
                                 int key_words) {
  std::vector<Word> words((schedule.stages.size() + 1) * key_words);
  for (std::size_t depth = 0; depth < schedule.stages.size(); ++depth) {
    for (const int node : schedule.stages[depth].entering) {
      const int slot = schedule.slot_of[node];
      const auto byte = static_cast<Word>(schedule.slot_of[graph.forced.far_end(node)] + 1);
      words[depth * key_words + slot / 8] |= byte << slot % 8 * 8;
    }
  }
  return words;
}

std::string hash_of_moves(const ReducedGraph& graph, const FrontierSchedule& schedule) {
  std::uint64_t hash = 0;
  const auto mix = [&](int one, int other) {
    hash =
        Random(hash ^ (static_cast<std::uint64_t>(one) << 32 | static_cast<std::uint32_t>(other)))
            .next();
  };
  for (const auto& [one, other] : graph.forced_edges) mix(one, other);
  for (const FrontierSchedule::Stage& stage : schedule.stages) {
    mix(0, 0);
    for (const PricedEdge& edge : stage.edges) mix(edge.one, edge.other);
  }
  return fmt::format("{:016x}", hash);
}

}  // namespace

std::optional<FrontierFormulation> formulate_frontier(const ReducedGraph& graph,
                                                      const Sequence& order, std::int64_t offset) {
  const auto schedule = std::make_shared<const FrontierSchedule>(graph, order);
  if (schedule->slots > FrontierTour::kMostSlots) return std::nullopt;
  const TourDuals& duals = *graph.duals;
  const TourGraph& nodes = duals.graph();
  CutLanes lanes(graph, *schedule);
  FrontierTour model{.stage_count = size_of(schedule->stages),
                     .key_words = (schedule->slots + 7) / 8,
                     .lane_words = lanes.words,
                     .most_children = 1,
                     .unit_bits = duals.unit().finer_bits + 1,
                     .coarser_bits = duals.unit().coarser_bits,
                     .floor = 2 * duals.floor(),
                     .gap = 2 * graph.gap,
                     .offset = offset + nodes.fixed_length(),
                     .root_length = offset + nodes.fixed_length()};
  for (const auto& [one, other] : graph.forced_edges) model.root_length += nodes.length(one, other);
  TableStore tables;
  price_stages(graph, *schedule, lanes, model, tables);
  model.entering = tables.keep(entering_bytes(graph, *schedule, model.key_words));
  model.crossings = tables.keep(std::move(lanes.crossings));
  model.cuts = tables.keep(std::move(lanes.cuts));
  model.lanes = tables.keep(std::move(lanes.lanes));
  model.lane_cuts = tables.keep(std::move(lanes.lane_cuts));
  model.members = tables.keep(std::move(lanes.members));

  FrontierFormulation result{
      make_formulation(hash_of_moves(graph, *schedule), model, std::move(tables)),
      model.root_spent <= model.gap ? model.value_of(model.root_spent) : kInfinity, 0};
  model.tables(
      [&](const auto&... table) { result.bytes = (... + (table.size * sizeof(table[0]))); });
  Formulation& formulation = result.formulation;
  formulation.parent_cost = 60;
  formulation.child_cost = 40 + Work{model.chunks()} * schedule->slots * 2;
  formulation.decode = [schedule, forced = graph.forced, &nodes](const Sequence& moves) {
    PathSet tour = forced;
    for (std::size_t depth = 0; depth < moves.size(); ++depth) {
      for (int rest = moves[depth]; rest != 0; rest >>= 8) {
        const PricedEdge& edge = schedule->stages[depth].edges[(rest & 0xff) - 1];
        tour.add(edge.one, edge.other);
      }
    }
    return Solution{nodes.cities_of(tour)};
  };
  return result;
}

}  // namespace stagewise::detail
