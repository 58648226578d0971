#include "host/problems/routing/formats/fleet_input.hpp"

#include <fmt/format.h>

#include "host/problems/routing/formats/fleet_options.hpp"

namespace stagewise::detail {
namespace {

constexpr int kMostLinks = 200;
constexpr int kMostReloadDepots = 64;

/// Lengths need a speed wherever time counts.
Travel travel_of(const FleetInput& fleet, const Text& text, const Facts& facts) {
  if (fleet.has_speeds && (!fleet.time.empty() || fleet.roads.travel_unit != 0))
    throw InputError("the travel times are listed, so a speed does not apply");
  if (fleet.has_speeds) return Travel::kAtSpeed;
  if (!fleet.time.empty())
    return std::ranges::any_of(fleet.time, &Number::unit) ? Travel::kNone : Travel::kListed;
  if (fleet.roads.travel != Travel::kLengths) return fleet.roads.travel;
  const bool timed = text.options.objective == "makespan" || facts.objective == "makespan";
  if (!fleet.hours.empty() || !fleet.periods.empty() ||
      std::ranges::any_of(fleet.sites, [&](const FleetInput::Site& site) {
        return !site.latest.absent ||
               (timed && (site.service.digits != 0 || site.earliest.digits != 0));
      }))
    text.ask(0,
             "the distances are lengths, and there are times to keep. How fast do the vehicles go?",
             {{kSpeedOption, "40", "or any other speed in km/h"},
              {kSpeedOption, "none", "a unit of length takes a unit of time"}});
  return Travel::kNone;
}

/// The first depot that has hours, or else the first depot.
int first_depot(const FleetInput& fleet) {
  return sorted_by(size_of(fleet.sites), [&](int site) {
    return std::pair(!fleet.sites[site].depot, !fleet.sites[site].earliest.spelling.clock);
  })[0];
}

/// Brings the fleet's times to one unit. Returns the most decimals that any has then.
int unify_times(FleetInput& fleet, const Text& text, Facts& facts) {
  TimeInput times{.ends = {{}},
                  .travel = travel_of(fleet, text, facts),
                  .depot = first_depot(fleet),
                  .travel_unit = fleet.time.empty() ? fleet.roads.travel_unit : 0};
  times.spans = TimeInput::of({&fleet.time});
  for (FleetInput::Site& site : fleet.sites) {
    times.spans.push_back(&site.service);
    times.starts.push_back(&site.earliest);
    times.ends[0].push_back(&site.latest);
    times.marks.push_back(&site.release);
  }
  for (FleetInput::Vehicle& vehicle : fleet.vehicles) times.spans.push_back(&vehicle.reload_time);
  for (FleetInput::Link& link : fleet.links) times.spans.push_back(&link.lag);
  for (FleetInput::Period& period : fleet.periods) {
    times.marks.push_back(&period.from);
    for (Number& time : period.time) times.spans.push_back(&time);
  }
  for (auto& [name, limit] : fleet.hours) times.limits.push_back(&limit);
  return times.unify(text, facts);
}

/// Brings numbers to the units that an instance's have in common.
struct FleetUnits {
  FleetUnits(const FleetInput& fleet, int time_decimals, const Facts& facts)
      : decimals(std::max(time_decimals, facts.time_decimals)), divisor(facts.time_divisor) {
    const auto take_in = [&](const std::vector<Number>& list) {
      load_decimals = std::max(load_decimals, decimals_of({list}));
      dimensions = std::max(dimensions, list.size());
    };
    for (const FleetInput::Site& site : fleet.sites) {
      decimals = std::max(decimals, decimals_of({{&site.prize, 1}}));
      take_in(site.delivery);
      take_in(site.pickup);
    }
    for (const FleetInput::Vehicle& vehicle : fleet.vehicles) {
      decimals = std::max(decimals, decimals_of({{&vehicle.cost, 1}}));
      rate_decimals = std::max(rate_decimals, decimals_of({{&vehicle.rate, 1}}));
      std::ranges::for_each(vehicle.compartments, take_in);
    }
    take_in(fleet.stock);
    if (has_varying_times(fleet)) decimals = std::max(decimals, kFineRounding.decimals);
    decimals += rate_decimals;
  }

  std::int64_t time(const Number& number) const {
    return number.absent ? kInfinity : scale({&number, 1}, decimals)[0];
  }
  std::int64_t value(const Number& number) const {
    require_representable(static_cast<long double>(time(number)) * divisor, "a cost");
    return time(number) * divisor;
  }
  std::int64_t rate(const Number& number) const { return scale({&number, 1}, rate_decimals)[0]; }

  Numbers amounts(const std::vector<Number>& list, std::int64_t otherwise) const {
    if (list.empty()) return Numbers(dimensions, otherwise);
    if (list.size() != dimensions) {
      throw ParseError(list[0].line,
                       fmt::format("every load and capacity needs {} numbers, but one has {}",
                                   dimensions, list.size()));
    }
    return scale(list, load_decimals);
  }

  int decimals;  ///< Of times and values. A distance times a rate has them too.
  std::int64_t divisor;
  int rate_decimals = 0;
  int load_decimals = 0;
  std::size_t dimensions = 0;
};

FleetData::Site built_site(const FleetInput::Site& site, const FleetUnits& units,
                           const Sequence& place) {
  const Numbers nothing = units.amounts({}, 0);
  FleetData::Site built{
      units.amounts(site.delivery, 0),
      units.amounts(site.pickup, 0),
      site.earliest.absent ? 0 : units.time(site.earliest),
      units.time(site.latest),
      site.service.absent ? 0 : units.time(site.service),
      site.picked_up_at < 0 ? -1 : place[site.picked_up_at],
      site.prize.absent || site.depot ? FleetData::kRequired : units.value(site.prize),
      site.release.absent ? 0 : units.time(site.release),
      site.compartments};
  if (built.latest < built.earliest)
    throw ParseError(site.line, "a time window ends before it starts");
  if (site.depot && (built.delivery != nothing || built.pickup != nothing || built.service != 0))
    throw ParseError(site.line, "a depot must have no demand and no service time");
  if (site.depot && (site.prize.digits != 0 || built.release != 0))
    throw ParseError(site.line, "a depot must have no prize and no release time");
  return built;
}

FleetData::Vehicle built_vehicle(const FleetInput::Vehicle& vehicle, const FleetUnits& units,
                                 const Sequence& place, const FleetData& data) {
  FleetData::Vehicle built;
  built.count = vehicle.count > 0 ? vehicle.count : data.customers;
  built.start = place[vehicle.start];
  built.end = vehicle.end < 0 ? -1 : place[vehicle.end];
  for (std::vector<Number> capacity : vehicle.compartments) {
    if (data.shares_room && capacity.size() > 1)
      throw InputError("either all vehicles have one capacity for all kinds of goods, or none has");
    if (data.shares_room) capacity.resize(units.dimensions, capacity[0]);
    built.compartments.push_back(units.amounts(capacity, kLargestValue));
  }
  if (built.compartments.empty()) built.compartments = {units.amounts({}, kLargestValue)};
  built.fixed_cost = units.value(vehicle.cost);
  built.rate = units.rate(vehicle.rate);
  built.trips = vehicle.trips;
  built.reload_time = units.time(vehicle.reload_time);
  if (vehicle.trips > 1) {
    for (const int depot :
         vehicle.reloads_at.empty() ? Sequence{vehicle.start} : vehicle.reloads_at) {
      if (place[depot] >= data.customers + kMostReloadDepots)
        throw InputError(fmt::format("only the first {} depots can reload", kMostReloadDepots));
      if (std::ranges::count(built.reloads_at, place[depot]) == 0)
        built.reloads_at.push_back(place[depot]);
    }
  }
  if (!vehicle.allowed) return built;
  built.allowed.assign(data.customers, 0);
  for (const int site : *vehicle.allowed) built.allowed[place[site]] = 1;
  return built;
}

FleetData::Hours built_hours(const FleetInput& fleet, const FleetUnits& units) {
  const auto limit = [&](int index) {
    const auto found = fleet.hours.find(kHoursNames[index]);
    if (found == fleet.hours.end()) return kInfinity;
    if (found->second.digits <= 0)
      throw InputError(fmt::format("in the driving hours, `{}` must be above zero", found->first));
    return units.time(found->second);
  };
  const FleetData::Hours hours{limit(0), limit(1), limit(2), limit(3), limit(4), limit(5)};
  if (hours.short_break < kInfinity && hours.short_break >= hours.rest)
    throw InputError("in the driving hours, a rest must be longer than a break");
  if (hours.short_break < kInfinity && std::min(hours.driving, hours.working) == kInfinity)
    throw InputError(
        "the driving hours have a `break`, but no `driving` or `working` that calls for one");
  if (hours.rest < kInfinity && std::min(hours.daily_driving, hours.shift) == kInfinity)
    throw InputError(
        "the driving hours have a `rest`, but no `daily_driving` or `shift` that calls for one");
  return hours;
}

/// A pair is left out as a whole, so one prize makes both optional.
void share_prizes(FleetData& data) {
  for (FleetData::Site& site : data.sites) {
    if (site.picked_up_at < 0) continue;
    std::int64_t& other = data.sites[site.picked_up_at].prize;
    if (std::max(site.prize, other) < 0) continue;
    site.prize = std::max<std::int64_t>(site.prize, 0);
    other = std::max<std::int64_t>(other, 0);
  }
}

void require_site_count(std::size_t count) {
  if (count < 2 || count > kMostSites) {
    throw InputError(fmt::format(
        "vehicle routing needs from 2 to {} sites, depots included, not {}", kMostSites, count));
  }
}

}  // namespace

Instance FleetInput::build_measured(Rounding usual, Facts facts, const Text& text) {
  require_site_count(roads.points.size());
  roads.distances =
      measured_distances(roads.points, Metric::kEuclidean, usual, text.options, facts);
  return build(std::move(facts), text);
}

void FleetInput::require_paired(const Sequence& delivered_at) const {
  const int count = size_of(sites);
  for (int stop = 0; stop < count; ++stop) {
    const Site& site = sites[stop];
    const bool delivers = site.picked_up_at >= 0;
    const int partner = delivers ? site.picked_up_at : delivered_at[stop];
    const bool paired =
        partner < count && (partner == 0) == (stop == 0) &&
        (!delivers || delivered_at[stop] == 0) &&
        (stop == 0 || (delivers ? delivered_at[partner] : sites[partner].picked_up_at) == stop);
    if (!paired)
      throw ParseError(
          site.line,
          fmt::format("stop {} and its partner {} do not name each other: is the file cut short?",
                      stop, partner));
    const Number& load = site.pickup[0];
    const Number& other = sites[partner].pickup[0];
    if (load.digits != -other.digits || load.places != other.places ||
        (delivers && load.digits > 0)) {
      throw ParseError(site.line, "a delivery's demand must be its pickup's, negated");
    }
  }
}

Instance FleetInput::build(Facts facts, const Text& text) {
  require_site_count(sites.size());
  const int size = size_of(sites);
  for (std::size_t arc = 0; arc < time.size(); ++arc) {
    if (!time[arc].absent || arc % (size + 1) == 0) continue;
    if (roads.arcs.all()) roads.arcs.allowed = Grid<char>(size, size, 1);
    roads.arcs.allowed.cells[arc] = 0;
  }
  apply_fleet_options(text, *this);
  const FleetUnits units(*this, unify_times(*this, text, facts), facts);
  const Sequence order = sorted_by(size, [&](int site) { return sites[site].depot; });
  const Sequence place = positions_in(order);
  FleetData data;
  std::vector<std::string> names;
  for (const int index : order) {
    data.sites.push_back(built_site(sites[index], units, place));
    data.customers += sites[index].depot ? 0 : 1;
    if (!roads.points.empty()) data.points.push_back(roads.points[index]);
    if (!facts.names.empty()) names.push_back(facts.names[index]);
  }
  if (data.customers == 0) throw InputError("there are no customers");
  share_prizes(data);
  if (redistributes && units.dimensions == 0)
    throw InputError("there are no goods to redistribute");
  if (!redistributes && !stock.empty()) throw InputError("a `stock` needs `redistribute`");
  data.redistributes = redistributes;
  data.shares_room = redistributes && units.dimensions > 1 &&
                     std::ranges::any_of(vehicles, [](const Vehicle& vehicle) {
                       return !vehicle.compartments.empty() && vehicle.compartments[0].size() == 1;
                     });
  if (!stock.empty()) data.stock = units.amounts(stock, 0);
  for (const Vehicle& vehicle : vehicles)
    data.vehicles.push_back(built_vehicle(vehicle, units, place, data));
  data.listed_types = facts.listed_types = listed_types;
  facts.depots = size - data.customers;
  data.hours = built_hours(*this, units);
  if (size_of(links) > kMostLinks)
    throw InputError(fmt::format("there may be {} links at most", kMostLinks));
  for (const auto& [before, after, lag] : links)
    data.links.push_back({place[before], place[after], units.time(lag)});

  const auto distances = [&](int decimals) {
    return reordered(
        rescaled(roads.distances.to_matrix(), facts.time_decimals, {decimals, facts.time_divisor}),
        order);
  };
  data.cost = distances(units.decimals - units.rate_decimals);
  data.cost_unit = units.rate(Number{{1}});
  data.arcs.allowed = reordered<char>(roads.arcs.allowed, order, 1);
  if (!time.empty()) {
    data.time = reordered(scale_matrix(time, size, units.decimals), order);
  } else {
    data.time = data.cost_unit == 1 ? data.cost : distances(units.decimals);
  }
  if (has_speeds) at_unit_speed(roads.millimetres, facts.time_style.unit, data.time);
  if (has_varying_times(*this)) add_layers(*this, order, units.decimals, data);
  facts.time_decimals = units.decimals;
  facts.weight_decimals = units.load_decimals;
  facts.names = names;
  return {std::move(facts), std::move(data)};
}

}  // namespace stagewise::detail
