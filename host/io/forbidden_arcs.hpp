// The ways in which a list of distances says that there is no road.
#pragma once

#include "host/io/text.hpp"

namespace stagewise::detail {

/// Whether the text is blank, or a word such as `inf`, `NA` or `-`.
bool marks_no_arc(std::string_view text);

/// Makes absent the lengths that --forbidden names, or else those that the others show to be marks:
/// one negative number among lengths that are not, or a huge round one. `diagonal` is the number
/// on the whole diagonal of a matrix, if it has one. `lengths` must not include that.
void find_forbidden_arcs(std::span<Number> lengths, int places,
                         const std::optional<Decimal>& diagonal, const Text& text, Facts& facts);

/// What --edges says: whether a distance holds in both directions.
std::optional<bool> given_two_way(const Text& text);

}  // namespace stagewise::detail
