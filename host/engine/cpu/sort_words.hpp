#pragma once

#include <string>

#include "kernels/label.hpp"

namespace stagewise::detail {

/// Sorts in rising order with the widest vectors that this processor has.
void sort_words(Word* words, std::size_t count);

/// The name of that instruction set.
std::string simd_name();

}  // namespace stagewise::detail
