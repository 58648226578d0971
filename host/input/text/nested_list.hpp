#pragma once

#include "host/input/text/text.hpp"

namespace stagewise::detail {

/// If the text is a list of lists, as JSON, Python, NumPy or C print one, perhaps after `name =`:
/// its rows, with tabs between their cells. Lists of pairs get the headings of a job shop.
std::optional<std::string> rows_of_nested_list(const Text& text);

}  // namespace stagewise::detail
