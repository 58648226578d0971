#include "host/problems/routing/heuristic/route_tester.hpp"

namespace stagewise::detail {

RouteTester::RouteTester(const FleetTerms& terms, const std::vector<WorkingRoute>& routes,
                         Work& work)
    : terms_(terms),
      routes_(routes),
      work_(work),
      drawn_elsewhere_(terms.stock.size()),
      served_{std::vector<char>(terms.sites.size())},
      is_linked_(terms.sites.size()),
      compartment_of_(terms.sites.size()) {
  CellCounter cells;
  const RouteRules<std::int64_t, true> rules(terms, tables_, cells);
  types_ = rules.types(reload_depots_);
  clock_ = rules.clock();
  clock_.makespan = clock_.delays.makespan = true;
  first_times_.resize(std::exchange(cells.next, 0));
  if (clock_.has_delays()) clock_.delays.root(first_times_.data());
  if (clock_.has_hours()) pauses_.emplace(terms);
  cargo_ = rules.cargo();
  loads_.resize(cells.next);
  for (const FleetData::Link& link : terms.links)
    is_linked_[link.before] = is_linked_[link.after] = 1;
}

bool RouteTester::drive(int type, std::span<const int> stops) {
  const VehicleType<std::int64_t>& vehicle = types_[type];
  std::int64_t* const state = times_.data();
  work_ -= size_of(stops) * (8 + 4 * clock_.delays.causes);
  clock_.open(state, vehicle);
  int here = vehicle.start;
  for (const int site : stops) {
    PauseChoices none;
    if (site < terms_.customers ? !clock_.serve(state, served_, vehicle, here, site, none)
                                : !clock_.reload(state, vehicle, here, site, none))
      return false;
    served_.sites[here = site] = 1;
  }
  return clock_.close(state, vehicle, here);
}

/// Tries the compartments depth first.
bool RouteTester::pack(int type, std::span<const int> stops) {
  for (; !stops.empty(); stops = stops.subspan(1)) {
    const int site = stops[0];
    if (site >= terms_.customers) {
      cargo_.unload(loads_.data());
      continue;
    }
    const int pickup = terms_.sites[site].picked_up_at;
    Word usable = terms_.usable(type, site) & (pickup < 0 ? ~0 : 1 << compartment_of_[pickup]);
    if (usable == 0) return false;
    for (; (usable & (usable - 1)) != 0; usable &= usable - 1) {
      if (--tries_ < 0) return false;
      const Numbers before = loads_;
      work_ -= 40;
      compartment_of_[site] = lowest_bit(usable);
      if (cargo_.serve(loads_.data(), type, site, lowest_bit(usable)) &&
          pack(type, stops.subspan(1)))
        return true;
      loads_ = before;
    }
    compartment_of_[site] = lowest_bit(usable);
    if (!cargo_.serve(loads_.data(), type, site, lowest_bit(usable))) return false;
  }
  cargo_.unload(loads_.data());
  return true;
}

Numbers RouteTester::drawn() const {
  Numbers own(drawn_elsewhere_.size());
  for (int kind = 0; kind < size_of(own); ++kind)
    own[kind] = loads_[cargo_.goods.drawn + kind] - drawn_elsewhere_[kind];
  return own;
}

std::int64_t RouteTester::end_of(int index, int type, std::span<const int> stops) {
  work_ -= 20 + 6 * size_of(stops);
  std::ranges::fill(loads_, 0);
  for (int kind = 0; kind < size_of(drawn_elsewhere_); ++kind) {
    drawn_elsewhere_[kind] = 0;
    for (int other = 0; other < size_of(routes_); ++other)
      drawn_elsewhere_[kind] += other == index ? 0 : routes_[other].drawn[kind];
    loads_[cargo_.goods.drawn + kind] = drawn_elsewhere_[kind];
  }
  int open_pairs = 0;
  for (const int site : terms_.pairs > 0 ? stops : stops.first(0)) {
    if (site >= terms_.customers && open_pairs > 0) return -1;
    if (site < terms_.customers && terms_.partner_of(site) >= 0)
      open_pairs += terms_.delivered_at[site] >= 0 ? 1 : -1;
  }
  tries_ = 4 * size_of(stops) + 50;
  if (!pack(type, stops)) return -1;
  if (!terms_.timed || stops.empty()) return 0;
  if (pauses_) {
    work_ -= 60 * size_of(stops);
    return pauses_->end_of(type, stops);
  }
  times_ = first_times_;
  if (terms_.links.empty()) return drive(type, stops) ? times_[0] : -1;
  std::ranges::fill(served_.sites, 0);
  if (!drive(type, stops)) return -1;
  if (std::ranges::none_of(stops, [&](int site) { return is_linked(site); })) return times_[0];
  for (int other = 0; other < size_of(routes_); ++other) {
    if (other != index && routes_[other].linked &&
        !drive(routes_[other].type, routes_[other].stops()))
      return -1;
  }
  return times_[0];
}

}  // namespace stagewise::detail
