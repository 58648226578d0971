#include "host/problems/routing/heuristic/customer_insertion.hpp"

namespace stagewise::detail {
namespace {

constexpr int kBlinkOneIn = 100;

}  // namespace

Inserter::Inserter(const FleetTerms& terms, WorkingFleet& fleet, Random& random, Work& work)
    : terms_(terms), fleet_(fleet), random_(random), work_(work) {
  for (const FleetData::Vehicle& vehicle : terms.vehicles) {
    WorkingRoute& route = new_routes_.emplace_back();
    route.type = size_of(room_);
    route.sites = {vehicle.start, vehicle.end};
    route.slots = {{terms.sites[vehicle.start].earliest, 0, 0},
                   {0, vehicle.end < 0 ? kInfinity : terms.sites[vehicle.end].latest, 0}};
    room_.push_back(terms.dimensions() > 0 && !terms.redistributes ? room_of(vehicle, 0)
                                                                   : kInfinity);
  }
}

std::int64_t Inserter::leaves(std::int64_t time, int from, int site) const {
  if (!terms_.timed) return 0;
  const FleetData::Site& own = terms_.sites[site];
  const std::int64_t start = std::max(time + terms_.time(from, site), own.earliest);
  return time < 0 || start > own.latest ? -1 : start + own.service;
}

bool Inserter::reaches(const WorkingRoute& route, std::int64_t time, int from, int place) const {
  const int site = route.sites[place];
  return !terms_.timed ||
         (time >= 0 && time + (site < 0 ? 0 : terms_.time(from, site)) <= route.slots[place].due);
}

void Inserter::offer(int index, const WorkingRoute& route, std::int64_t loss, int place,
                     std::initializer_list<int> first, int later,
                     std::initializer_list<int> second) {
  if (!route.empty() && random_.below(kBlinkOneIn) == 0) return;
  work_ -= 30;
  const auto after = [&](int position) { return route.sites.begin() + position + 1; };
  later = std::max(later, place);
  trial_.assign(after(0), after(place));
  trial_.insert(trial_.end(), first);
  trial_.insert(trial_.end(), after(place), after(later));
  trial_.insert(trial_.end(), second);
  trial_.insert(trial_.end(), after(later), route.sites.end() - 1);
  const bool decided = fleet_.slots_decide() && !route.empty();
  if (!decided && !fleet_.passes(index, route.type, trial_)) return;
  least_loss_ = loss;
  best_route_ = index;
  best_type_ = route.type;
  best_stops_.swap(trial_);
}

void Inserter::try_alone(int index, const WorkingRoute& route, int customer, std::int64_t base) {
  const FleetData::Site& site = terms_.sites[customer];
  const std::int64_t room = room_[route.type] - (terms_.dimensions() > 0 ? site.delivery[0] : 0);
  if (route.trips == 1 && route.slots[0].load > room) return;
  const std::int64_t rate = terms_.vehicles[route.type].rate;
  const int places = size_of(route.sites) - 1;
  int place = 0;
  for (; place < places; ++place) {
    if (terms_.timed && route.slots[place].leaves > site.latest) break;
    if (terms_.timed && route.slots[place + 1].due < site.earliest) continue;
    const int from = route.sites[place];
    const int to = route.sites[place + 1];
    const std::int64_t loss = base + rate * (fleet_.arc(from, customer) + fleet_.arc(customer, to) -
                                             fleet_.arc(from, to));
    if (loss < least_loss_ && route.slots[place].load <= room &&
        reaches(route, leaves(route.slots[place].leaves, from, customer), customer, place + 1))
      offer(index, route, loss, place, {customer});
  }
  work_ -= 5 * Work{place};
}

void Inserter::try_pair(int index, const WorkingRoute& route, int customer, std::int64_t base) {
  const int partner = terms_.delivered_at[customer];
  const std::int64_t rate = terms_.vehicles[route.type].rate;
  const auto detour = [&](int from, int via, int to) {
    return rate * (fleet_.arc(from, via) + fleet_.arc(via, to) - fleet_.arc(from, to));
  };
  const int places = size_of(route.sites) - 1;
  for (int place = 0; place < places; ++place, work_ -= 8) {
    std::int64_t time = leaves(route.slots[place].leaves, route.sites[place], customer);
    const std::int64_t first_loss =
        base + detour(route.sites[place], customer, route.sites[place + 1]);
    for (int later = place, here = customer; time >= 0; work_ -= 12) {
      const int next = route.sites[later + 1];
      const std::int64_t loss = first_loss + detour(here, partner, next);
      if (loss < least_loss_ && reaches(route, leaves(time, here, partner), partner, later + 1))
        offer(index, route, loss, place, {customer}, later, {partner});
      if (++later == places || next >= terms_.customers || first_loss >= least_loss_) break;
      time = leaves(time, here, next);
      here = next;
    }
  }
}

/// The customer begins a new trip, or ends one.
void Inserter::try_with_reload(int index, const WorkingRoute& route, int customer) {
  const FleetData::Vehicle& vehicle = terms_.vehicles[route.type];
  const int partner = terms_.delivered_at[customer];
  const int last = partner < 0 ? customer : partner;
  const std::int64_t within = partner < 0 ? 0 : fleet_.arc(customer, partner);
  const auto is_customer = [&](int site) { return site >= 0 && site < terms_.customers; };
  const auto through = [&](std::int64_t time, int from) {
    time = leaves(time, from, customer);
    return partner < 0 ? time : leaves(time, customer, partner);
  };
  for (const int depot : vehicle.reloads_at) {
    for (int place = 0; place + 1 < size_of(route.sites); ++place, work_ -= 15) {
      const int from = route.sites[place];
      const int to = route.sites[place + 1];
      const std::int64_t time = route.slots[place].leaves;
      const auto loss_of = [&](std::int64_t arcs) {
        return vehicle.rate * (arcs + within - fleet_.arc(from, to));
      };
      std::int64_t loss =
          loss_of(fleet_.arc(from, depot) + fleet_.arc(depot, customer) + fleet_.arc(last, to));
      if (is_customer(from) && loss < least_loss_ &&
          reaches(route, through(leaves(time, from, depot), depot), last, place + 1)) {
        partner < 0 ? offer(index, route, loss, place, {depot, customer})
                    : offer(index, route, loss, place, {depot, customer, partner});
      }
      loss = loss_of(fleet_.arc(from, customer) + fleet_.arc(last, depot) + fleet_.arc(depot, to));
      if (is_customer(to) && loss < least_loss_ &&
          reaches(route, leaves(through(time, from), last, depot), depot, place + 1)) {
        partner < 0 ? offer(index, route, loss, place, {customer, depot})
                    : offer(index, route, loss, place, {customer, partner, depot});
      }
    }
  }
}

void Inserter::try_route(int index, const WorkingRoute& route, int customer, std::int64_t base) {
  work_ -= 6;
  if (terms_.usable(route.type, customer) == 0) return;
  terms_.delivered_at[customer] < 0 ? try_alone(index, route, customer, base)
                                    : try_pair(index, route, customer, base);
  if (route.trips < terms_.vehicles[route.type].trips) try_with_reload(index, route, customer);
}

bool Inserter::insert(int customer, const Wishes& wishes) {
  least_loss_ = wishes.most_loss;
  best_route_ = -1;
  const int spare = fleet_.empty_route();
  for (int index = 0; index < size_of(fleet_.routes()); ++index) {
    if (!fleet_.routes()[index].empty()) try_route(index, fleet_.routes()[index], customer, 0);
  }
  for (int type = 0; wishes.may_open && type < size_of(new_routes_); ++type) {
    const FleetData::Vehicle& vehicle = terms_.vehicles[type];
    const std::int64_t base =
        vehicle.fixed_cost + vehicle.rate * fleet_.arc(vehicle.start, vehicle.end);
    if (fleet_.has_spare(type))
      try_route(spare, new_routes_[type], customer,
                type == wishes.favoured_type ? -kLargestValue : base);
  }
  if (best_route_ >= 0) fleet_.assign(best_route_, best_type_, best_stops_);
  return best_route_ >= 0;
}

}  // namespace stagewise::detail
