// Under MPI, rank 0 runs the portfolio. The other ranks make the same plans when it says so, and
// take their part in the searches that lead its races.
#pragma once

#include "host/portfolio/portfolio.hpp"

namespace stagewise::detail {

/// Follows rank 0's orders to the last. Of its outcome only `stopped_by` is returned.
Outcome serve(Searchable& problem, Hardware& hardware);

/// On rank 0, gives the last order. The others throw `refusal` as an `InputError`, if there is one.
void dismiss_ranks(Hardware& hardware, StoppedBy cause, const std::string& refusal = {});

}  // namespace stagewise::detail
