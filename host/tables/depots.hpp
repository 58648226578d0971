// Which places are depots.
#pragma once

#include "host/tables/places.hpp"

namespace stagewise::detail {

/// The rows that say so: by a flag in a `depot` column, or by a cell such as `depot` or `Depot 2`.
Sequence marked_depots(Sheet& sheet);

/// Marks the depots: those of --depots, or --start, or the `marked` rows, or else the first, unless
/// another is as likely. Returns the rows that count, with the depots first.
Sequence depots_first(std::vector<Place>& rows, const Sequence& marked, Depots wanted,
                      const Text& text, Facts& facts);

}  // namespace stagewise::detail
