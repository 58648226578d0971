// A table with a row for each road: from, to and its length.
#pragma once

#include "host/io/distance_input.hpp"
#include "host/tables/sheet.hpp"

namespace stagewise::detail {

bool has_edges(const Sheet& sheet);

/// A pair of places that it does not list is a forbidden arc. Sets the facts.
Roads read_edges(Sheet& sheet, const char* problem, Facts& facts);

}  // namespace stagewise::detail
