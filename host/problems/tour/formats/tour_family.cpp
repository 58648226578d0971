#include <fmt/format.h>

#include "host/input/family.hpp"
#include "host/input/text/unicode.hpp"
#include "host/problems/routing/formats/fleet_options.hpp"
#include "host/problems/routing/formats/tour_fleets.hpp"
#include "host/problems/tour/formats/tour_files.hpp"
#include "host/problems/tour/tour_problem.hpp"

namespace stagewise::detail::families::tour {
namespace {

constexpr ProblemOption kEnd{"end", ProblemOption::Kind::kText, "CITY",
                             "Its last city; the same as --start for a round trip"};

int city(const std::string& text, const Facts& facts) {
  const auto named = std::find(facts.names.begin(), facts.names.end(), composed(text));
  if (named != facts.names.end()) return static_cast<int>(named - facts.names.begin());
  const auto number = parse_decimal(text);
  if (!number || number->places != 0 || number->digits < 1 || number->digits > kMostCities) {
    throw InputError(fmt::format("there is no city {}", quote(text)));
  }
  return static_cast<int>(number->digits - 1);
}

std::unique_ptr<Problem> build(Instance& instance, const ProblemOptions& options) {
  auto data = instance.take<TourData>();
  // A table has its depot first, and has taken --start for that.
  data.open =
      options.has(kOpen) || (options.has(kStartOption) && data.first < 0) || options.has(kEnd);
  if (options.has(kStartOption) && data.first < 0)
    data.first = city(options.text(kStartOption), instance.facts);
  if (options.has(kVehiclesOption)) {
    if (options.has(kEnd)) throw InputError("--vehicles cannot be combined with --end");
    data.open = options.has(kOpen);
    return build_fleet(salesmen_of(data, instance.facts), options, instance.facts);
  }
  if (instance.facts.objective != "cost")
    throw InputError("the objective \"makespan\" does not apply to tsp without --vehicles");
  if (options.has(kEnd)) data.last = city(options.text(kEnd), instance.facts);
  if (data.first >= 0 && data.first == data.last && !options.has(kOpen)) {
    data.open = false;
    data.last = -1;
  }
  if (data.open ? data.first != 0 : data.first > 0) instance.facts.form = SolutionForm::kPath;
  instance.facts.reading += data.open ? "; an open path, which does not return" : "; a round trip";
  return make_tsp(std::move(data));
}

std::string random_points(Generator& generator) {
  return generator.header("TSP", generator.size) + generator.coordinates(generator.size, 1000) +
         "EOF\n";
}

std::string random_distances(Generator& generator) {
  return generator.header("ATSP", generator.size) + Generator::kFullMatrix +
         rows_of(generator.square(1, 1000)) + "EOF\n";
}

}  // namespace

Family describe() {
  return {
      .name = "tsp",
      .objectives = {"cost", "makespan"},
      .form = SolutionForm::kTour,
      .options = {kOpen, kStartOption, kEnd, kVehiclesOption},
      .build = build,
      .read_json = read_json,
      .usual_form =
          "a table such as `name,x,y`, `name,lat,lon` or `from,to,distance`, or a square matrix",
      .tsplib = {{"tsp", "atsp", ""}, read_tsplib},
      .table = {has_cities, read_table},
      .matrix = {.read = read_matrix, .unasked = true},
      .bare_formats = {{.description = "a size and a matrix of distances",
                        .example = "2 / 0 5 / 5 0",
                        .read = read_bare,
                        .starts_with_square = true}},
      .random_kinds = {{"tsp", "points in a square", kMostCities, random_points},
                       {"atsp", "distances from 1 to 1000", kMostSites, random_distances}},
      .self_tests = {{"tsp, symmetric", {"tsp", 12}}, {"tsp, asymmetric", {"atsp", 10}}}};
}

}  // namespace stagewise::detail::families::tour
