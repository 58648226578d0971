#pragma once

#include "host/problems/machines/shop_data.hpp"

namespace stagewise::detail {

inline const Features kInverseSupports{feature::kDueDates, feature::kReleaseDates,
                                       feature::kPrecedences, feature::kZeroDurations};

/// Lenstra's inverse problem for a maximum of unweighted lateness: time runs backwards, so release
/// dates and tails trade places. A sequence has the value there that its reverse has here.
ShopTerms inverse_problem(const ShopTerms& terms);

/// Schrage's rule: whenever the machine is free, it starts the released job that is due first.
Sequence dispatch_by_due_date(const Numbers& duration, const Numbers& release, const Numbers& due);

/// Schrage's rule repeated in Potts's way: the job that holds up the critical one is made to wait
/// for it. Tried on the problem and on its inverse.
Sequence schrage_sequence(const ShopTerms& terms, const Stop& stop);

}  // namespace stagewise::detail
