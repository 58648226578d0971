#include "host/problems/routing/bound/merged_fleet.hpp"

namespace stagewise::detail {
namespace {

constexpr int kRouteMemoryBits = 5;
constexpr Work kRouteFillBudget = 10 * kMillionUnits;

/// Calls `visit(vehicle, depot, first)` for each depot from which a vehicle's trip may leave.
template <class Visit>
void for_each_start(const FleetTerms& terms, Visit visit) {
  for (const FleetData::Vehicle& vehicle : terms.vehicles) {
    visit(vehicle, vehicle.start, true);
    for (const int depot : vehicle.reloads_at) visit(vehicle, depot, false);
  }
}

/// Calls `visit(vehicle, depot)` for each depot at which a trip may end. The depot is negative for
/// an open route.
template <class Visit>
void for_each_end(const FleetTerms& terms, Visit visit) {
  for_each_start(terms, [&](const FleetData::Vehicle& vehicle, int depot, bool first) {
    visit(vehicle, first ? vehicle.end : depot);
  });
}

/// The walks whose progress is time, from the start of one service to that of the next.
WalkGraph graph_by_time(const FleetTerms& terms, std::int64_t deadline) {
  const int depot = terms.customers;
  WalkGraph graph{depot,
                  depot,
                  Matrix(depot + 1, depot + 1, -1),
                  Numbers(depot + 1),
                  Numbers(depot + 1),
                  merged_costs(terms)};
  for_each_end(terms, [&](const FleetData::Vehicle&, int end) {
    graph.high[depot] =
        std::max(graph.high[depot],
                 std::min(deadline, end < 0 ? 2 * terms.horizon : terms.sites[end].latest));
  });
  const auto offer = [&](int from, int to, std::int64_t step) {
    if (graph.step(from, to) < 0 || step < graph.step(from, to)) graph.step(from, to) = step;
  };
  for (int node = 0; node < depot; ++node) {
    const FleetData::Site& site = terms.sites[node];
    graph.low[node] = site.earliest;
    graph.high[node] = std::min(site.latest, deadline);
    for_each_start(terms, [&](const FleetData::Vehicle&, int start, bool) {
      if (site.picked_up_at < 0 && terms.arcs.has(start, node))
        offer(depot, node,
              std::max(terms.sites[start].earliest, site.release) + terms.time(start, node));
    });
    for_each_end(terms, [&](const FleetData::Vehicle&, int end) {
      if (terms.delivered_at[node] < 0 && (end < 0 || terms.arcs.has(node, end)))
        offer(node, depot, site.service + (end < 0 ? 0 : terms.time(node, end)));
    });
    for (int from = 0; from < depot; ++from) {
      const FleetData::Site& before = terms.sites[from];
      const std::int64_t step = before.service + terms.time(from, node);
      if (before.earliest + step <= site.latest && before.picked_up_at != node &&
          terms.arcs.has(from, node))
        offer(from, node, step);
    }
  }
  return graph;
}

/// The arcs of `graph`, with a sum as the progress: entering a customer adds its amount.
WalkGraph graph_by_sum(WalkGraph graph, const Numbers& amounts, std::int64_t most) {
  std::ranges::fill(graph.low, 0);
  std::ranges::fill(graph.high, most);
  for (int from = 0; from <= graph.sink; ++from) {
    for (int to = 0; to <= graph.sink; ++to) {
      if (graph.step(from, to) >= 0) graph.step(from, to) = to < graph.sink ? amounts[to] : 0;
    }
  }
  return graph;
}

}  // namespace

Matrix merged_costs(const FleetTerms& terms) {
  const int depot = terms.customers;
  const auto cost = [&](std::int64_t rate, int from, int to) {
    return terms.makespan ? terms.time(from, to) + terms.sites[to].service
                          : rate * terms.cost(from, to);
  };
  const std::int64_t least_rate =
      std::ranges::min(terms.vehicles, {}, &FleetData::Vehicle::rate).rate;
  Matrix merged(depot + 1, depot + 1);
  for (int node = 0; node < depot; ++node) {
    for (int next = 0; next < depot; ++next) merged(node, next) = cost(least_rate, node, next);
    std::int64_t& out = merged(depot, node) = kInfinity;
    std::int64_t& back = merged(node, depot) = kInfinity;
    for_each_start(terms, [&](const FleetData::Vehicle& vehicle, int start, bool first) {
      out = std::min(out, cost(vehicle.rate, start, node) + (first ? vehicle.fixed_cost : 0));
    });
    for_each_end(terms, [&](const FleetData::Vehicle& vehicle, int end) {
      back = std::min(back, end < 0 ? 0 : cost(vehicle.rate, node, end));
    });
  }
  return merged;
}

std::optional<MergedWalks> merged_walks(const FleetTerms& terms, std::int64_t deadline) {
  const auto [load, room] = terms.tightest_load();
  WalkGraph by_time = graph_by_time(terms, deadline);
  WalkGraph by_load = graph_by_sum(by_time, load, room);
  WalkGraph by_count = graph_by_sum(by_time, Numbers(terms.customers, 1), terms.customers);
  std::vector<WalkGraph*> graphs{&by_load, &by_count};
  const bool time_binds = deadline < kInfinity || terms.has_narrow_windows() ||
                          (terms.features.has(feature::kTimeWindows) && sum_of(load) <= 2 * room);
  if (terms.timed) graphs.insert(graphs.begin() + (time_binds ? 0 : 1), &by_time);
  if (terms.redistributes) std::erase(graphs, &by_load);
  for (WalkGraph* graph : graphs) {
    WalkTable table(std::move(*graph), kRouteMemoryBits, kRouteFillBudget);
    if (table.usable()) return MergedWalks{std::move(table), graph == &by_time};
  }
  return std::nullopt;
}

}  // namespace stagewise::detail
