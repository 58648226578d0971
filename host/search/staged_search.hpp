#pragma once

#include "host/search/search.hpp"

namespace stagewise::detail {

/// A search whose steps are parallel. Stages do not move between the CPU and a GPU. Each of the two
/// goes through them by itself, and the first to finish ends the search, so it takes as long as the
/// faster would alone. The CPU drops out once it is far behind.
std::shared_ptr<Search> make_staged_search(Formulation formulation, Search::Start start,
                                           Hardware& hardware, const Stop& outer);

}  // namespace stagewise::detail
