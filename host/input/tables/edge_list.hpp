// A table with a row for each road: from, to and its length.
#pragma once

#include "host/input/tables/sheet.hpp"
#include "host/input/text/distance_input.hpp"

namespace stagewise::detail {

bool has_edges(const Sheet& sheet);

/// A pair of places that the table does not list is a forbidden arc. Sets the facts. If `times` is
/// given, lengths that are times come in one unit, and a second column of times goes there.
Roads read_edges(Sheet& sheet, Facts& facts, Grid<Number>* times = nullptr);

/// Brings lengths that are times to the unit of --time-unit, or else to the first one's, or to
/// minutes. Returns its seconds, or zero if they are no times.
int in_one_unit(std::vector<Number>& lengths, const Text& text);

}  // namespace stagewise::detail
