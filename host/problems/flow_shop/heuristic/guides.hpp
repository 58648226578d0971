// The weights of the flow shops' guides.
//
// Libralesso et al. rank partial schedules by their machines' idle shares early, and by the bound
// late. Here that share is linearised at each stage, so a move needs no division: idle time weighs
// most on the machines that an end meets first, and while that end is short; and work done on the
// later ones counts in a job's favour. The curves were fitted to narrow beams on random shops. How
// much idle time matters against the bound or the cost differs tenfold from shop to shop, so the
// portfolio searches for that factor, the `tilt`.
#pragma once

#include "host/problems/machines/shop_data.hpp"

namespace stagewise::detail {

/// A guide's tables take a step for each operation in each stage, and cannot be left half made.
inline bool suits_a_guide(const ShopTerms& terms) {
  return terms.jobs <= kMaxItems &&
         Work{terms.jobs} * terms.jobs * terms.machines <= 300 * kMillionUnits;
}

/// Labels whose bound is above `aim` come last.
Formulation guided_makespan(const ShopTerms& terms, std::int64_t aim, double tilt);

inline const Features kGuidedSumSupports{
    feature::kSummedCosts,  feature::kDueDates,    feature::kWeights,      feature::kTardiness,
    feature::kReleaseDates, feature::kPrecedences, feature::kZeroDurations};

/// A known sequence tells what a delay costs at each stage, and what each job will cost later.
Formulation guided_sum(const ShopTerms& terms, const Precedences& precedences,
                       const Sequence& known, double tilt);

}  // namespace stagewise::detail
