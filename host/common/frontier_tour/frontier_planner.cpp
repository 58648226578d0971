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
/// The first gap, as a share of the bound, and its growth after a search that was cheap or was not.
/// The request's own limit is taken if its gap is at most `kLeap` times that.
constexpr double kFirstGap = 2e-4;
constexpr double kFastGrowth = 1.5;
constexpr double kSlowGrowth = 1.2;
constexpr double kLeap = 1.1;
/// A search is cheap up to this work and this share of the solve's.
constexpr Work kLeastRehearsal = 2 * kMillionUnits;
constexpr double kRehearsalShare = 0.05;
constexpr double kRaceShare = 0.2;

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
  if (plan.unfinished || plan.bound > request.limit || request.host.stop.requested()) return plan;
  const std::optional<Made> made =
      request.least_limit ? deepen(request, plan) : formulate(request, named, plan);
  if (plan.bound > std::min(request.limit, plan.limit) || request.host.stop.requested())
    return plan;
  if (made) {
    plan.bytes += 2 * made->result.bytes;
    plan.formulations = {made->result.formulation};
  } else {
    plan.obstacle =
        "too many edges are in doubt for the exact search, so this is the heuristic's solution "
        "with the best bound";
  }
  return plan;
}

ReducedGraph FrontierPlanner::reduce(std::int64_t limit, const Stop& stop, Plan& plan) const {
  const TourDuals& duals = program_.duals();
  ReducedGraph graph(duals, duals.gap(std::clamp(limit, -kInfinity, kInfinity) - offset_), stop);
  plan.work += graph.work;
  if (graph.verdict == ReducedGraph::Verdict::kNoTour) plan.bound = std::max(plan.bound, limit + 1);
  return graph;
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

std::optional<FrontierPlanner::Made> FrontierPlanner::make(const ReducedGraph& graph, Recipe recipe,
                                                           Plan& plan) const {
  if (graph.verdict != ReducedGraph::Verdict::kOpen) return std::nullopt;
  const NodeOrder order = order_nodes(graph, recipe.width, recipe.order / 2);
  std::optional<Made> made = make(graph, recipe, order.nodes);
  plan.work += order.work;
  if (!made) return made;
  const auto table_work = static_cast<Work>(made->result.bytes) + 500 * Work{graph_.size()};
  plan.work += table_work;
  made->work = order.work * kWideOrder / recipe.width + 2 * table_work;
  plan.bound = std::max(plan.bound, std::min(made->result.bound, recipe.limit + 1));
  return made;
}

FrontierPlanner::Made FrontierPlanner::race(const ReducedGraph& graph, Made first,
                                            const Request& request, Plan& plan) const {
  const auto budget =
      static_cast<Work>(kRaceShare * static_cast<double>(request.effort + plan.work));
  const auto room = static_cast<Work>(request.host.memory.limit() / (16 * first.result.bytes));
  const Work orders = std::min({budget / (2 * first.work), room, Work{kMostOrders}});
  if (orders == 0) return first;
  const std::int64_t limit = first.recipe.limit;
  std::vector<std::optional<Made>> made(2 * orders);
  request.host.threads.run(orders, [&](std::size_t index, int) {
    if (request.host.stop.requested()) return;
    const NodeOrder order = order_nodes(graph, kWideOrder, index);
    for (const int number : {2 * static_cast<int>(index), 2 * static_cast<int>(index) + 1})
      made[number] = make(graph, {program_.steps(), limit, kWideOrder, number}, order.nodes);
  });
  const Work ordering = orders * first.work;
  plan.work += ordering;
  made.emplace_back(std::move(first));
  std::erase_if(made, [](const std::optional<Made>& one) { return !one; });
  std::vector<const Formulation*> entrants;
  entrants.reserve(made.size());
  for (const std::optional<Made>& one : made) entrants.push_back(&one->result.formulation);
  return *made[race_orders(entrants, plan.root_bound, limit, budget - ordering, request.host,
                           plan.work)];
}

/// Labels grow so fast with the gap that the limit must rise in small steps. Those that are cheap
/// are taken here, and the first that is not goes to the driver.
std::optional<FrontierPlanner::Made> FrontierPlanner::deepen(const Request& request,
                                                             Plan& plan) const {
  const HostContext& host = request.host;
  const std::int64_t floor = plan.root_bound;
  const auto first_gap =
      kFirstGap * std::abs(static_cast<double>(program_.duals().bound() - graph_.fixed_length()));
  const Work allowance =
      kLeastRehearsal +
      static_cast<Work>(kRehearsalShare * static_cast<double>(request.effort + plan.work));
  double growth = kSlowGrowth;
  for (bool retreat = false; plan.bound <= request.limit && !host.stop.requested();) {
    const std::int64_t bound = std::max(plan.bound, *request.least_limit);
    const double gap = std::max(first_gap, growth * static_cast<double>(bound - floor));
    std::int64_t limit = request.limit;
    if (kLeap * gap < static_cast<double>(limit - floor))
      limit = std::max(bound, floor + static_cast<std::int64_t>(gap));
    if (retreat) limit = bound + (plan.limit - bound) / 4;
    plan.limit = limit;
    const ReducedGraph graph = reduce(limit, host.stop, plan);
    std::optional<Made> made = make(graph, {program_.steps(), limit, kNarrowOrder, 0}, plan);
    growth = kFastGrowth;
    retreat = plan.bound <= limit && !made;
    if (retreat && limit == bound) return std::nullopt;
    if (retreat || plan.bound > limit) continue;
    const Rehearsal trial =
        rehearse(made->result.formulation, limit, allowance, host.memory.limit() / 2, host);
    plan.work += trial.work;
    if (!trial.complete) return race(graph, std::move(*made), request, plan);
    plan.bound = std::min(trial.best, limit + 1);
    if (trial.best <= limit) return made;
    if (16 * trial.work > allowance) growth = kSlowGrowth;
  }
  return std::nullopt;
}

std::optional<FrontierPlanner::Made> FrontierPlanner::formulate(const Request& request,
                                                                const std::optional<Recipe>& named,
                                                                Plan& plan) {
  // A checkpoint's formulation also holds under a lower limit. A beam asks for a higher one.
  const bool again = named && named->steps == program_.steps() && request.limit <= named->limit;
  const Recipe recipe =
      again ? *named
            : Recipe{program_.steps(), request.limit, named ? kNarrowOrder : kWideOrder, 0};
  if (!wide_ || wide_->recipe != recipe)
    wide_ = make(reduce(recipe.limit, request.host.stop, plan), recipe, plan);
  return wide_;
}

}  // namespace stagewise::detail
