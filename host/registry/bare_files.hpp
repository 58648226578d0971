// Files of numbers alone, whose format shows only in how they are laid out.
#pragma once

#include "host/input/text/text.hpp"

namespace stagewise::detail {

/// Whether the data, after any title, is numbers between blanks.
bool is_bare(const Text& text);

/// Tries every format that the options allow, and then a table without a header.
Instances read_bare(const Text& text);

}  // namespace stagewise::detail
