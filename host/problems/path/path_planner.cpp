#include "host/problems/path/path_planner.hpp"

#include "kernels/models/path/constrained_path.hpp"

namespace stagewise::detail {
namespace {

constexpr int kFewestWalkedNodes = 4;
constexpr int kMemoryBits = 3;
constexpr Work kFillBudget = 8 * kMillionUnits;
constexpr int kRoughMemoryBits = 2;
constexpr Work kRoughFillBudget = kMillionUnits / 2;
constexpr std::size_t kRecentWalks = 20;
/// The walks' neighbourhoods grow while the solve so far would pay for this many fillings.
constexpr Work kFillsInBudget = 300;
constexpr Work kBudgetBeforeTracking = 200 * kMillionUnits;

}  // namespace

PathPlanner::PathPlanner(const Network& network, bool makespan, int listed, const HostContext& host)
    : network_(network), makespan_(makespan), listed_(listed) {
  const std::size_t arcs = std::ranges::count(network.arcs.cells, 1);
  if (network.nodes() < kFewestWalkedNodes || host.stop.requested() ||
      !fits_beside_search(
          bytes_for(network.nodes()) + 3 * WalkTable::bytes_for(network.nodes(), arcs),
          host.memory.limit()))
    return;
  walks_.emplace_back(network_.walk_graph(), kMemoryBits, kFillBudget);
  by_position_ = !walks_[0].usable();
  if (by_position_ && !host.stop.requested())
    walks_[0] = {network_.walk_graph(true), kMemoryBits, kFillBudget};
  const WalkTable& walks = walks_[0];
  if (!walks.usable() || host.stop.requested()) return;
  const std::int64_t longest = largest_of(network_.travel.cells) + 1;
  unit_bits_ = std::min(6, finer_unit_bits(longest, 16 * walks.longest_walk()));
  rough_walks_.emplace(network_.walk_graph(by_position_), kRoughMemoryBits, kRoughFillBudget);
  if (!rough_walks_->usable() || rough_walks_->longest_walk() > 4 * walks.longest_walk())
    rough_walks_.reset();
  // Each node starts at its cheapest arc in, so that no reduced cost is negative.
  Numbers initial(network_.nodes());
  for (int node = 1; node < network_.sink(); ++node) {
    std::int64_t cheapest = longest;
    for (int from = 0; from < network_.nodes(); ++from) {
      if (network_.has_arc(from, node)) cheapest = std::min(cheapest, network_.travel(from, node));
    }
    initial[node] = to_fine(cheapest, unit_bits_);
  }
  multipliers_.emplace(initial, to_fine(4 * longest, unit_bits_));
}

Work PathPlanner::raise_multipliers(std::int64_t target, Work budget, const Stop& stop) {
  Multipliers& multipliers = *multipliers_;
  Work work = 0;
  while (work < budget && !multipliers.converged() &&
         multipliers.whole_bound(unit_bits_) < target && !stop.requested()) {
    if (rough_walks_ && multipliers.converged(10)) {
      // The search gets its turn with the rough multipliers before the costly steps begin.
      rough_walks_.reset();
      multipliers.restart();
      break;
    }
    WalkTable& walks = rough_walks_ ? *rough_walks_ : walks_[0];
    work += walks.fill_cost();
    const Matrix costs = network_.reduced_costs(multipliers.trial(), unit_bits_);
    walks.fill(costs, stop);
    if (stop.requested()) break;
    const int first = walks.best_first(costs);
    const std::int64_t value = walks.value_from(first, costs);
    const Sequence walk = value == kNoWalk ? Sequence{} : walks.walk_from(first, costs);
    recent_walks_.insert(recent_walks_.begin(), walk);
    recent_walks_.resize(std::min(recent_walks_.size(), kRecentWalks));
    multipliers.update(
        std::min(value + sum_of(multipliers.trial()), to_fine_up(target, unit_bits_)),
        network_.visits(walk), to_fine_up(target, unit_bits_));
  }
  return work;
}

void PathPlanner::track(std::int64_t known, const Request& request, Plan& plan) {
  const std::size_t memory = request.host.memory.limit();
  if (!Tracking::fits(network_, memory) || !multipliers_) {
    plan.weakened.push_back({"ordered-walks", Weakening::kReplaced});
    return;
  }
  if (!tracking_) tracking_.emplace(network_, multipliers_->best(), unit_bits_, memory);
  plan.work += tracking_->tighten(known, request.budget, request.host);
  plan.add_root_bound(tracking_->bound());
  plan.bytes += tracking_->bytes();
  if (tracking_->is_rounded()) plan.weakened.push_back({"ordered-walks", Weakening::kRounded});
}

Plan PathPlanner::plan(const Request& request) {
  Plan plan;
  Network network = network_;
  if (request.mode == Mode::kPlain)
    return {{formulate(network, false, {.multipliers = Numbers(network.nodes())})}};
  plan.bound = makespan_ ? network.earliest[network.sink()] : 0;
  if (makespan_) {
    network.latest[network.sink()] = std::min(network.latest[network.sink()], request.limit);
    network.tighten(request.host.stop);
    plan.work = Work{network.nodes()} * network.nodes() * 100;
    if (network.stranded >= 0) return {.bound = request.limit + 1, .work = plan.work};
  }
  plan.bytes = bytes_for(network.nodes()) + (walks_.empty() ? 0 : 3 * walks_[0].bytes());
  if (multipliers_ ? walks_[0].is_rounded() || by_position_ || unit_bits_ < 0
                   : network.nodes() >= kFewestWalkedNodes)
    plan.weakened.push_back(
        {"walks", multipliers_ && !by_position_ ? Weakening::kRounded : Weakening::kReplaced});
  Numbers multipliers(network.nodes());
  // An easy search is over before the multipliers could pay.
  const bool bounded = multipliers_ && request.budget >= walks_[0].fill_cost();
  if (bounded) {
    const std::int64_t longest_path = largest_of(network.travel.cells) * network.nodes();
    const std::int64_t known =
        std::min(request.incumbent != nullptr ? request.incumbent->value : request.limit + 1,
                 longest_path + 1);
    // Windows prune by themselves, so with them the search gets its turn sooner.
    const Work rough_budget = request.budget * (network.timed ? 2 : 6);
    if (network.timed && !rough_walks_ && multipliers_->converged(10) &&
        kFillsInBudget * walks_[0].fill_cost() < request.budget &&
        walks_[0].forbid_cycles(recent_walks_)) {
      multipliers_->restart();
      walks_.resize(1, walks_[0]);
    }
    plan.work +=
        raise_multipliers(std::max<std::int64_t>(known, 1),
                          rough_walks_ ? rough_budget : request.budget / 2, request.host.stop);
    if (multipliers_->best_bound() > -kInfinity) {
      plan.add_root_bound((makespan_ ? network_.earliest[0] : 0) +
                          multipliers_->whole_bound(unit_bits_));
    }
    multipliers = multipliers_->best();
    if (plan.bound <= request.limit && multipliers_->converged() &&
        request.budget >= kBudgetBeforeTracking && Tracking::suits(network))
      track(known, request, plan);
  }
  if (plan.bound > request.limit || request.host.stop.requested()) return plan;
  const bool reversible = network.features.within(
      {feature::kTimeWindows, feature::kPrecedences, feature::kReturn, feature::kForbiddenArcs});
  for (int direction = 0; direction < (reversible ? 2 : 1); ++direction) {
    if (direction == 1) {
      network = network.mirrored();
      multipliers = reversed(multipliers);
      if (bounded && walks_.size() == 1)
        walks_.emplace_back(network.walk_graph(by_position_), kMemoryBits, 2 * kFillBudget);
    }
    PathBound bound{.multipliers = multipliers, .unit_bits = unit_bits_};
    if (tracking_ && tracking_->table(direction == 1).ordered_walks.applies()) {
      bound = tracking_->table(direction == 1);
    } else if (bounded && walks_[direction].usable() &&
               walks_[direction].longest_walk() <= 4 * walks_[0].longest_walk()) {
      walks_[direction].fill(network.reduced_costs(multipliers, unit_bits_), request.host.stop);
      bound.walks = walks_[direction].view(bound.tables);
      plan.work += walks_[direction].fill_cost();
    }
    if (request.host.stop.requested()) break;
    plan.formulations.push_back(formulate(network, direction == 1, bound));
  }
  return plan;
}

Formulation PathPlanner::formulate(const Network& network, bool backward,
                                   const PathBound& bound) const {
  const int nodes = network.nodes();
  std::int64_t magnitude = largest_of(network.latest) + largest_of(network.travel.cells) * nodes;
  for (const std::int64_t multiplier : bound.multipliers) magnitude += std::abs(multiplier);
  Formulation formulation = with_narrowest_value<std::int32_t>(magnitude, [&]<class Value>(Value) {
    using Model = ConstrainedPath<Value>;
    Sequence first_arc{0};
    Sequence first_urgency{0};
    std::vector<typename Model::Arc> arcs;
    std::vector<typename Model::Urgency> urgencies;
    for (int node = 0; node < nodes; ++node) {
      for (int other = 1; other < nodes; ++other) {
        if (network.has_arc(node, other))
          arcs.push_back({static_cast<Value>(network.travel(node, other)), other});
        if (!network.timed || other == node || other == network.sink() || node == network.sink() ||
            network.order.precedes(other, node))
          continue;
        const std::int64_t last_chance = network.latest[other] - network.shortest(node, other);
        if (last_chance < network.latest[node])
          urgencies.push_back({static_cast<Value>(last_chance), other});
      }
      std::stable_sort(urgencies.begin() + first_urgency.back(), urgencies.end(),
                       [](const auto& a, const auto& b) { return a.last_chance < b.last_chance; });
      first_arc.push_back(size_of(arcs));
      first_urgency.push_back(size_of(urgencies));
    }
    TableStore tables = bound.tables;
    const Model model{nodes,
                      network.timed,
                      makespan_,
                      tables.keep_as<Value>(network.travel.cells),
                      tables.keep_as<Value>(network.earliest),
                      tables.keep_as<Value>(network.latest),
                      tables.keep(first_arc),
                      tables.keep(arcs),
                      tables.keep(first_urgency),
                      tables.keep(urgencies),
                      tables.keep(network.order.predecessor_table()),
                      bound.walks,
                      bound.ordered_walks,
                      tables.keep_as<Value>(bound.multipliers),
                      static_cast<Value>(sum_of(bound.multipliers)),
                      bound.unit_bits,
                      by_position_};
    Formulation built =
        make_formulation(backward ? "path-backward" : "path-forward", model, tables);
    built.parent_cost = 60 + 15 * size_of(arcs) / nodes;
    return built;
  });
  formulation.decode = [backward, listed = listed_](Sequence path) {
    path.insert(path.begin(), 0);
    for (int& node : path) node = backward ? size_of(path) - 1 - node : node;
    if (backward) path = reversed(path);
    path.resize(listed);
    return Solution{path};
  };
  return formulation;
}

}  // namespace stagewise::detail
