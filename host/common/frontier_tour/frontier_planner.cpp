#include "host/common/frontier_tour/frontier_planner.hpp"

#include <fmt/format.h>

#include <charconv>

#include "host/common/frontier_tour/node_order.hpp"
#include "host/common/frontier_tour/order_race.hpp"

namespace stagewise::detail {
namespace {

constexpr std::string_view kFrontierName = "frontier";
constexpr int kMostProgramCities = 6000;
constexpr std::size_t kProgramBytesForANode = 4096;
/// Once the cuts have slowed, they get this share of the solve's work.
constexpr double kCutShare = 0.35;
/// The heuristic gets a turn after this much work on cuts, or half the solve's work so far.
constexpr Work kLeastTurn = 20 * kMillionUnits;
constexpr int kNarrowOrder = 6;
constexpr int kWideOrder = 24;
constexpr int kMostOrders = 12;

}  // namespace

bool FrontierPlanner::names(std::string_view formulation) {
  return formulation.starts_with(kFrontierName);
}

bool FrontierPlanner::suits(const TourGraph& graph, std::size_t memory) {
  return graph.size() <= (graph.doubled() ? 2 : 1) * kMostProgramCities &&
         graph.size() * kProgramBytesForANode <= memory;
}

std::string FrontierPlanner::too_large(int cities) {
  const std::string cause =
      cities > kMostProgramCities
          ? fmt::format("are more than the {} that the exact search handles", kMostProgramCities)
          : "need more memory for the exact search than the limit allows";
  return fmt::format("{} cities {}, so this is the heuristic's solution with the root bound",
                     cities, cause);
}

std::optional<FrontierPlanner::Recipe> FrontierPlanner::Recipe::from(std::string_view name) {
  if (!names(name)) return std::nullopt;
  const char* at = name.data() + kFrontierName.size();
  const char* const end = name.data() + name.size();
  const auto read = [&](auto& number) {
    if (at == end) return false;
    const auto [next, error] = std::from_chars(at + 1, end, number);
    at = next;
    return error == std::errc();
  };
  Recipe recipe;
  if (read(recipe.steps) && read(recipe.limit) && read(recipe.width) && read(recipe.order) &&
      recipe.width > 0 && recipe.width <= kWideOrder)
    return recipe;
  return std::nullopt;
}

FrontierPlanner::FrontierPlanner(const TourGraph& graph, const std::vector<NodePair>& near,
                                 std::int64_t offset, const Stop& stop)
    : graph_(graph), offset_(offset), program_(graph, near, stop) {}

bool FrontierPlanner::wants_cuts(const Request& request, Work work) const {
  if (program_.duals().bound() + offset_ > request.limit || program_.is_exhausted() ||
      program_.bytes() > request.host.memory.limit() / 2)
    return false;
  return !program_.has_slowed() || static_cast<double>(program_work_ + work) <
                                       kCutShare * static_cast<double>(request.effort + work);
}

Plan FrontierPlanner::plan(const Request& request) {
  const std::optional<Recipe> named = Recipe::from(request.required);
  const auto due = [&](Work work) {
    if (program_.steps() == 0) return true;
    if (request.host.stop.requested()) return false;
    return named ? program_.steps() < named->steps && !program_.is_exhausted()
                 : wants_cuts(request, work);
  };
  Plan plan;
  while (due(plan.work) && !plan.unfinished) {
    plan.work += program_.step(request.host);
    plan.unfinished = !named && !program_.has_slowed() && due(plan.work) &&
                      plan.work > std::max(kLeastTurn, request.effort / 2);
  }
  program_work_ += plan.work;
  plan.bytes = program_.bytes();
  if (const std::int64_t bound = program_.duals().bound(); bound > -kInfinity)
    plan.add_root_bound(std::min(bound + offset_, kInfinity));
  if (!plan.unfinished && plan.bound <= request.limit && !request.host.stop.requested())
    formulate(request, named, plan);
  return plan;
}

std::optional<FrontierPlanner::Made> FrontierPlanner::make(const ReducedGraph& graph, Recipe recipe,
                                                           Sequence order) const {
  if (recipe.order % 2 != 0) std::reverse(order.begin(), order.end());
  std::optional<FrontierFormulation> result = formulate_frontier(graph, order, offset_);
  if (!result) return std::nullopt;
  std::string& name = result->formulation.name;
  name = fmt::format("{}-{}-{}-{}-{}-{}", kFrontierName, recipe.steps, recipe.limit, recipe.width,
                     recipe.order, name);
  return Made{recipe, std::move(*result)};
}

std::optional<FrontierPlanner::Made> FrontierPlanner::race(const ReducedGraph& graph,
                                                           const Request& request, Work budget,
                                                           Plan& plan) const {
  const NodeOrder first = order_nodes(graph, kNarrowOrder, 0);
  std::optional<Made> plain =
      make(graph, {program_.steps(), request.limit, kNarrowOrder, 0}, first.nodes);
  if (!plain) return plain;
  const auto table_work = static_cast<Work>(plain->result.bytes) + 500 * Work{graph_.size()};
  plan.work += first.work + table_work;
  const Work each = first.work * kWideOrder / kNarrowOrder + 2 * table_work;
  const auto room = static_cast<Work>(request.host.memory.limit() / (16 * plain->result.bytes));
  const Work orders = std::min({budget / (3 * each), room, Work{kMostOrders}});
  if (orders == 0) return plain;

  std::vector<std::optional<Made>> made(2 * orders);
  request.host.threads.run(orders, [&](std::size_t index, int) {
    if (request.host.stop.requested()) return;
    const NodeOrder order = order_nodes(graph, kWideOrder, index);
    for (const int number : {2 * static_cast<int>(index), 2 * static_cast<int>(index) + 1})
      made[number] =
          make(graph, {program_.steps(), request.limit, kWideOrder, number}, order.nodes);
  });
  plan.work += orders * each;
  made.push_back(std::move(plain));
  std::erase_if(made, [](const std::optional<Made>& one) { return !one; });
  std::vector<const Formulation*> entrants;
  entrants.reserve(made.size());
  for (const std::optional<Made>& one : made) entrants.push_back(&one->result.formulation);
  return made[race_orders(entrants, plan.root_bound, request.limit, budget - orders * each,
                          request.host, plan.work)];
}

void FrontierPlanner::formulate(const Request& request, const std::optional<Recipe>& named,
                                Plan& plan) {
  // A checkpoint's formulation also holds under a lower limit. A beam asks for a higher one.
  const bool again = named && named->steps == program_.steps() && request.limit <= named->limit;
  const Recipe recipe = again ? *named : Recipe{program_.steps(), request.limit, kNarrowOrder, 0};
  std::optional<Made> made = named && wide_ && wide_->recipe == recipe ? wide_ : std::nullopt;
  if (!made) {
    const TourDuals& duals = program_.duals();
    const ReducedGraph graph(duals,
                             duals.gap(std::clamp(recipe.limit, -kInfinity, kInfinity) - offset_),
                             request.host.stop);
    plan.work += graph.work;
    if (graph.verdict == ReducedGraph::Verdict::kNoTour) {
      plan.bound = request.limit + 1;
      return;
    }
    if (graph.verdict == ReducedGraph::Verdict::kOpen && again) {
      made = make(graph, recipe, order_nodes(graph, recipe.width, recipe.order / 2).nodes);
    } else if (graph.verdict == ReducedGraph::Verdict::kOpen) {
      const bool measured = !named && effort_before_ > 0;
      made = race(graph, request, measured ? request.effort - effort_before_ : 0, plan);
    }
  }
  if (named) wide_ = made;
  if (!named) effort_before_ = request.effort + plan.work;
  if (!made) {
    plan.obstacle =
        "too many edges are in doubt for the exact search, so this is the heuristic's solution "
        "with the best bound";
    plan.lower_limits_may_do = true;
    return;
  }
  plan.bytes += 2 * made->result.bytes;
  plan.bound = std::max(plan.bound, std::min(made->result.bound, request.limit + 1));
  if (plan.bound <= request.limit) plan.formulations = {made->result.formulation};
}

}  // namespace stagewise::detail
