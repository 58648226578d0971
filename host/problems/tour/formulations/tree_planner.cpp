#include "host/problems/tour/formulations/tree_planner.hpp"

#include <charconv>

#include "host/problems/tour/formulations/held_karp_batch.hpp"
#include "kernels/models/tour/bounded_tour.hpp"

namespace stagewise::detail {
namespace {

constexpr int kSubgradientSteps = 12;
constexpr std::string_view kForwardName = "tree-from-";
constexpr std::string_view kBackwardName = "tree-back-";

}  // namespace

bool TreePlanner::names(std::string_view formulation) {
  return formulation.starts_with(kForwardName) || formulation.starts_with(kBackwardName);
}

template <class Model>
Formulation TreePlanner::formulate(std::string name, Model model, TableStore tables, int start,
                                   bool backward) const {
  using Value = typename Model::Value;
  const int cities = distances_.size();
  const Matrix matrix = distances_.to_matrix();
  std::int64_t shortest = distances_.longest();
  for (int cell = 0; cell < cities * cities; ++cell)
    shortest = std::min(shortest, cell % (cities + 1) == 0 ? shortest : matrix.cells[cell]);
  Numbers leaving = (backward ? matrix.transposed() : matrix).cells;
  leaving.resize(leaving.size() + kMostLanes);
  static_cast<HeldKarp<Value>&>(model) = {
      cities,
      start,
      static_cast<Value>(offset_),
      static_cast<Value>(shortest),
      tables.keep_as<Value>((backward ? matrix : matrix.transposed()).cells),
      tables.keep_as<Value>(leaving)};
  typename CpuModel<Model>::Batch batch = nullptr;
  if constexpr (std::is_same_v<Model, HeldKarp<Value>> && sizeof(Value) < 8)
    batch = expand_held_karp_batch;
  Formulation formulation = make_formulation(std::move(name), model, std::move(tables), batch);
  formulation.decode = [start, backward](Sequence cycle) {
    cycle.push_back(start);
    return Solution{backward ? reversed(cycle) : cycle};
  };
  // The halves are joined by any edge.
  if (!distances_.symmetric() || cities < 4 || !rules_.arcs.all()) return formulation;
  formulation.join_depth = (cities - 1) / 2;
  formulation.decode_halves = [start, cities](Sequence cycle, const Sequence& right) {
    cycle.insert(cycle.begin(), start);
    const int middle = cities * (cities - 1) / 2 - std::reduce(cycle.begin(), cycle.end()) -
                       std::reduce(right.begin(), right.end());
    if (cities % 2 == 0) cycle.push_back(middle);
    cycle.insert(cycle.end(), right.rbegin(), right.rend());
    return Solution{cycle};
  };
  return formulation;
}

template <bool kSymmetric>
Formulation TreePlanner::bounded(const TourRelaxation& root, const Request& request, int start,
                                 bool backward) const {
  const int cities = distances_.size();
  const std::int64_t magnitude = (cities + 8) * root.largest_penalty + std::abs(offset_);
  return with_narrowest_value<std::int32_t>(magnitude, [&]<class Value>(Value) {
    std::vector<Edge<Value>> edges;
    for (const Edge<std::int64_t>& edge : root.edges) {
      edges.push_back(
          {saturate<Value>(edge.outward), saturate<Value>(edge.inward), edge.neighbour});
      if (backward) std::swap(edges.back().outward, edges.back().inward);
    }
    Numbers penalty = root.penalty;
    if (backward) std::rotate(penalty.begin(), penalty.begin() + cities, penalty.end());
    TableStore tables;
    BoundedTour<Value, kSymmetric> model{};
    model.graph = {tables.keep(root.first_edge), tables.keep(std::move(edges))};
    model.root_penalty = tables.keep_as<Value>(penalty);
    model.unit_bits = root.unit_bits;
    model.largest_penalty = static_cast<Value>(root.largest_penalty);
    model.steps = request.mode == Mode::kPlain ? -1 : kSubgradientSteps;
    PartialOrder order(cities, rules_.precedences);
    // Of a cycle and its reverse, exactly one has a given city before another.
    if (request.mode == Mode::kAllOptima && kSymmetric && reversible_)
      order.add((start + 1) % cities, (start + 2) % cities);
    if (request.mode == Mode::kAllOptima || !rules_.precedences.empty()) {
      model.waits_for = tables.keep(backward ? order.successor_table() : order.predecessor_table());
    }
    Formulation formulation =
        formulate(std::string(backward ? kBackwardName : kForwardName) + std::to_string(start),
                  model, tables, start, backward);
    formulation.parent_cost = 500 * Work{cities} + 30 * static_cast<Work>(root.edges.size());
    return formulation;
  });
}

Plan TreePlanner::plan(const Request& request, const Sequence& incumbent) {
  const int cities = distances_.size();
  const Stop& stop = request.host.stop;
  Plan plan{.bytes = bytes()};
  const auto by_trees = [&](const TourRelaxation& root, int start, bool backward) {
    return distances_.symmetric() ? bounded<true>(root, request, start, backward)
                                  : bounded<false>(root, request, start, backward);
  };
  const bool restricted = std::ranges::count(rules_.arcs.allowed.cells, 0) > 0;
  // Two cities make one cycle, which has both arcs.
  if (restricted && cities < 3) return {.bound = request.limit + 1};
  if (restricted && request.mode == Mode::kPlain) {
    plan.formulations = {by_trees({distances_, rules_.arcs}, 0, false)};
    plan.formulations[0].name = "held-karp";
    return plan;
  }
  if (cities < 3 || request.mode == Mode::kPlain) {
    plan.formulations = {with_narrowest_value(
        distances_.longest() * cities + std::abs(offset_), [&]<class Value>(Value) {
          return formulate("held-karp", HeldKarp<Value>{}, {}, 0, false);
        })};
    return plan;
  }

  // The master keeps the arcs of tours that equal the incumbent too, for counting optima later.
  const std::int64_t limit = std::clamp(request.limit - offset_, -distances_.longest() * cities - 1,
                                        distances_.longest() * cities);
  if (!master_ || limit > master_limit_) {
    master_.emplace(distances_, rules_.arcs);
    master_limit_ = limit + 1;
    plan.work += master_->tighten(master_limit_, 2000 * kMillionUnits, stop);
  } else if (request.incumbent != nullptr && request.budget > 16 * master_work_) {
    // The search is proving hard, which may mean that the ascent stalled early.
    master_limit_ =
        std::min(master_limit_, std::max(limit + 1, request.incumbent->value - offset_));
    plan.work += master_->tighten(master_limit_, request.budget / 4, stop, true);
  }
  master_work_ += plan.work;
  plan.bound = master_->bound() + offset_;
  if (request.incumbent != nullptr && request.incumbent->value - offset_ <= master_limit_)
    plan.add_root_bound(plan.bound);
  TourRelaxation root = *master_;
  plan.work += root.tighten(limit, request.budget / 8 + kMillionUnits, stop);
  plan.bound = root.bound() + offset_;
  if (root.bound() > limit) return plan;

  // The number of labels depends much on where the path starts, so a few places are probed.
  constexpr int kStarts = 4;
  for (int place = 0; size_of(starts_) < std::min(kStarts, cities); ++place) {
    const int position = place * cities / std::min(kStarts, cities);
    starts_.push_back(incumbent.empty() ? position : incumbent[position]);
  }
  std::vector<std::pair<int, bool>> ways;
  for (const int start : starts_)
    ways.emplace_back(start, !distances_.symmetric() && ways.size() % 2 == 1);
  if (!rules_.precedences.empty()) {
    ways = {{0, false}, {0, true}};
  } else if (names(request.required)) {
    std::pair required(-1, request.required.starts_with(kBackwardName) && !distances_.symmetric());
    std::from_chars(request.required.data() + kForwardName.size(),
                    request.required.data() + request.required.size(), required.first);
    if (required.first >= 0 && required.first < cities) ways = {required};
  }
  for (const auto& [start, backward] : ways)
    plan.formulations.push_back(by_trees(root, start, backward));
  return plan;
}

}  // namespace stagewise::detail
