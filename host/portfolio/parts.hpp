#pragma once

#include "host/portfolio/searchable.hpp"
#include "host/search/hardware.hpp"
#include "host/search/settings.hpp"

namespace stagewise::detail {

using Solver = Outcome (*)(Searchable&, const Settings&);

/// Solves the independent parts of `whole` in turn, with equal shares of the time that is left, and
/// concludes from their solutions and bounds. Each has a checkpoint folder of its own.
Outcome solve_in_parts(const Searchable& whole, const Parts& parts, const Settings& settings,
                       Solver solve);

/// Moves the settings' checkpoints to a folder within their own.
void use_subfolder(Settings& settings, const std::string& name, bool may_be_missing);

}  // namespace stagewise::detail
