// Which places are depots.
#pragma once

#include "host/input/tables/places.hpp"

namespace stagewise::detail {

/// Whether the cell calls its row a depot, as `depot`, `Depot 2` or `Warehouse B` do.
bool says_depot(const std::string& cell);

/// The rows that have a flag in a `depot` column, or else a cell that `says_depot`.
Sequence marked_depots(Sheet& sheet);

/// Makes depots of the `marked` rows and of those named like depots, unless they have loads.
/// If there is none, a depot that only the `listed` distances have gets a first row.
void mark_depots(std::vector<Place>& rows, const Sequence& marked,
                 const std::vector<std::string>& listed, const Text& text);

/// The depots are those of --start, or those that are marked, or else the first row, unless another
/// is as likely. Returns the rows that count, with the depots first.
Sequence depots_first(std::vector<Place>& rows, Depots wanted, const Text& text, Facts& facts);

}  // namespace stagewise::detail
