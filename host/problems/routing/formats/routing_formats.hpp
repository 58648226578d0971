// The readers and generators of vehicle routing.
#pragma once

#include "host/input/family.hpp"
#include "host/input/tables/places.hpp"
#include "host/problems/routing/formats/fleet_options.hpp"

namespace stagewise::detail::families::routing {

/// The JSON form can say all that the model supports.
Instance read_json(JsonForm& form);

/// The files of CVRPLIB, with the keywords that LKH-3 and PyVRP add.
TsplibFormat vrplib_format();

bool is_solomon(const Text& text);
Instances read_solomon(const Text& text);
Instances read_li_lim(const Text& text);
Instances read_cordeau(const Text& text);

/// Routes from a table of places.
Instance read_table(Sheet& sheet);
/// Sets the fleet's vehicles, from the columns of the places or from --fleet. Vehicles with hours
/// of their own get a copy of their depot, which is added to the places.
void read_vehicles(const Text& text, Places& places, FleetInput& fleet);

std::vector<RandomKind> random_kinds();

}  // namespace stagewise::detail::families::routing
