#include "host/problems/routing/heuristic/working_fleet.hpp"

namespace stagewise::detail {

WorkingFleet::WorkingFleet(const FleetTerms& terms, Work& work)
    : terms_(terms),
      work_(work),
      tester_(terms, routes_, work),
      route_of_(terms.customers, -1),
      used_(terms.vehicles.size()),
      breach_(terms.arcs.all() ? 0 : 4 * largest_of(terms.cost.cells) + 1),
      slots_decide_(!terms.has_pickups && terms.pairs == 0 && terms.dimensions() <= 1 &&
                    terms.most_compartments == 1 &&
                    terms.features.within(kCommonRules |
                                          Features{feature::kVehicleCosts, feature::kPrizes})) {}

std::int64_t WorkingFleet::cost_of(int type, std::span<const int> stops) const {
  if (stops.empty()) return 0;
  const FleetData::Vehicle& vehicle = terms_.vehicles[type];
  std::int64_t length = arc(vehicle.start, stops.front()) + arc(stops.back(), vehicle.end);
  for (std::size_t place = 1; place < stops.size(); ++place)
    length += arc(stops[place - 1], stops[place]);
  return vehicle.fixed_cost + vehicle.rate * length;
}

int WorkingFleet::empty_route() {
  const auto index =
      static_cast<int>(std::ranges::find_if(routes_, &WorkingRoute::empty) - routes_.begin());
  if (index == size_of(routes_)) {
    WorkingRoute& route = routes_.emplace_back();
    route.sites = {terms_.vehicles[0].start, terms_.vehicles[0].end};
    route.drawn.resize(terms_.stock.size());
  }
  return index;
}

void WorkingFleet::count(int index, int sign) {
  const WorkingRoute& route = routes_[index];
  if (route.empty()) return;
  used_[route.type] += sign;
  cost_ += sign * route.cost;
  for (const int site : route.stops()) {
    if (site < terms_.customers && (sign > 0 || route_of_[site] == index))
      route_of_[site] = sign > 0 ? index : -1;
  }
}

void WorkingFleet::assign(int index, int type, std::span<const int> stops) {
  WorkingRoute& route = routes_[index];
  count(index, -1);
  if (std::ranges::find(changed_, index) == changed_.end()) {
    if (saved_.size() == changed_.size()) saved_.emplace_back();
    std::swap(saved_[changed_.size()], route);
    changed_.push_back(index);
  }
  route.type = type;
  route.sites.assign(1, terms_.vehicles[type].start);
  for (const int site : stops) {
    if (site < terms_.customers || route.sites.back() < terms_.customers)
      route.sites.push_back(site);
  }
  if (route.sites.size() > 1 && route.sites.back() >= terms_.customers) route.sites.pop_back();
  route.sites.push_back(terms_.vehicles[type].end);
  refresh(index);
  count(index, 1);
}

void WorkingFleet::refresh(int index) {
  WorkingRoute& route = routes_[index];
  const Sequence& sites = route.sites;
  const int last = size_of(sites) - 1;
  work_ -= 20 + (terms_.timed ? 10 : 6) * last;
  route.cost = cost_of(route.type, route.stops());
  route.slots.resize(sites.size());
  route.trips = 0;
  route.linked = route.breached = false;
  for (int first = 0, end = 1; first < last; first = end++, ++route.trips) {
    std::int64_t load = 0;
    for (; end < last && sites[end] < terms_.customers; ++end) {
      if (terms_.dimensions() > 0 && !terms_.redistributes)
        load += terms_.sites[sites[end]].delivery[0];
      route.linked = route.linked || tester_.is_linked(sites[end]);
    }
    for (int place = first; place < end; ++place) route.slots[place].load = load;
  }
  for (int place = 1; !terms_.arcs.all() && !route.empty() && place <= last; ++place)
    route.breached =
        route.breached || (sites[place] >= 0 && !terms_.arcs.has(sites[place - 1], sites[place]));
  route.drawn.assign(terms_.stock.size(), 0);
  if (!terms_.stock.empty() && tester_.end_of(index, route.type, route.stops()) >= 0)
    route.drawn = tester_.drawn();
  if (!terms_.timed) return;
  route.slots[0].leaves = terms_.sites[sites[0]].earliest;
  route.slots[last].due =
      std::min(deadline_, sites[last] < 0 ? kInfinity : terms_.sites[sites[last]].latest);
  for (int place = 1, back = last - 1; place < last; ++place, --back) {
    const FleetData::Site& site = terms_.sites[sites[place]];
    route.slots[place].leaves =
        std::max(route.slots[place - 1].leaves + terms_.time(sites[place - 1], sites[place]),
                 site.earliest) +
        site.service;
    route.slots[back].due = std::min(route.slots[back + 1].due - step(sites[back], sites[back + 1]),
                                     terms_.sites[sites[back]].latest);
  }
}

bool WorkingFleet::passes(int index, int type, std::span<const int> stops) {
  const FleetData::Vehicle& vehicle = terms_.vehicles[type];
  int trips = 1;
  for (const int site : stops) {
    if (site >= terms_.customers &&
        (++trips > vehicle.trips || std::ranges::count(vehicle.reloads_at, site) == 0))
      return false;
  }
  const std::int64_t end = tester_.end_of(index, type, stops);
  return end >= 0 && end <= deadline_;
}

bool WorkingFleet::is_feasible(int index) {
  const WorkingRoute& route = routes_[index];
  if (route.empty()) return true;
  if (!slots_decide_) return passes(index, route.type, route.stops());
  for (int place = 1; terms_.timed && place + 1 < size_of(route.sites); ++place) {
    const WorkingRoute::Slot& slot = route.slots[place];
    if (slot.leaves - terms_.sites[route.sites[place]].service > slot.due) return false;
  }
  return true;
}

void WorkingFleet::undo() {
  for (const int index : changed_) count(index, -1);
  for (int place = 0; place < size_of(changed_); ++place) {
    std::swap(routes_[changed_[place]], saved_[place]);
    count(changed_[place], 1);
  }
  changed_.clear();
}

void WorkingFleet::set_deadline(std::int64_t deadline) {
  deadline_ = deadline;
  for (int index = 0; index < size_of(routes_); ++index) refresh(index);
}

void WorkingFleet::load(const Solution& solution) {
  for (int index = 0; index < size_of(routes_); ++index) assign(index, 0, {});
  for (std::size_t route = 0; route < solution.routes.size(); ++route) {
    Sequence sites = solution.routes[route];
    for (int& stop : sites) stop = terms_.site_of(stop);
    if (!sites.empty()) assign(empty_route(), type_of(terms_, solution, route), sites);
  }
  commit();
}

std::optional<Found> WorkingFleet::solution() {
  Found found{terms_.makespan ? 0 : cost_, {}};
  for (int index = 0; index < size_of(routes_); ++index) {
    const WorkingRoute& route = routes_[index];
    if (route.empty()) continue;
    const std::int64_t end = tester_.end_of(index, route.type, route.stops());
    if (end < 0 || route.breached) return std::nullopt;
    if (terms_.makespan) found.value = std::max(found.value, end);
    found.solution.routes.emplace_back();
    if (terms_.vehicles.size() > 1) found.solution.vehicles.push_back(route.type);
    if (terms_.most_compartments > 1) found.solution.choices.emplace_back();
    for (const int site : route.stops()) {
      found.solution.routes.back().push_back(terms_.stop_at(site));
      if (terms_.most_compartments > 1)
        found.solution.choices.back().push_back(tester_.compartment_of(site));
    }
  }
  return found;
}

}  // namespace stagewise::detail
