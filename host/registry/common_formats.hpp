// The formats that hold problems of several families. Each finds the family, which reads the rest.
#pragma once

#include "host/input/text/text.hpp"

namespace stagewise::detail {

Instances read_json(const Text& text);
Instances read_tsplib(const Text& text);
Instances read_csv(const Text& text);

/// Whether the data, after any title, is numbers between blanks. The format of such a file shows
/// only in how they are laid out.
bool is_bare(const Text& text);

/// Tries every format of bare numbers that the options allow, and then a table without a header.
Instances read_bare(const Text& text);

}  // namespace stagewise::detail
