#include "host/problems/tour/formats/tour_files.hpp"

#include "host/input/tables/depots.hpp"
#include "host/input/tables/edge_list.hpp"
#include "host/input/tables/places.hpp"
#include "host/input/tables/square.hpp"
#include "host/problems/routing/formats/fleet_options.hpp"
#include "host/problems/tour/tour_problem.hpp"

namespace stagewise::detail::families::tour {
namespace {

TourData tour_on(Roads roads) {
  return {.distances = std::move(roads.distances),
          .points = std::move(roads.points),
          .arcs = std::move(roads.arcs)};
}

/// Several salesmen start from the place that is called the depot.
void start_at_depot(const Facts& facts, const ProblemOptions& options, TourData& data) {
  if (options.has(kVehiclesOption) && !options.has(kStartOption) &&
      std::ranges::count_if(facts.names, says_depot) == 1)
    data.first =
        static_cast<int>(std::ranges::find_if(facts.names, says_depot) - facts.names.begin());
}

Instance matrix_instance(MatrixInput matrix, Listing listing, Facts facts, const Text& text) {
  facts.names = matrix.row_names;
  unify_if_times(matrix.cells, text, facts);
  TourData data =
      tour_on(listed_roads(std::move(matrix.cells), matrix.rows, Sign::kAny, listing, text, facts));
  start_at_depot(facts, text.options, data);
  return {std::move(facts), std::move(data)};
}

}  // namespace

Instance read_json(JsonForm& form) {
  Facts facts = form.facts("tsp");
  if (!form.root.has("points")) {
    form.allow_only({"distances"});
    std::vector<Number> cells = form.distances();
    return matrix_instance({std::move(cells), form.items}, Listing::kFormal, facts, form.text);
  }
  form.allow_only({"points"});
  std::vector<Point> points =
      collect(form.root["points"].items(form.count_items("points")), &JsonField::point);
  TourData data = tour_on(measured_roads(std::move(points), false, form.text.options, facts));
  return {facts, std::move(data)};
}

Instance read_tsplib(TsplibFile& file) {
  TourData data = tour_on(file.read_roads());
  // PyVRP writes a tour as the route of one vehicle.
  for (const char* key : {"vehicles", "salesmen"}) {
    if (file.has(key) && file.key(key).text != "1")
      throw ParseError(
          file.key(key).line,
          "a TSP has one vehicle; remove the line, and give --vehicles K for at most K");
  }
  if (file.has("depot_section") && file.node_list("depot_section") != Sequence{0})
    throw ParseError(file.key("depot_section").line,
                     "a tour starts at node 1; --start and --end choose another");
  if (!file.has("fixed_edges_section")) return {file.facts, std::move(data)};
  const Sequence ends = file.node_list("fixed_edges_section");
  const int line = file.key("fixed_edges_section").line;
  if (ends.size() % 2 != 0) throw ParseError(line, "a fixed edge lacks its second node");
  for (std::size_t index = 0; index < ends.size(); index += 2) {
    if (ends[index] == ends[index + 1])
      throw ParseError(line, "a fixed edge joins a node to itself");
    data.fixed_edges.emplace_back(ends[index], ends[index + 1]);
  }
  data.directed_edges = file.type == "atsp";
  return {file.facts, std::move(data)};
}

bool has_cities(const Sheet& sheet) {
  return has_places(sheet) ? !has_windows(sheet) && !needs_fleet(sheet) : has_edges(sheet);
}

Instance read_table(Sheet& sheet) {
  using enum Role;
  const ProblemOptions& options = sheet.text.options;
  if (!has_places(sheet) && has_edges(sheet)) {
    Facts facts;
    TourData data = tour_on(read_edges(sheet, facts));
    start_at_depot(facts, options, data);
    return {facts, std::move(data)};
  }
  if (sheet.has(kZ) && sheet.has(kJob) && !sheet.has(kName) && options.problem.empty())
    sheet.text.ask(sheet.table.header.line, "are x, y and z coordinates, or machines?",
                   {{kProblemOption, "tsp", "coordinates"},
                    {kColumnsOption, "x=stage,y=stage,z=stage", "machines"}});
  const bool from_depot = options.has(kVehiclesOption) || options.has(kDepotsOption);
  Places places = read_places(sheet, "tsp", {}, from_depot ? Depots::kOne : Depots::kNone);
  TourData data = tour_on(std::move(places.roads));
  if (from_depot) data.first = 0;
  return {std::move(places.facts), std::move(data)};
}

std::optional<Instance> read_matrix(Records& records) {
  const Text& text = records.text;
  const bool asked = !text.options.problem.empty();
  std::optional<Square> square = find_square(records, asked);
  if (!square) return std::nullopt;
  if (Heading(square->corner).role == Role::kJob && !asked && !text.options.has(kOpen))
    text.ask(0, "the matrix is between jobs. Does the first follow the last again?",
             {{kOpen, "", "it does not"}, {kProblemOption, "tsp", "they are a cycle"}});
  const std::vector<std::string>& names = square->matrix.row_names;
  if (!square->zero_diagonal && (names.empty() || counts_up(names)) && !given_two_way(text))
    text.ask(0,
             "the diagonal is not zero. Is this a matrix of distances? If not, --columns names the "
             "columns.",
             {{kEdgesOption, "one-way", "it is, from each row to each column"}});
  return matrix_instance(std::move(square->matrix), Listing::kFree,
                         text.facts("tsp", square->description + " of distances"), text);
}

Instances read_bare(const Text& text) {
  MatrixInput matrix = read_bare_matrix(text, true);
  const bool zero_diagonal = std::ranges::all_of(identity(matrix.rows), [&](int city) {
    return matrix.cells[static_cast<std::size_t>(city) * (matrix.rows + 1)].digits == 0;
  });
  if (matrix.rows == 3 && matrix.cells[0].digits == 1 && matrix.cells[3].digits == 2 &&
      matrix.cells[6].digits == 3 && !given_two_way(text))
    text.ask(0, "are the rows numbered points, or a matrix?",
             {{kColumnsOption, "id,x,y", "points"}, {kEdgesOption, "one-way", "a matrix"}});
  Instance instance = matrix_instance(std::move(matrix), Listing::kFree, text.facts("tsp"), text);
  instance.names_its_problem =
      zero_diagonal && std::any_cast<const TourData&>(instance.data).distances.symmetric();
  return just(std::move(instance));
}

}  // namespace stagewise::detail::families::tour
