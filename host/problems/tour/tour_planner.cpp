#include "host/problems/tour/tour_planner.hpp"

#include "host/problems/tour/bound/neighbour_bound.hpp"
#include "host/problems/tour/interchangeable.hpp"

namespace stagewise::detail {
namespace {

constexpr int kTabulatedCities = 1500;
constexpr std::string_view kMergedName = "merged-";
constexpr int kFirstNeighbours = 5;
/// The path recurrence joins the race on up to so many cities, once the solve has done this much.
constexpr int kMostCitiesForARival = 100;
constexpr Work kBudgetBeforeARival = 200 * kMillionUnits;
/// With distances above this the path recurrence joins the race at once, as the programme's duals
/// are too coarse to settle ties.
constexpr std::int64_t kLongestFineDistance = std::int64_t{1} << 34;
/// Subgradient steps of the bound on neighbours: before a linear programme of this many cities, in
/// case that is stopped, and in place of one.
constexpr int kCitiesForAFirstBound = 1500;
constexpr int kFewSteps = 12;
constexpr int kManySteps = 60;
/// What the lists of neighbours hold, with their edges in the bound on neighbours.
constexpr std::size_t kBytesForACity = 600;

Distances prepared(Distances distances) {
  require_representable(
      4.0L * (distances.size() + 8) * static_cast<long double>(distances.longest()),
      "a bound on a tour");
  if (!distances.symmetric() || distances.size() > kTabulatedCities || distances.is_tabulated())
    return distances;
  return Distances(distances.to_matrix());
}

}  // namespace

void add_rivals(Plan& plan, const Plan& rivals, bool in_front) {
  plan.formulations.insert(in_front ? plan.formulations.begin() : plan.formulations.end(),
                           rivals.formulations.begin(), rivals.formulations.end());
  plan.bound = std::max(plan.bound, rivals.bound);
  plan.add_root_bound(rivals.root_bound);
  plan.work += rivals.work;
  plan.bytes += rivals.bytes;
}

TourPlanner::TourPlanner(Distances distances, std::int64_t offset, bool reversible,
                         Interpret interpret, TourRules rules)
    : distances_(prepared(std::move(distances))),
      offset_(offset),
      interpret_(std::move(interpret)),
      rules_(std::move(rules)),
      search_arcs_(rules_.arcs.all() && rules_.fixed.empty() ? arcs_without_symmetry(distances_)
                                                             : rules_.arcs),
      graph_(distances_, search_arcs_, rules_.fixed, !distances_.symmetric()),
      searcher_(distances_, rules_.arcs, graph_),
      trees_(distances_, offset, reversible, rules_) {
  const bool doubled = !distances_.symmetric() || !reversible;
  if (doubled != graph_.doubled() || search_arcs_.all() != rules_.arcs.all())
    counting_graph_.emplace(distances_, rules_.arcs, rules_.fixed, doubled);
}

Work TourPlanner::first_run_work() const {
  const Work cities = distances_.size();
  // Runs after the linear programme gain more, so the first is short where there will be one.
  return std::min(cities * cities * 100,
                  (FrontierPlanner::suits(graph_, SIZE_MAX) ? 120 : 1000) * kMillionUnits);
}

// Where a proof is unlikely, the tour matters more than the last of the bound.
double TourPlanner::heuristic_share() const { return distances_.size() > 1200 ? 0.6 : 0.2; }

TourPlanner* TourPlanner::merged() const {
  std::call_once(compared_, [&] {
    if (!distances_.symmetric() || !rules_.arcs.all() || graph_.contradictory()) return;
    twins_ = TwinCities::find(distances_);
    if (!twins_) return;
    TourRules rules;
    for (const auto& [from, to] : rules_.fixed)
      rules.fixed.emplace_back(twins_->place_of(from), twins_->place_of(to));
    merged_ = std::make_unique<TourPlanner>(
        Distances(twins_->take_merged_distances()), offset_, true,
        [this](const Sequence& places) { return interpret_(twins_->expand(places)); }, rules);
  });
  return merged_.get();
}

Solution TourPlanner::improve(const Sequence& start, Effort effort) const {
  if (merged() != nullptr) return merged_->improve(twins_->merge(start), effort);
  effort.bound -= offset_;
  return interpret_(distances_.size() < 3 ? identity(distances_.size())
                                          : searcher_.improve(start, effort));
}

Plan TourPlanner::plan_merged(Request request, const Sequence& incumbent) {
  request.required.remove_prefix(std::min(request.required.size(), kMergedName.size()));
  Plan plan = merged_->plan(request, twins_->merge(incumbent));
  for (Formulation& formulation : plan.formulations) formulation.name.insert(0, kMergedName);
  return plan;
}

Plan TourPlanner::plan(const Request& request, const Sequence& incumbent) {
  if (request.mode == Mode::kBounded &&
      (request.required.empty() || request.required.starts_with(kMergedName)) &&
      merged() != nullptr)
    return plan_merged(request, incumbent);
  Plan plan = plan_cycles(request, incumbent);
  for (Formulation& formulation : plan.formulations)
    formulation.interpret([this](Solution cycle) { return interpret_(std::move(cycle.sequence)); });
  return plan;
}

Plan TourPlanner::plan_cycles(const Request& request, const Sequence& incumbent) {
  const int cities = distances_.size();
  const bool counting = request.mode == Mode::kAllOptima;
  const TourGraph& graph = counting && counting_graph_ ? *counting_graph_ : graph_;
  const bool by_frontier = cities >= 3 && request.mode != Mode::kPlain &&
                           rules_.precedences.empty() &&
                           FrontierPlanner::suits(graph, request.host.memory.limit());
  if (cities <= kMaxItems && (!by_frontier || TreePlanner::names(request.required))) {
    Plan plan;
    if (add_tables(plan, trees_.bytes(), request)) return trees_.plan(request, incumbent);
    add_neighbour_bound(kManySteps, request.host.stop, plan);
    return plan;
  }
  if (!by_frontier) {
    Plan plan{.obstacle = request.mode == Mode::kPlain ? too_many_to_search(cities, "cities")
                                                       : FrontierPlanner::too_large(cities)};
    add_neighbour_bound(kManySteps, request.host.stop, plan);
    return plan;
  }

  Plan plan = plan_frontier(request, graph);
  if (plan.unfinished || plan.bound > plan.own_limit.value_or(request.limit) ||
      cities > kMaxItems || request.host.stop.requested() ||
      !fits_beside_search(trees_.bytes(), request.host.memory.limit()))
    return plan;
  const bool stuck = !plan.obstacle.empty();
  const bool rival =
      cities <= kMostCitiesForARival &&
      (request.budget >= kBudgetBeforeARival || distances_.longest() > kLongestFineDistance);
  if (!request.required.empty() || (!stuck && !rival)) return plan;
  if (stuck) plan.own_limit.reset();
  Request same_limit = request;
  same_limit.limit = plan.own_limit.value_or(request.limit);
  if (request.choice && !std::exchange(trees_have_root_, true)) {
    // A root for the highest limit serves all later ones. It also sees differences that a coarse
    // unit hides from the programme.
    Request highest = request;
    highest.limit = request.choice->most;
    const Plan root = trees_.plan(highest, incumbent);
    plan.work += root.work;
    plan.bound = std::max(plan.bound, std::min(root.bound, highest.limit + 1));
    if (root.bound > same_limit.limit)
      return {
          .bound = plan.bound, .work = plan.work, .own_limit = highest.limit, .unfinished = true};
  }
  add_rivals(plan, trees_.plan(same_limit, incumbent));
  plan.obstacle.clear();
  return plan;
}

Plan TourPlanner::plan_frontier(const Request& request, const TourGraph& graph) {
  const Stop& stop = request.host.stop;
  if (graph.contradictory()) return {.bound = request.limit + 1};
  Plan first;
  if (distances_.size() > kCitiesForAFirstBound) add_neighbour_bound(kFewSteps, stop, first);
  std::optional<FrontierPlanner>& frontier = frontiers_[&graph == &graph_ ? 0 : 1];
  if (!frontier)
    frontier.emplace(graph, searcher_.near_edges(graph, kFirstNeighbours, stop), offset_, stop);
  Plan plan = frontier->plan(request);
  plan.add_root_bound(first.root_bound);
  plan.work += first.work;
  if (plan.root_bound == -kInfinity) add_neighbour_bound(kFewSteps, stop, plan);
  // The fractional tour changes less and less, and learning it takes a pass over all edges.
  const int steps = frontier->program().steps();
  if (&graph == &graph_ && (steps > learnt_steps_ * 5 / 4 || plan.root_bound > request.limit)) {
    if (std::exchange(learnt_steps_, steps) != steps)
      plan.work += searcher_.learn_from(frontier->program(), stop);
  }
  return plan;
}

void TourPlanner::add_neighbour_bound(int steps, const Stop& stop, Plan& plan) {
  if (std::exchange(neighbour_steps_, std::max(neighbour_steps_, steps)) < steps) {
    const auto [bound, work] =
        bound_by_neighbours(searcher_.lengths(), searcher_.neighbours(stop), steps, stop);
    neighbour_bound_ = std::max(neighbour_bound_, bound + offset_);
    plan.work += work;
  }
  plan.add_root_bound(neighbour_bound_);
  plan.bytes += kBytesForACity * distances_.size();
}

}  // namespace stagewise::detail
