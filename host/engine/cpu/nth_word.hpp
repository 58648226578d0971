#pragma once

#include <array>
#include <vector>

#include "kernels/label.hpp"

namespace stagewise::detail {

/// The word that would be at place `nth` if `word(0)` to `word(count - 1)` were sorted. Histograms
/// narrow its range until few enough are left to be copied and compared.
template <class WordAt>
Word nth_word(std::size_t count, std::size_t nth, WordAt&& word) {
  constexpr int kBinBits = 10;
  constexpr std::size_t kFew = 4096;
  Word low = ~Word{0};
  Word high = 0;
  for (std::size_t index = 0; index < count; ++index) {
    low = std::min<Word>(low, word(index));
    high = std::max<Word>(high, word(index));
  }
  Word span = high - low;
  for (std::size_t left = count; span > 0 && left > std::min(kFew, 64 + count / 16);) {
    const int shift = std::max(0, bits_for(span) - kBinBits);
    std::array<std::size_t, 1 << kBinBits> bins{};
    for (std::size_t index = 0; index < count; ++index) {
      if (const Word above = word(index) - low; above <= span) ++bins[above >> shift];
    }
    Word bin = 0;
    for (; bins[bin] <= nth; ++bin) nth -= bins[bin];
    left = bins[bin];
    low += bin << shift;
    span = std::min(span - (bin << shift), low_bits(shift));
  }
  if (span == 0) return low;
  std::vector<Word> few;
  for (std::size_t index = 0; index < count; ++index) {
    if (word(index) - low <= span) few.push_back(word(index));
  }
  std::nth_element(few.begin(), few.begin() + static_cast<std::ptrdiff_t>(nth), few.end());
  return few[nth];
}

}  // namespace stagewise::detail
