// The ways in which a list of distances says that there is no road.
#pragma once

#include "host/input/text/text.hpp"

namespace stagewise::detail {

enum class Listing : std::uint8_t {
  kFormal,  ///< A format says how the matrix is laid out, and its numbers stand as they are.
  kFree,    ///< The matrix may be a triangle, and a number may be a mark.
};

/// Whether the text is blank, or a word such as `inf`, `NA` or `-`.
bool marks_no_arc(std::string_view text);

/// Whether a table's cell means no road: it `marks_no_arc`, or is a spreadsheet's error. Asks about
/// an error that --forbidden does not list.
bool is_no_road(const Token& cell, const Text& text);

struct ListedLengths {
  std::span<Number> lengths;  ///< Without the diagonal.
  int places;
  /// A plain tour takes any. Routes take none that are negative, and may return after each place.
  Sign sign;
  Listing listing;
  std::optional<Decimal> diagonal{};  ///< The number on the diagonal, if it is all one.
  bool doubtful_zeros = false;
};

/// Makes absent the lengths that --forbidden names, or else those that can only be marks. Asks
/// about those that could be either.
void find_forbidden_arcs(const ListedLengths& listed, const Text& text, Facts& facts);

/// What --edges says: whether a distance holds in both directions.
std::optional<bool> given_two_way(const Text& text);

}  // namespace stagewise::detail
