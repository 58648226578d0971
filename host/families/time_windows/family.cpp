#include "host/families/family.hpp"

#include <fmt/format.h>

#include <cmath>

#include "host/common/constrained_path/constrained_tour.hpp"

namespace stagewise::detail::families::time_windows {
namespace {

std::unique_ptr<Problem> build(Instance& instance, const ProblemOptions&) {
  auto data = instance.take<ConstrainedTourData>();
  data.makespan = instance.facts.objective == "makespan";
  require_acyclic(data.precedences, data.travel.rows, instance.facts.names);
  return make_constrained_tour(std::move(data));
}

Instance timed_tour_instance(std::vector<Number> travel, const std::vector<Number>& earliest,
                             const std::vector<Number>& latest, const Text& text) {
  Facts facts = text.facts("tsptw");
  ConstrainedTourData data;
  const Matrix listed = listed_distances(std::move(travel), size_of(earliest), text.options, facts);
  const int decimals = std::max(facts.time_decimals, decimals_of({earliest, latest}));
  data.travel = rescaled(listed, std::exchange(facts.time_decimals, decimals), decimals);
  data.earliest = scale(earliest, decimals);
  data.latest = scale(latest, decimals);
  for (std::size_t node = 0; node < latest.size(); ++node) {
    if (data.latest[node] < data.earliest[node])
      throw ParseError(latest[node].line,
                       fmt::format("the window of node {} ends before it starts", node + 1));
  }
  return {facts, std::move(data)};
}

Instance read_json(JsonForm& form) {
  form.allow_only({"distances", "windows", "precedences"});
  std::vector<Number> travel = form.square("distances", Sign::kNotNegative);
  std::array<std::vector<Number>, 2> ends;
  for (const JsonField& window : form.root["windows"].items(form.items)) {
    for (int side = 0; side < 2; ++side) ends[side].push_back(window.numbers(2)[side]);
  }
  Instance instance = timed_tour_instance(std::move(travel), ends[0], ends[1], form.text);
  std::any_cast<ConstrainedTourData&>(instance.data).precedences = form.precedences();
  return instance;
}

/// The files of López-Ibáñez and Blum.
Instances read_bare(const Text& text) {
  Scanner scanner(text.lines);
  scanner.skip_headings();
  const int size =
      to_integer(scanner.row("the number of nodes", 1)[0], "the number of nodes", 1, kMostSites);
  std::vector<Number> travel =
      scanner.numbers(static_cast<std::size_t>(size) * size, "a travel time");
  std::vector<Number> earliest;
  std::vector<Number> latest;
  for (int node = 0; node < size; ++node) {
    const auto row = scanner.row("a time window", 2);
    earliest.push_back(to_number(row[0], "a window's start"));
    latest.push_back(to_number(row[1], "a window's end"));
  }
  scanner.expect_end();
  return just(timed_tour_instance(std::move(travel), earliest, latest, text));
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
      .build = build,
      .read_json = read_json,
      .bare_formats = {{"a travel matrix and time windows", read_bare}},
      .random_kinds = {{"tsptw", "windows reaching up to 100 times the spread (0.6) to each side",
                        kMostSites, random_instance}},
      .self_tests = {{"tsptw", {"tsptw", 14}}}};
}

}  // namespace stagewise::detail::families::time_windows
