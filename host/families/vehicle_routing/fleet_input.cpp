#include "host/families/vehicle_routing/fleet_input.hpp"

#include <fmt/format.h>

#include "host/io/time_input.hpp"

namespace stagewise::detail {
namespace {

template <class Cell>
Grid<Cell> reordered(const Grid<Cell>& matrix, const Sequence& order, Cell diagonal = 0) {
  Grid<Cell> result(matrix.rows, matrix.rows);
  for (int from = 0; from < matrix.rows; ++from) {
    for (int to = 0; to < matrix.rows; ++to)
      result(from, to) = from == to ? diagonal : matrix(order[from], order[to]);
  }
  return result;
}

void unify_times(FleetInput& fleet, const Text& text, Facts& facts) {
  TimeInput times{.spans = TimeInput::of({&fleet.time}), .travels = true};
  for (FleetInput::Site& site : fleet.sites) {
    times.spans.push_back(&site.service);
    times.starts.push_back(&site.earliest);
    times.ends.push_back(&site.latest);
  }
  times.unify(text, facts);
}

void require_site_count(std::size_t count) {
  if (count < 2 || count > kMostSites) {
    throw InputError(fmt::format(
        "vehicle routing needs from 2 to {} sites, depots included, not {}", kMostSites, count));
  }
}

}  // namespace

void FleetInput::measure(Rounding usual, const ProblemOptions& options, Facts& facts) {
  require_site_count(roads.points.size());
  roads.distances =
      Distances(roads.points, Metric::kEuclidean, choose_rounding(options, usual, facts));
  note_collapsed_points(roads.points, roads.distances, facts);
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
  unify_times(*this, text, facts);
  int decimals = std::max(facts.time_decimals, decimals_of({time}));
  int load_decimals = 0;
  std::size_t dimensions = 0;
  for (const Site& site : sites) {
    const std::array moments{site.earliest, site.latest, site.service};
    decimals = std::max(decimals, decimals_of({moments}));
    load_decimals = std::max(load_decimals, decimals_of({site.delivery, site.pickup}));
    dimensions = std::max({dimensions, site.delivery.size(), site.pickup.size()});
  }
  for (const Vehicle& vehicle : vehicles) {
    for (const auto& capacity : vehicle.compartments) {
      load_decimals = std::max(load_decimals, decimals_of({capacity}));
      dimensions = std::max(dimensions, capacity.size());
    }
  }
  const auto amounts = [&](const std::vector<Number>& list, std::int64_t otherwise) {
    if (list.empty()) return Numbers(dimensions, otherwise);
    if (list.size() != dimensions) {
      throw ParseError(list[0].line,
                       fmt::format("every load and capacity needs {} numbers, but one has {}",
                                   dimensions, list.size()));
    }
    return scale(list, load_decimals);
  };
  const auto moment = [&](const Number& number) { return scale({&number, 1}, decimals)[0]; };

  const Sequence order = sorted_by(size_of(sites), [&](int site) { return sites[site].depot; });
  const Sequence place = positions_in(order);
  FleetData data;
  std::vector<std::string> names;
  for (const int index : order) {
    const Site& site = sites[index];
    data.sites.push_back({amounts(site.delivery, 0), amounts(site.pickup, 0), moment(site.earliest),
                          site.latest.absent ? kInfinity : moment(site.latest),
                          moment(site.service),
                          site.picked_up_at < 0 ? -1 : place[site.picked_up_at]});
    const FleetData::Site& built = data.sites.back();
    if (built.latest < built.earliest)
      throw ParseError(site.line, "a time window ends before it starts");
    if (site.depot && (built.delivery != amounts({}, 0) || built.pickup != amounts({}, 0) ||
                       built.service != 0)) {
      throw ParseError(site.line, "a depot must have no demand and no service time");
    }
    data.customers += site.depot ? 0 : 1;
    if (!roads.points.empty()) data.points.push_back(roads.points[index]);
    if (!facts.names.empty()) names.push_back(facts.names[index]);
  }
  if (data.customers == 0) throw InputError("there are no customers");
  for (const Vehicle& vehicle : vehicles) {
    FleetData::Vehicle& built = data.vehicles.emplace_back();
    built.count = vehicle.count > 0 ? vehicle.count : data.customers;
    built.start = place[vehicle.start];
    built.end = vehicle.end < 0 ? -1 : place[vehicle.end];
    for (const auto& capacity : vehicle.compartments)
      built.compartments.push_back(amounts(capacity, kLargestValue));
    if (built.compartments.empty()) built.compartments = {amounts({}, kLargestValue)};
    if (!vehicle.allowed) continue;
    built.allowed.assign(data.customers, 0);
    for (const int site : *vehicle.allowed) built.allowed[place[site]] = 1;
  }
  data.cost = reordered(
      rescaled(roads.distances.to_matrix(), facts.time_decimals, {decimals, facts.time_divisor}),
      order);
  data.arcs.allowed = reordered<char>(roads.arcs.allowed, order, 1);
  data.time = time.empty() ? data.cost : reordered(scale_matrix(time, size, decimals), order);
  facts.time_decimals = decimals;
  facts.names = names;
  return {std::move(facts), std::move(data)};
}

}  // namespace stagewise::detail
