#include "host/problems/tour/formulations/frontier_planner.hpp"

#include <fmt/format.h>

#include <charconv>

#include "host/problems/tour/formulations/node_order.hpp"

namespace stagewise::detail {
namespace {

constexpr std::string_view kFrontierName = "frontier";
constexpr int kMostProgramCities = 6000;
constexpr std::size_t kProgramBytesForANode = 4096;
/// Once the cuts have slowed, they get this share of the solve's work.
constexpr double kCutShare = 0.35;
/// Until the cuts have slowed, the heuristic gets a turn after this much work on cuts, or this
/// share of the solve's.
constexpr Work kLeastTurn = 3 * kMillionUnits;
constexpr double kTurnShare = 0.3;
/// The first gap, as a share of the bound, and its growth: after a cheap search in a first order or
/// in a raced one, and after any other. The highest limit is taken if its gap is at most `kLeap`
/// times that.
constexpr double kFirstGap = 2e-4;
constexpr double kFastGrowth = 1.5;
constexpr double kRacedGrowth = 1.3;
constexpr double kSlowGrowth = 1.15;
constexpr double kLeap = 1.1;
/// The planner runs a search itself if it takes at most this work and this share of the solve's.
constexpr Work kLeastRehearsal = 2 * kMillionUnits;
constexpr double kRehearsalShare = 0.05;
/// A race takes this share of the solve's work. The orders raced serve gaps of up to `kRaceReach`
/// times the next gap.
constexpr double kRaceShare = 0.2;
constexpr double kRaceReach = 1.35;
constexpr int kMostOrders = 16;
constexpr int kSeeds = 997;
/// The most edges for each node with which a beam is run. With more, labels have so many children
/// that even a narrow beam is slow.
constexpr int kMostEdgesForABeam = 6;

Work share_of(Work work, double share) {
  return static_cast<Work>(share * static_cast<double>(work));
}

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
  if (read(recipe.steps) && read(recipe.limit) && read(recipe.order)) return recipe;
  return std::nullopt;
}

FrontierPlanner::FrontierPlanner(const TourGraph& graph, const std::vector<NodePair>& near,
                                 std::int64_t offset, const Stop& stop)
    : graph_(graph), offset_(offset), program_(graph, near, stop) {}

bool FrontierPlanner::can_step(const HostContext& host) const {
  return !program_.is_exhausted() && program_.bytes() <= host.memory.limit() / 2;
}

bool FrontierPlanner::wants_cuts(const Request& request, Work work) const {
  if (program_.duals().bound() + offset_ > request.limit || !can_step(request.host)) return false;
  return !program_.has_slowed() ||
         program_work_ + work < share_of(request.budget + work, kCutShare);
}

Plan FrontierPlanner::plan(const Request& asked) {
  Request request = asked;
  if (request.choice) request.limit = request.choice->most;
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
                      plan.work > std::max(kLeastTurn, share_of(request.budget, kTurnShare));
  }
  program_work_ += plan.work;
  plan.bytes = program_.bytes();
  if (const std::int64_t bound = program_.duals().bound(); bound > -kInfinity)
    plan.add_root_bound(std::min(bound + offset_, kInfinity));
  if (request.choice) plan.own_limit = request.limit;
  plan.can_improve = can_step(request.host);
  if (plan.unfinished || plan.bound > request.limit || request.host.stop.requested()) return plan;
  const std::optional<Made> made =
      request.choice ? deepen(request, plan) : formulate(request, named, plan);
  if (plan.bound > plan.own_limit.value_or(request.limit) || request.host.stop.requested())
    return plan;
  if (made) {
    plan.bytes += 2 * made->result.bytes;
    plan.formulations = {made->result.formulation};
  } else if (request.choice && can_step(request.host)) {
    plan.work += program_.step(request.host);
    plan.unfinished = true;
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
  name =
      fmt::format("{}-{}-{}-{}-{}", kFrontierName, recipe.steps, recipe.limit, recipe.order, name);
  return Made{recipe, std::move(*result)};
}

std::optional<FrontierPlanner::Made> FrontierPlanner::make(const ReducedGraph& graph, Recipe recipe,
                                                           Plan& plan) const {
  if (graph.verdict != ReducedGraph::Verdict::kOpen) return std::nullopt;
  const NodeOrder order = order_nodes(graph, recipe.order / 2);
  std::optional<Made> made = make(graph, recipe, order.nodes);
  plan.work += order.work;
  if (!made) return made;
  const auto table_work = static_cast<Work>(made->result.bytes) + 500 * Work{graph_.size()};
  plan.work += table_work;
  made->work = order.work + 2 * table_work;
  plan.bound = std::max(plan.bound, std::min(made->result.bound, recipe.limit + 1));
  return made;
}

/// Makes orders for `limit`, and races them towards the plan's own limit.
std::optional<FrontierPlanner::Made> FrontierPlanner::race(std::int64_t limit,
                                                           const Request& request,
                                                           Plan& plan) const {
  const ReducedGraph graph = reduce(limit, request.host.stop, plan);
  std::optional<Made> first = make(graph, {program_.steps(), limit, 0}, plan);
  if (!first) return first;
  const auto budget = share_of(request.budget + plan.work, kRaceShare);
  const auto room = static_cast<Work>(request.host.memory.limit() / (16 * first->result.bytes));
  const Work orders = std::min({budget / (2 * first->work), room, Work{kMostOrders}});
  if (orders == 0) return first;
  // Each race draws other starts.
  const int first_seed = 1 + static_cast<int>(request.budget % kSeeds);
  std::vector<std::optional<Made>> made(2 * orders);
  request.host.threads.run(orders, [&](std::size_t index, int) {
    if (request.host.stop.requested()) return;
    const int seed = first_seed + static_cast<int>(index);
    const NodeOrder order = order_nodes(graph, seed);
    for (const int side : {0, 1})
      made[2 * index + side] = make(graph, {program_.steps(), limit, 2 * seed + side}, order.nodes);
  });
  const Work ordering = orders * first->work;
  plan.work += ordering;
  made.push_back(std::move(first));
  std::erase_if(made, [](const std::optional<Made>& one) { return !one; });
  std::vector<const Formulation*> entrants;
  entrants.reserve(made.size());
  for (const std::optional<Made>& one : made) entrants.push_back(&one->result.formulation);
  return made[race_orders(entrants, plan.root_bound, *plan.own_limit, budget - ordering,
                          request.host, plan.work)];
}

/// The limit whose gap is this many times the one refuted so far, or with 0 the lowest that is
/// open.
std::int64_t FrontierPlanner::next_limit(double growth, const Request& request,
                                         const Plan& plan) const {
  const std::int64_t bound = std::max(plan.bound, request.choice->least);
  if (growth == 0) return bound;
  const std::int64_t floor = plan.root_bound;
  const double gap = std::max(
      kFirstGap * std::abs(static_cast<double>(program_.duals().bound() - graph_.fixed_length())),
      growth * static_cast<double>(bound - floor));
  if (kLeap * gap >= static_cast<double>(request.limit - floor)) return request.limit;
  return std::max(bound, floor + static_cast<std::int64_t>(gap));
}

/// If the search ends within its allowance, the plan's bound is its limit's successor or the
/// optimum.
Rehearsal FrontierPlanner::try_own_limit(const Made& made, Work allowance, const HostContext& host,
                                         Plan& plan) const {
  const Rehearsal trial =
      rehearse(made.result.formulation, *plan.own_limit, allowance, host.memory.limit() / 2, host);
  plan.work += trial.work;
  if (trial.complete) plan.bound = std::max(plan.bound, std::min(trial.best, *plan.own_limit + 1));
  plan.own_limit = std::min(*plan.own_limit, trial.best);
  return trial;
}

/// Labels grow so fast with the gap that the limit must rise in small steps. The cheap steps are
/// searched here. The proof gets the first that is costly, or that has a solution.
std::optional<FrontierPlanner::Made> FrontierPlanner::deepen(const Request& request, Plan& plan) {
  const HostContext& host = request.host;
  const Work allowance = kLeastRehearsal + share_of(request.budget + plan.work, kRehearsalShare);
  std::optional<Made> made;
  for (double growth = kSlowGrowth; plan.bound <= request.limit && !host.stop.requested();) {
    const std::int64_t limit = next_limit(growth, request, plan);
    plan.own_limit = limit;
    if (!made || made->recipe.limit < limit) {
      made = needs_races_ ? race(next_limit(growth * kRaceReach, request, plan), request, plan)
                          : std::nullopt;
      if (!made && plan.bound <= limit)
        made = make(reduce(limit, host.stop, plan), {program_.steps(), limit, 0}, plan);
    }
    if (plan.bound > limit) {
      growth = kFastGrowth;
      continue;
    }
    if (!made && growth == 0) return made;
    if (!made) {
      growth = 0;
      continue;
    }
    const Rehearsal trial = try_own_limit(*made, allowance, host, plan);
    if (!trial.complete && !std::exchange(needs_races_, true)) {
      made.reset();
    } else if (plan.bound <= *plan.own_limit) {
      return made;
    }
    growth = 16 * trial.work > allowance ? kSlowGrowth : needs_races_ ? kRacedGrowth : kFastGrowth;
  }
  plan.own_limit = request.limit;
  return std::nullopt;
}

std::optional<FrontierPlanner::Made> FrontierPlanner::formulate(const Request& request,
                                                                const std::optional<Recipe>& named,
                                                                Plan& plan) {
  // A checkpoint's formulation also holds under a lower limit. A beam asks for a higher one.
  const bool again = named && named->steps == program_.steps() && request.limit <= named->limit;
  const Recipe recipe = again ? *named : Recipe{program_.steps(), request.limit, 0};
  if (wide_ && wide_->recipe == recipe) return wide_;
  const ReducedGraph graph = reduce(recipe.limit, request.host.stop, plan);
  if (named && !again && size_of(graph.edges) > kMostEdgesForABeam * graph_.size())
    return std::nullopt;
  wide_ = make(graph, recipe, plan);
  return wide_;
}

}  // namespace stagewise::detail
