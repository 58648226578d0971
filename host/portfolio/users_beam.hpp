#pragma once

#include "host/portfolio/portfolio.hpp"

namespace stagewise::detail {

/// Runs the one beam that the settings ask for, in place of the portfolio's tasks.
void run_users_beam(Portfolio& portfolio);

}  // namespace stagewise::detail
