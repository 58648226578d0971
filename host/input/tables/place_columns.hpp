// The columns of a table with a row for each place of a tour or of routes.
#pragma once

#include "host/input/tables/sheet.hpp"

namespace stagewise::detail {

/// Whether the table has coordinates or a matrix of distances, or --distances gives one.
bool has_places(const Sheet& sheet);
bool has_windows(const Sheet& sheet);
/// Whether a capacity is given, in the table or in the options.
bool has_capacity(const Sheet& sheet);
bool has_service_times(const Sheet& sheet);
/// Whether the table, or an option, has a rule that only routes for a fleet can keep.
bool needs_fleet(const Sheet& sheet);

/// Gives the columns the roles that they have among places: `kX`, `kY` and `kZ` or `kLat` and
/// `kLon`; `kRelease` and `kDeadline` for the windows; `kService`, `kDemand` and `kPrize`.
void take_as_places(Sheet& sheet);
/// Gives the columns of time windows the roles `kRelease` and `kDeadline`.
void take_windows(Sheet& sheet);

/// Empty if the table has no coordinates. Latitudes come before longitudes.
std::vector<Point> read_points(const Sheet& sheet);

}  // namespace stagewise::detail
