#include "host/problems/routing/formats/tour_fleets.hpp"

#include <fmt/format.h>

#include "host/problems/routing/formats/fleet_input.hpp"

namespace stagewise::detail {
namespace {

class OneRoute final : public Problem {
 public:
  OneRoute(std::unique_ptr<Problem> fleet, int nodes)
      : Problem(fleet->features, fleet->features), fleet_(std::move(fleet)), nodes_(nodes) {}

  std::int64_t evaluate(const Solution& tour) const override {
    require_permutation(tour.sequence, nodes_, "node");
    if (tour.sequence[0] != 0) throw InvalidSolution("the tour must start at node 1");
    return fleet_->evaluate(route_of(tour));
  }
  std::int64_t ceiling() const override { return fleet_->ceiling(); }
  Work first_run_work() const override { return fleet_->first_run_work(); }
  double heuristic_share() const override { return fleet_->heuristic_share(); }
  std::string identity_bytes() const override { return "tour" + fleet_->identity_bytes(); }
  std::string evident_infeasibility(const HostContext& host) const override {
    return fleet_->evident_infeasibility(host);
  }

  std::optional<Solution> improve(Effort effort) const override {
    Solution start;
    if (effort.start != nullptr) effort.start = &(start = route_of(*effort.start));
    const std::optional<Solution> found = fleet_->improve(effort);
    return found ? std::optional(tour_of(*found)) : std::nullopt;
  }

  Plan plan(const Request& request) override {
    Request own = request;
    Found known;
    if (request.incumbent != nullptr)
      own.incumbent = &(known = {request.incumbent->value, route_of(request.incumbent->solution)});
    Plan plan = fleet_->plan(own);
    for (Formulation& formulation : plan.formulations) formulation.interpret(tour_of);
    return plan;
  }

  std::optional<RouteMap> route_map(const Solution& tour) const override {
    RouteMap map = fleet_->route_map(route_of(tour)).value_or(RouteMap{});
    for (int& site : map.paths[0]) site = (site + 1) % nodes_;
    if (!map.points.empty()) std::ranges::rotate(map.points, map.points.end() - 1);
    return RouteMap{map.points, map.paths, 0, 0, map.times};
  }

 private:
  static Solution route_of(const Solution& tour) {
    Solution solution{.routes = {{}}};
    for (std::size_t place = 1; place < tour.sequence.size(); ++place)
      solution.routes[0].push_back(tour.sequence[place] - 1);
    return solution;
  }

  static Solution tour_of(const Solution& solution) {
    Solution tour{{0}};
    for (const int customer : solution.routes[0]) tour.sequence.push_back(customer + 1);
    return tour;
  }

  std::unique_ptr<Problem> fleet_;
  int nodes_;
};

}  // namespace

FleetData salesmen_of(const TourData& tour, Facts& facts) {
  const int size = tour.distances.size();
  const int depot = std::max(tour.first, 0);
  if (size < 2 || size > kMostSites || depot >= size)
    throw InputError(depot >= size
                         ? fmt::format("there is no city {}", depot + 1)
                         : fmt::format("--vehicles needs from 2 to {} cities", kMostSites));
  if (!tour.fixed_edges.empty()) throw InputError("--vehicles cannot be combined with fixed edges");
  if (tour.distances.any_negative())
    throw InputError("--vehicles cannot be combined with negative distances");
  Sequence order = identity(size);
  relocate(order, depot, size - 1);
  FleetData data;
  data.customers = size - 1;
  data.sites.resize(size);
  data.vehicles = {{1, size - 1, tour.open ? -1 : size - 1, {{}}, {}}};
  data.cost = data.time = reordered(tour.distances.to_matrix(), order);
  data.arcs.allowed = reordered<char>(tour.arcs.allowed, order, 1);
  const std::vector<std::string> names = std::exchange(facts.names, {});
  for (const int city : order) {
    facts.names.push_back(name_or_number(names, city));
    if (!tour.points.empty()) data.points.push_back(tour.points[city]);
  }
  facts.reading += "; the depot is " + facts.names.back();
  return data;
}

std::unique_ptr<Problem> as_tour(FleetData data, Facts& facts) {
  const int nodes = size_of(data.sites);
  data.makespan = facts.objective == "makespan";
  std::unique_ptr<Problem> fleet = make_vehicle_routing(std::move(data));
  fleet->facts.names = facts.names;
  if (!facts.names.empty()) std::ranges::rotate(facts.names, facts.names.end() - 1);
  for (int node = 2; facts.names.empty() && node <= nodes; ++node)
    fleet->facts.names.push_back(std::to_string(node));
  return std::make_unique<OneRoute>(std::move(fleet), nodes);
}

}  // namespace stagewise::detail
