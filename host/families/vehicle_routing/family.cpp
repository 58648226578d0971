#include "host/families/family.hpp"

#include <fmt/format.h>

#include "host/families/vehicle_routing/fleet_data.hpp"
#include "host/families/vehicle_routing/formats.hpp"
#include "host/families/vehicle_routing/json_input.hpp"
#include "host/families/vehicle_routing/table_input.hpp"
#include "host/families/vehicle_routing/vrplib_input.hpp"
#include "host/tables/places.hpp"

namespace stagewise::detail::families::vehicle_routing {
namespace {

constexpr ProblemOption kVehicles{"vehicles", ProblemOption::Kind::kCount, "K",
                                  "At most K vehicles"};

std::unique_ptr<Problem> build(Instance& instance, const ProblemOptions& options) {
  auto data = instance.take<FleetData>();
  data.makespan = instance.facts.objective == "makespan";
  if (options.has(kVehicles)) {
    if (data.vehicles.size() > 1)
      throw InputError(
          "--vehicles does not apply to a mixed fleet: set each type's count in the file");
    data.vehicles[0].count = options.count(kVehicles);
  }
  const auto open =
      std::ranges::count_if(data.vehicles, [](const auto& vehicle) { return vehicle.end < 0; });
  instance.facts.reading += open == 0 ? "; routes that end at a depot"
                                      : fmt::format("; {}routes are open, and do not return",
                                                    open < size_of(data.vehicles) ? "some " : "");
  return make_vehicle_routing(std::move(data));
}

std::string random_instance(Generator& generator) {
  std::string text = generator.header("CVRP", generator.size + 1) + "CAPACITY : 100\n" +
                     generator.coordinates(generator.size + 1, 100) + "DEMAND_SECTION\n1 0\n";
  for (int node = 2; node <= generator.size + 1; ++node)
    text += fmt::format("{} {}\n", node, generator.random.between(1, 30));
  return text + "DEPOT_SECTION\n1\n-1\nEOF\n";
}

}  // namespace

Family describe() {
  return {.name = "vrp",
          .objectives = {"cost", "makespan"},
          .form = SolutionForm::kRoutes,
          .options = {kVehicles},
          .build = build,
          .read_json = read_json,
          .telling_key = "customers",
          .usual_form =
              "a table such as `name,x,y,demand` with the depot first and --capacity Q, or a "
              "CVRPLIB file",
          .tsplib = vrplib_format(),
          .table = {has_places, read_table},
          .keyword_formats = {{"a Solomon file", is_solomon, read_solomon}},
          .bare_formats = {{"a Li and Lim file", "25 200 1 / 0 40 50 0 0 1236 0 0 0 / ...",
                            read_li_lim}},
          .random_kinds = {{"vrp", "capacity 100, demands from 1 to 30", kMostSites - 1,
                            random_instance}},
          .self_tests = {{"vrp", {"vrp", 9}}}};
}

}  // namespace stagewise::detail::families::vehicle_routing
