// The rules that any routing instance may get from options, and their JSON forms.
#pragma once

#include "host/input/text/json_input.hpp"
#include "host/problems/routing/formats/fleet_input.hpp"

namespace stagewise::detail {

inline constexpr ProblemOption kVehiclesOption{
    "vehicles", ProblemOption::Kind::kCount, "K",
    "At most K vehicles; on a tour, K routes from its start"};

/// Applies --hours, --speeds, --trips and the like, which replace what the file says.
void apply_fleet_options(const Text& text, FleetInput& fleet);

/// Routes under the facts' objective and --vehicles.
std::unique_ptr<Problem> build_fleet(FleetData data, const ProblemOptions& options, Facts& facts);

/// Reads `hours` and `periods`, where the object has them.
void read_time_rules(const JsonField& root, const Text& text, int sites, FleetInput& fleet);

}  // namespace stagewise::detail
