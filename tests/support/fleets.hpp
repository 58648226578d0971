// Random fleets, and brute force over their routes.
#pragma once

#include "host/problems/routing/fleet_data.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {

/// Any mix of the common rules, or with `varied` false, a plain capacitated fleet.
FleetData random_fleet(const Draw& draw, int customers, bool varied);

/// Adds a mix of the rarer rules that combine. With `couples`, some may tie routes to each other.
void add_rare_rules(const Draw& draw, FleetData& data, bool couples);
void add_links(const Draw& draw, FleetData& data);
void add_redistribution(const Draw& draw, FleetData& data, bool with_stock);
FleetData::Hours random_hours(const Draw& draw);

/// Calls `visit(solution, value)` for every single route that the checker accepts.
void for_each_route(const FleetData& data,
                    const std::function<void(const Solution&, std::int64_t)>& visit);
Truth try_all_partitions(const FleetData& data);

void expect_fleet_agrees(const FleetData& data, int seed);

}  // namespace stagewise::detail
