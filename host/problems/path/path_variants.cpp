#include "host/problems/path/path_variants.hpp"

#include "host/methods/twins.hpp"
#include "host/problems/tour/tour_problem.hpp"
#include "host/support/errors.hpp"

namespace stagewise::detail {
namespace {

bool leaves_order_open(const ConstrainedTourData& data) {
  const int size = data.travel.rows;
  std::int64_t fixed = std::ranges::count_if(data.precedences, [&](const auto& pair) {
    return pair.first != 0 && (data.closed || pair.second != size - 1);
  });
  if (fixed > size) return false;
  for (int from = 1; from < size && !data.earliest.empty(); ++from) {
    for (int to = 1; to < size; ++to)
      fixed += from != to && data.earliest[from] + data.travel(from, to) > data.latest[to] ? 1 : 0;
  }
  return 8 * fixed <= std::int64_t{size} * size;
}

/// Service times in the rows make a symmetric matrix look asymmetric. If they are the only
/// asymmetry, this takes them out, and returns their sum.
std::int64_t take_out_service(Matrix& travel) {
  Numbers service(travel.rows);
  for (int node = 0; node < travel.rows; ++node) service[node] = travel(node, 0) - travel(0, node);
  for (int from = 0; from < travel.rows; ++from) {
    for (int to = 0; to < from; ++to) {
      if (travel(from, to) - service[from] != travel(to, from) - service[to]) return 0;
    }
  }
  for (int from = 0; from < travel.rows; ++from) {
    for (int to = 0; to < travel.rows; ++to) travel(from, to) -= service[from];
  }
  return sum_of(service);
}

}  // namespace

// Every service starts a whole number of units after the first, so a window's end may be rounded
// down to one.
std::optional<RescaledTour> in_own_units(const ConstrainedTourData& data) {
  const int size = data.travel.rows;
  const std::int64_t origin = data.earliest.empty() ? 0 : data.earliest[0];
  if (size < 2 || (!data.latest.empty() && std::ranges::min(data.latest) < origin))
    return std::nullopt;
  Numbers earliest = data.earliest;
  for (std::int64_t& time : earliest) time = std::max(time, origin);
  std::int64_t divisor = 0;
  for (int cell = 0; cell < size * size && divisor != 1; ++cell) {
    if (cell % (size + 1) != 0 && data.arcs.has(cell / size, cell % size))
      divisor = std::gcd(data.travel.cells[cell], divisor);
  }
  const Units times = common_unit(earliest, divisor, origin);
  if (times.factor == 1 && 2 * origin <= largest_of(data.latest)) return std::nullopt;
  RescaledTour own{data, {times.factor, data.makespan ? origin : 0}};
  own.data.travel.cells = Units{times.factor}.down(std::move(own.data.travel.cells));
  own.data.earliest = times.down(earliest);
  own.data.latest = times.down(data.latest);
  return own;
}

Precedences twins_in_order(const ConstrainedTourData& data) {
  const int size = data.travel.rows;
  const auto is_end = [&](int node) { return node == 0 || (!data.closed && node == size - 1); };
  std::vector<bool> free(size, true);
  for (const auto& [first, second] : data.precedences) {
    if (!is_end(first) && !is_end(second)) free[first] = free[second] = false;
  }
  const Sequence earlier = earlier_twins(size, [&](int one, int other) {
    return free[one] && free[other] && !is_end(one) && !is_end(other) &&
           (data.earliest.empty() || (data.earliest[one] == data.earliest[other] &&
                                      data.latest[one] == data.latest[other])) &&
           swap_changes_no_arc(size, one, other, data.travel) &&
           swap_changes_no_arc(size, one, other, data.arcs);
  });
  Precedences chains;
  for (int node = 0; node < size_of(earlier); ++node) {
    if (earlier[node] >= 0) chains.emplace_back(earlier[node], node);
  }
  return chains;
}

// A tour that never waits ends at its start plus its length.
std::optional<RelaxedProblem> as_free_tour(const ConstrainedTourData& data,
                                           const Searchable& whole) {
  const int size = data.travel.rows;
  if (size < 4 || size > kMaxItems || !leaves_order_open(data)) return std::nullopt;
  Matrix travel = data.travel;
  const std::int64_t service = data.closed ? take_out_service(travel) : 0;
  TourData tour{.distances = Distances(std::move(travel)),
                .open = !data.closed,
                .first = 0,
                .last = data.closed ? -1 : size - 1,
                .arcs = data.arcs};
  const bool reversible = data.closed && tour.distances.symmetric() && data.arcs.symmetric();
  const auto turned_to_fit = [reversible, &whole](Solution cycle) {
    try {
      whole.evaluate(cycle);
    } catch (const InvalidSolution&) {
      if (reversible) std::reverse(cycle.sequence.begin() + 1, cycle.sequence.end());
    }
    return cycle;
  };
  return RelaxedProblem{make_tsp(std::move(tour)), service + (data.makespan ? data.earliest[0] : 0),
                        turned_to_fit};
}

}  // namespace stagewise::detail
