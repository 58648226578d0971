#pragma once

#include "host/input/text/generator.hpp"

namespace stagewise::detail {

/// The text of a file that `solve` reads. The same recipe gives the same file everywhere.
std::string generate(const Recipe& recipe);

/// The kinds, one line each.
std::string describe_kinds();

}  // namespace stagewise::detail
