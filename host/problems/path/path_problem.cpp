#include "host/problems/path/path_problem.hpp"

#include <fmt/format.h>

#include "host/methods/twins.hpp"
#include "host/problems/path/heuristic/path_annealing.hpp"
#include "host/problems/path/path_planner.hpp"
#include "host/problems/path/path_variants.hpp"
#include "host/problems/tour/tour_planner.hpp"
#include "host/support/bytes.hpp"

namespace stagewise::detail {
namespace {

/// A larger network takes long to tighten, so the heuristic comes first.
constexpr int kMostNodesTightenedFirst = 256;

const Features kTreesSupport{feature::kPrecedences, feature::kForbiddenArcs};

class ConstrainedTour final : public Problem {
 public:
  explicit ConstrainedTour(ConstrainedTourData data)
      : Problem(features_of(data), {feature::kTimeWindows, feature::kPrecedences, feature::kReturn,
                                    feature::kLastArrival, feature::kForbiddenArcs}),
        data_(std::move(data)),
        size_(data_.travel.rows) {}

  std::int64_t evaluate(const Solution& solution) const override {
    Sequence path = solution.sequence;
    require_permutation(path, size_, "node");
    if (path.front() != 0) throw InvalidSolution("the path must start at node 1");
    if (!data_.closed && path.back() != size_ - 1)
      throw InvalidSolution(fmt::format("the path must end at node {}", size_));
    const Sequence position = positions_in(path);
    for (const auto& [first, second] : data_.precedences) {
      if (position[first] > position[second])
        throw InvalidSolution(
            fmt::format("node {} must come before node {}", first + 1, second + 1));
    }
    if (data_.closed) path.push_back(0);
    std::int64_t cost = 0;
    std::int64_t time = data_.earliest.empty() ? 0 : data_.earliest[0];
    for (std::size_t place = 1; place < path.size(); ++place) {
      data_.arcs.require(path[place - 1], path[place], "node");
      const std::int64_t length = data_.travel(path[place - 1], path[place]);
      cost += length;
      if (data_.earliest.empty()) continue;
      time = std::max(time + length, data_.earliest[path[place]]);
      if (time > data_.latest[path[place]])
        throw InvalidSolution(
            fmt::format("node {} is reached after its window has closed", path[place] + 1));
    }
    return data_.makespan ? time : cost;
  }

  std::int64_t ceiling() const override {
    return data_.makespan ? data_.latest[0] : largest_of(data_.travel.cells) * size_;
  }
  Work first_run_work() const override {
    return std::min(
        Work{size_} * size_ * (data_.earliest.empty() ? 3000 : 200) + Work{size_} * 10'000,
        500 * kMillionUnits);
  }
  double heuristic_share() const override { return 0.15; }
  std::optional<Solution> improve(Effort effort) const override {
    return anneal_path(data_, effort);
  }

  std::string identity_bytes() const override {
    return "tour" +
           to_bytes(data_.travel.cells, data_.earliest, data_.latest, data_.precedences,
                    data_.closed, data_.makespan) +
           data_.arcs.bytes();
  }

  std::optional<RouteMap> route_map(const Solution& solution) const override {
    RouteMap map{data_.points, {solution.sequence}};
    Sequence& path = map.paths[0];
    if (data_.closed) path.push_back(0);
    if (data_.earliest.empty()) return map;
    Numbers& times = map.times.emplace_back(1, data_.earliest[0]);
    for (std::size_t place = 1; place < path.size(); ++place)
      times.push_back(std::max(times.back() + data_.travel(path[place - 1], path[place]),
                               data_.earliest[path[place]]));
    return map;
  }

  std::string evident_infeasibility(const HostContext& host) const override {
    if ((size_ > kMostNodesTightenedFirst && !network_) || network(host.stop).stranded < 0)
      return {};
    const int node = network(host.stop).stranded % size_;
    return fmt::format("no order can visit node {} under the {}{}",
                       name_or_number(facts.names, node),
                       data_.earliest.empty() ? "precedences" : "time windows",
                       data_.arcs.all() ? "" : " and the forbidden arcs");
  }

  std::optional<Rescaling> rescaling() const override {
    std::optional<RescaledTour> own = in_own_units(data_);
    if (!own) return std::nullopt;
    return Rescaling{named_like_this(make_constrained_tour(std::move(own->data))), own->values, {}};
  }

  std::optional<RelaxedProblem> relaxed_problem() const override {
    return as_free_tour(data_, *this);
  }

  // Every node but the first is entered once.
  std::int64_t first_bound(const HostContext& /*host*/) override {
    std::int64_t total = data_.makespan ? data_.earliest[0] : 0;
    for (int to = 1; to < size_; ++to) {
      std::int64_t cheapest = kInfinity;
      for (int from = 0; from < size_; ++from)
        cheapest = std::min(cheapest, from == to ? kInfinity : data_.travel(from, to));
      total += cheapest;
    }
    return total;
  }

  Plan plan(const Request& request) override {
    Plan plan{.obstacle = too_many_to_search(size_, "nodes")};
    if (!add_tables(plan, PathPlanner::bytes_for(size_), request)) {
      plan.add_root_bound(first_bound(request.host));
      return plan;
    }
    if (!twins_) twins_ = twins_in_order(data_);
    const bool restricted = request.mode == Mode::kBounded && !twins_->empty();
    if (std::exchange(restricted_, restricted) != restricted) {
      paths_.reset();
      trees_.reset();
      network_.reset();
      if (restricted) network(request.host.stop).restrict(*twins_, request.host.stop);
    }
    plan = plan_paths(network(request.host.stop), request);
    for (Formulation& formulation : plan.formulations)
      formulation.name += restricted ? kTwinsName : "";
    return plan;
  }

 private:
  Plan plan_paths(const Network& paths, const Request& request) {
    if (paths.stranded >= 0) return {.bound = request.limit + 1};
    if (!paths_) paths_.emplace(paths, data_.makespan, size_, request.host);
    Plan plan = paths_->plan(request);
    if (!features.within(kTreesSupport) || request.mode == Mode::kPlain ||
        plan.formulations.empty() || size_ < 4 || request.host.stop.requested())
      return plan;
    // Where precedences are few, the travelling salesman's tree bound is far stronger.
    if (!trees_) plan_trees(paths);
    Request same_limit = request;
    same_limit.choice.reset();
    add_rivals(plan, trees_->plan(same_limit, {}), request.mode == Mode::kAllOptima);
    return plan;
  }

  Network& network(const Stop& stop) const {
    if (!network_) network_.emplace(data_, stop);
    return *network_;
  }

  /// The path becomes a cycle by a free arc from its end back to its start.
  void plan_trees(const Network& paths) {
    TourRules rules{.arcs = {paths.arcs}};
    Matrix costs = paths.travel;
    for (std::size_t cell = 0; cell < costs.cells.size(); ++cell)
      costs.cells[cell] *= paths.arcs.cells[cell];
    rules.arcs.allowed(paths.sink(), 0) = 1;
    for (int first = 1; first < paths.sink(); ++first) {
      rules.precedences.emplace_back(first, paths.sink());
      for (int second = 1; second < paths.sink(); ++second) {
        if (paths.order.precedes(first, second)) rules.precedences.emplace_back(first, second);
      }
    }
    // The arcs alone put the end last.
    if (size_of(rules.precedences) == paths.sink() - 1) rules.precedences.clear();
    trees_.emplace(
        Distances(costs).directed(), 0, false,
        [](Sequence cycle) {
          std::ranges::rotate(cycle, std::ranges::find(cycle, 0));
          return Solution{cycle};
        },
        rules);
  }

  ConstrainedTourData data_;
  int size_;
  mutable std::optional<Network> network_;
  std::optional<Precedences> twins_;
  bool restricted_ = false;  ///< The network has the twins in order.
  std::optional<PathPlanner> paths_;
  std::optional<TourPlanner> trees_;
};

}  // namespace

Features features_of(const ConstrainedTourData& data) {
  // Every field is named, so that a new one does not compile until it is considered here.
  const auto& [travel, earliest, latest, precedences, closed, makespan, arcs, points] = data;
  Features features;
  features.set(feature::kTimeWindows, !earliest.empty());
  features.set(feature::kPrecedences, !precedences.empty());
  features.set(feature::kReturn, closed);
  features.set(feature::kForbiddenArcs, !arcs.all());
  features.set(feature::kLastArrival, makespan);
  return features;
}

std::unique_ptr<Problem> make_constrained_tour(ConstrainedTourData data) {
  require_representable(
      8.0L * (static_cast<long double>(largest_of(data.travel.cells)) * data.travel.rows +
              static_cast<long double>(largest_of(data.latest))),
      "a path's length");
  return std::make_unique<ConstrainedTour>(std::move(data));
}

}  // namespace stagewise::detail
