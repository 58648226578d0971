// A table with a row for each place of a tour or of routes.
#pragma once

#include "host/io/distance_input.hpp"
#include "host/tables/sheet.hpp"

namespace stagewise::detail {

/// Whether it has coordinates, in columns of their own or in one.
bool has_places(const Sheet& sheet);
bool has_windows(const Sheet& sheet);
/// Whether it has demands, and a capacity there or in the options.
bool has_loads(const Sheet& sheet);
bool has_prizes(const Sheet& sheet);
bool has_service_times(const Sheet& sheet);
/// Whether it, or an option, has a rule that only routes for a fleet can keep.
bool needs_fleet(const Sheet& sheet);

/// Gives the columns the roles that they have among places: `x`, `y` and `z` or `lat` and `lon`;
/// `release` and `deadline` for the windows; `service` and `demand`. Must come before `facts`.
void take_as_places(Sheet& sheet);

/// Also sets the names. If `timed`, the distances will count as times too.
Roads read_places(Sheet& sheet, bool timed, Facts& facts);

/// The earliest and the latest time at each place, absent where there is none. After `read_places`.
std::array<std::vector<Number>, 2> read_windows(const Sheet& sheet);

}  // namespace stagewise::detail
