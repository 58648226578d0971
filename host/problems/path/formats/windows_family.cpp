#include <fmt/format.h>

#include <cmath>

#include "host/input/family.hpp"
#include "host/problems/path/formats/windows_files.hpp"
#include "host/problems/path/path_problem.hpp"
#include "host/problems/routing/formats/fleet_options.hpp"
#include "host/problems/routing/formats/tour_fleets.hpp"

namespace stagewise::detail::families::path_windows {
namespace {

std::unique_ptr<Problem> build(Instance& instance, const ProblemOptions& options) {
  const bool has_routes = std::ranges::any_of(kFleetOptions, [&](const ProblemOption& option) {
    return options.has(option) && option.name != kSpeedsOption.name;
  });
  if (has_routes || options.has(kVehiclesOption))
    return build_fleet(instance.take<FleetData>(), options, instance.facts);
  instance.facts.reading += instance.facts.reading.find("the depot is") == std::string::npos
                                ? "; a round trip from the first place"
                                : "; a round trip";
  if (instance.data.type() == typeid(FleetData))
    return as_tour(instance.take<FleetData>(), instance.facts);
  auto data = instance.take<ConstrainedTourData>();
  data.makespan = instance.facts.objective == "makespan";
  require_acyclic(data.precedences, data.travel.rows, instance.facts.names);
  return make_constrained_tour(std::move(data));
}

/// After Dumas et al.: windows around the arrival times of one tour.
std::string random_instance(Generator& generator) {
  const Numbers x = generator.draw(0, 50);
  const Numbers y = generator.draw(0, 50);
  Matrix travel(generator.size, generator.size);
  for (int from = 0; from < generator.size; ++from) {
    for (int to = 0; to < generator.size; ++to) {
      travel(from, to) = std::llround(
          std::sqrt((x[from] - x[to]) * (x[from] - x[to]) + (y[from] - y[to]) * (y[from] - y[to])));
    }
  }
  const std::int64_t reach = std::llround(100 * generator.recipe.spread.value_or(0.6));
  Matrix windows(generator.size, 2);
  std::int64_t time = 0;
  for (int node = 1; node < generator.size; ++node) {
    time += travel(node - 1, node);
    windows(node, 0) = std::max<std::int64_t>(0, time - generator.random.between(0, reach));
    windows(node, 1) = time + generator.random.between(0, reach);
  }
  windows(0, 1) = time + reach + 100;
  return fmt::format("{}\n{}{}", generator.size, rows_of(travel), rows_of(windows));
}

}  // namespace

Family describe() {
  return {
      .name = "tsptw",
      .objectives = {"cost", "makespan"},
      .form = SolutionForm::kTour,
      .options = {kVehiclesOption, kStartOption},
      .build = build,
      .read_json = read_json,
      .usual_form =
          "a table such as `name,x,y,earliest,latest`, or JSON with `distances` and `windows`",
      .tsplib = {{"tsptw"}, read_tsplib},
      .table = {has_timed_places, read_table},
      .bare_formats = {{.description = "a size, a matrix of travel times and the windows",
                        .example = "2 / 0 5 / 5 0 / 0 60 / 10 20",
                        .read = read_bare,
                        .starts_with_square = true}},
      .random_kinds = {{"tsptw", "windows reaching up to 100 times the spread (0.6) to each side",
                        kMostSites, random_instance}},
      .self_tests = {{"tsptw", {"tsptw", 14}}}};
}

}  // namespace stagewise::detail::families::path_windows
