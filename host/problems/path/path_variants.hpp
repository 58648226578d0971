// Other tours whose optima say something of a constrained one's.
#pragma once

#include "host/problems/path/path_problem.hpp"

namespace stagewise::detail {

struct RescaledTour {
  ConstrainedTourData data;
  Units values;
};

/// The tour with time counted from its start, in the largest unit that divides its numbers.
/// Nothing if that gains little.
std::optional<RescaledTour> in_own_units(const ConstrainedTourData& data);

/// A chain through each set of twins that are in no precedence.
Precedences twins_in_order(const ConstrainedTourData& data);

/// The travelling salesman on the same nodes, if the constraints leave most of the order open.
/// `whole` checks which way round a tour is feasible, and must outlive the result.
std::optional<RelaxedProblem> as_free_tour(const ConstrainedTourData& data,
                                           const Searchable& whole);

}  // namespace stagewise::detail
