#include "host/families/vehicle_routing/fleet_input.hpp"

#include <fmt/format.h>

namespace stagewise::detail {
namespace {

Matrix reordered(const Matrix& matrix, const Sequence& order) {
  Matrix result(matrix.rows, matrix.rows);
  for (int from = 0; from < matrix.rows; ++from) {
    for (int to = 0; to < matrix.rows; ++to)
      result(from, to) = from == to ? 0 : matrix(order[from], order[to]);
  }
  return result;
}

void require_site_count(std::size_t count) {
  if (count < 2 || count > kMostSites) {
    throw InputError(fmt::format(
        "vehicle routing needs from 2 to {} sites, depots included, not {}", kMostSites, count));
  }
}

}  // namespace

void FleetInput::measure(Metric metric, Rounding usual, const ProblemOptions& options,
                         Facts& facts) {
  require_site_count(points.size());
  const Distances distances(points, metric, choose_rounding(options, usual, facts));
  note_collapsed_points(points, distances, facts);
  cost = distances.to_matrix();
}

Instance FleetInput::build(Facts facts) const {
  require_site_count(sites.size());
  int decimals = std::max(facts.time_decimals, decimals_of({time}));
  int load_decimals = 0;
  std::size_t dimensions = 0;
  for (const Site& site : sites) {
    const std::array moments{site.earliest, site.latest.value_or(Number{}), site.service};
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
  const Sequence place = sorted_by(size_of(sites), [&](int index) { return order[index]; });
  FleetData data;
  std::vector<std::string> names;
  for (const int index : order) {
    const Site& site = sites[index];
    data.sites.push_back({amounts(site.delivery, 0), amounts(site.pickup, 0), moment(site.earliest),
                          site.latest ? moment(*site.latest) : kInfinity, moment(site.service),
                          site.picked_up_at < 0 ? -1 : place[site.picked_up_at]});
    const FleetData::Site& built = data.sites.back();
    if (built.latest < built.earliest)
      throw ParseError(site.line, "a time window ends before it starts");
    if (site.depot && (built.delivery != amounts({}, 0) || built.pickup != amounts({}, 0) ||
                       built.service != 0)) {
      throw ParseError(site.line, "a depot must have no demand and no service time");
    }
    data.customers += site.depot ? 0 : 1;
    if (!points.empty()) data.points.push_back(points[index]);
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
  data.cost = reordered(rescaled(cost, facts.time_decimals, decimals), order);
  data.time = time.empty() ? data.cost : reordered(scale_matrix(time, cost.rows, decimals), order);
  facts.time_decimals = decimals;
  facts.names = names;
  return {std::move(facts), std::move(data)};
}

}  // namespace stagewise::detail
