#pragma once

#include "host/portfolio/portfolio.hpp"

namespace stagewise::detail {

/// The task that raises a portfolio's bound until it is over. After the first bound and the local
/// search's first run, it plans one target after another and leads the race for each. A problem's
/// direct method takes the place of those.
std::shared_ptr<Task> make_proof(std::shared_ptr<Portfolio> portfolio);

}  // namespace stagewise::detail
