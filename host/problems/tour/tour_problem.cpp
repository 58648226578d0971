// The travelling salesman. An open path is a cycle through one more city, at no distance from all
// others. A fixed edge, which includes a fixed end, is made cheaper than any tour is long, and the
// discount is added back: a tour without the edge is then above the ceiling.
#include "host/problems/tour/tour_problem.hpp"

#include <fmt/format.h>

#include "host/problems/instance.hpp"
#include "host/problems/tour/tour_planner.hpp"
#include "host/support/bytes.hpp"

namespace stagewise::detail {
namespace {

constexpr int kMostCitiesWithConstraints = 5000;
/// A rescaled tour needs a matrix.
constexpr int kMostRescaledCities = 1500;

constexpr Feature kOpenPath{"an open path"};
constexpr Feature kFixedEnds{"fixed ends"};
constexpr Feature kFixedEdges{"fixed edges"};

Features features_of(const TourData& data) {
  // Every field is named, so that a new one does not compile until it is considered here.
  const auto& [distances, points, fixed_edges, directed_edges, open, first, last, arcs] = data;
  Features features;
  features.set(kOpenPath, open);
  features.set(kFixedEnds, open && (first >= 0 || last >= 0));
  features.set(feature::kForbiddenArcs, !arcs.all());
  features.set(kFixedEdges, !fixed_edges.empty());
  return features;
}

class Tsp final : public Problem {
 public:
  explicit Tsp(TourData data)
      : Problem(features_of(data), {kOpenPath, kFixedEnds, kFixedEdges, feature::kForbiddenArcs}),
        data_(std::move(data)),
        cities_(data_.distances.size()),
        planner_(make_planner()) {}

  std::int64_t evaluate(const Solution& solution) const override {
    const Sequence& tour = solution.sequence;
    require_permutation(tour, cities_, "city");
    if (data_.first >= 0 && tour.front() != data_.first)
      throw InvalidSolution(fmt::format("the path must start at city {}", data_.first + 1));
    if (data_.last >= 0 && tour.back() != data_.last)
      throw InvalidSolution(fmt::format("the path must end at city {}", data_.last + 1));
    Sequence next(cities_, -1);
    std::int64_t length = 0;
    for (int index = 0; index < (data_.open ? cities_ - 1 : cities_); ++index) {
      next[tour[index]] = tour[(index + 1) % cities_];
      data_.arcs.require(tour[index], next[tour[index]], "city");
      length += data_.distances(tour[index], next[tour[index]]);
    }
    for (const auto& [from, to] : data_.fixed_edges) {
      if (next[from] != to && (next[to] != from || !reversible())) {
        throw InvalidSolution(
            fmt::format("the fixed edge from {} to {} is not used", from + 1, to + 1));
      }
    }
    return length;
  }

  std::int64_t ceiling() const override { return data_.distances.longest() * cities_; }
  Work first_run_work() const override { return planner_.first_run_work(); }
  double heuristic_share() const override { return planner_.heuristic_share(); }
  std::size_t heuristic_bytes() const override { return std::size_t{100} * cities_; }

  Plan plan(const Request& request) override {
    return planner_.plan(
        request, cycle_of(request.incumbent != nullptr ? &request.incumbent->solution : nullptr));
  }

  std::optional<Solution> improve(Effort effort) const override {
    Solution solution = planner_.improve(cycle_of(effort.start), effort);
    try {
      evaluate(solution);
    } catch (const InvalidSolution&) {
      return std::nullopt;
    }
    return solution;
  }

  std::string identity_bytes() const override {
    return "tsp" +
           to_bytes(data_.distances, data_.open, data_.first, data_.last, data_.fixed_edges,
                    data_.directed_edges) +
           data_.arcs.bytes() + data_.distances.remaining_bytes();
  }

  std::string evident_infeasibility(const HostContext& /*host*/) const override {
    return data_.open ? "" : data_.arcs.why_no_cycle(facts.names);
  }

  // Every tour has equally many edges, so the shortest distance is an offset.
  std::optional<Rescaling> rescaling() const override {
    if (cities_ < 3 || cities_ > kMostRescaledCities) return std::nullopt;
    std::int64_t least = kInfinity;
    std::int64_t most = -kInfinity;
    std::int64_t divisor = 0;
    for_each_arc([&](int from, int to) {
      const std::int64_t length = data_.distances(from, to);
      if (divisor != 1 && least < kInfinity) divisor = std::gcd(length - least, divisor);
      least = std::min(least, length);
      most = std::max(most, length);
      return divisor != 1 || 2 * least > most;
    });
    if (least > most || (divisor <= 1 && 2 * least <= most)) return std::nullopt;
    const Units units{std::max<std::int64_t>(divisor, 1), least};
    Matrix lengths(cities_, cities_, units.down(most));
    for_each_arc([&](int from, int to) {
      lengths(from, to) = units.down(data_.distances(from, to));
      return true;
    });
    TourData own = data_;
    own.distances = Distances(std::move(lengths));
    if (!data_.distances.symmetric()) own.distances = std::move(own.distances).directed();
    return Rescaling{named_like_this(make_tsp(std::move(own))),
                     {units.factor, least * (cities_ - (data_.open ? 1 : 0))},
                     {}};
  }

  std::optional<RouteMap> route_map(const Solution& solution) const override {
    RouteMap map{data_.points, {solution.sequence}};
    if (!data_.open) map.paths[0].push_back(solution.sequence[0]);
    return map;
  }

 private:
  /// Calls `visit(from, to)` for the allowed arcs, while `visit` returns true.
  template <class Visit>
  void for_each_arc(Visit&& visit) const {
    for (int from = 0; from < cities_; ++from) {
      for (int to = 0; to < cities_; ++to) {
        if (from != to && data_.arcs.has(from, to) && !visit(from, to)) return;
      }
    }
  }

  /// An open path is closed through an extra city. A lone city gets one too, so that there is a
  /// move to make.
  bool has_extra_city() const { return data_.open || cities_ == 1; }

  bool reversible() const { return data_.distances.symmetric() && !data_.directed_edges; }

  TourPlanner make_planner() const {
    const auto interpret = [this](Sequence cycle) { return Solution{tour_of(std::move(cycle))}; };

    if (!has_extra_city() && features.within({feature::kForbiddenArcs}))
      return {data_.distances, 0, reversible(), interpret, {.arcs = data_.arcs}};
    if (cities_ > kMostCitiesWithConstraints) {
      throw InputError(fmt::format("open paths and fixed edges are limited to {} cities",
                                   kMostCitiesWithConstraints));
    }
    const int size = cities_ + (has_extra_city() ? 1 : 0);
    Matrix matrix(size, size);
    Grid<char> arcs = data_.arcs.all() ? Grid<char>() : Grid<char>(size, size, 1);
    std::int64_t longest = 0;
    for (int from = 0; from < cities_; ++from) {
      for (int to = 0; to < cities_; ++to) {
        matrix(from, to) = data_.distances(from, to);
        longest = std::max(longest, std::abs(matrix(from, to)));
        if (!data_.arcs.has(from, to)) arcs(from, to) = 0;
      }
    }
    std::vector<std::pair<int, int>> fixed = data_.fixed_edges;
    if (data_.open && data_.first >= 0) fixed.emplace_back(cities_, data_.first);
    if (data_.last >= 0) fixed.emplace_back(data_.last, cities_);
    require_representable((4.0L * ceiling() + 2) * (static_cast<long double>(fixed.size()) + 1),
                          "a tour with its fixed edges");
    const std::int64_t discount = ceiling() + longest * cities_ + 1;
    std::int64_t offset = 0;
    // Two cities make one cycle, which has every edge.
    if (size == 2) fixed.clear();
    for (const auto& [from, to] : fixed) {
      matrix(from, to) -= discount;
      if (reversible()) matrix(to, from) -= discount;
      offset += discount;
    }
    Distances distances(std::move(matrix));
    if (!data_.arcs.symmetric()) distances = std::move(distances).directed();
    return {
        std::move(distances), offset, reversible(), interpret, {.arcs = {arcs}, .fixed = fixed}};
  }

  Sequence tour_of(Sequence cycle) const {
    const int home = has_extra_city() ? cities_ : std::max(data_.first, 0);
    std::ranges::rotate(cycle, std::ranges::find(cycle, home));
    if (reversible() && cycle.size() > 2) {
      bool backward = cycle[1] > cycle.back();
      if (data_.last >= 0) backward = cycle.back() != data_.last;
      if (data_.open && data_.first >= 0) backward = cycle[1] != data_.first;
      if (backward) std::reverse(cycle.begin() + 1, cycle.end());
    }
    if (has_extra_city()) cycle.erase(cycle.begin());
    return cycle;
  }

  Sequence cycle_of(const Solution* solution) const {
    if (solution == nullptr) return {};
    Sequence cycle = solution->sequence;
    if (has_extra_city()) cycle.push_back(cities_);
    return cycle;
  }

  TourData data_;
  int cities_;
  TourPlanner planner_;
};

}  // namespace

std::unique_ptr<Problem> make_tsp(TourData data) {
  const int cities = data.distances.size();
  if (cities < 1 || cities > kMostCities)
    throw InputError(fmt::format("a tour needs from 1 to {} cities, not {}", kMostCities, cities));
  for (const int end : {data.first, data.last}) {
    if (end >= cities)
      throw InputError(
          fmt::format("a path cannot start or end at city {}: there are {}", end + 1, cities));
  }
  if (data.first >= 0 && data.first == data.last && cities > 1)
    throw InputError("an open path must end at another city than it starts at");
  require_representable(static_cast<long double>(data.distances.longest()) * cities,
                        "a tour's length");
  if (!data.arcs.symmetric()) data.distances = std::move(data.distances).directed();
  return std::make_unique<Tsp>(std::move(data));
}

}  // namespace stagewise::detail
