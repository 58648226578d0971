// Sets of small numbers as bits in a run of words, which is the form of a label's key.
#pragma once

#include <span>

#include "kernels/label.hpp"

namespace stagewise::detail {

inline void add_bit(Word* set, int item) { set[item / kWordBits] |= Word{1} << item % kWordBits; }

template <class Visit>
void for_each_bit(std::span<const Word> set, Visit&& visit) {
  for (int word = 0; word < static_cast<int>(set.size()); ++word) {
    for (Word rest = set[word]; rest != 0; rest &= rest - 1)
      visit(word * kWordBits + lowest_bit(rest));
  }
}

}  // namespace stagewise::detail
