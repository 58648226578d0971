#pragma once

#include <cstring>

#include "host/support/memory.hpp"
#include "kernels/layout.hpp"

namespace stagewise::detail {

/// Labels in host memory, one row each: the form in which engines exchange them.
struct Rows {
  /// Spare bytes after the last row, so that a vector load or store may start anywhere in it.
  static constexpr std::size_t kSlack = 64;

  Buffer buffer;
  std::size_t size = 0;

  Rows() = default;
  Rows(MemoryBudget& budget, const Layout& layout, std::size_t count,
       std::size_t usable_bytes = SIZE_MAX)
      : buffer(budget, count > 0 ? count * layout.row_bytes() + kSlack : 0, usable_bytes),
        size(count) {}

  Word* data() const { return buffer.as<Word>(); }
};

/// Rows are short, and at least three words: fixed-size moves beat a call to memcpy.
inline void copy_row(Word* to, const Word* from, int row_words) {
  std::memcpy(to, from, 2 * sizeof(Word));
  for (int word = 2; word + 2 < row_words; word += 2) {
    std::memcpy(to + word, from + word, 2 * sizeof(Word));
  }
  std::memcpy(to + row_words - 2, from + row_words - 2, 2 * sizeof(Word));
}

inline std::int64_t bound_of(const Layout& layout, const Word* row) {
  return with_value_type(layout.value_bytes, [&]<class Value>(Value) -> std::int64_t {
    return *reinterpret_cast<const Value*>(row + 1 + layout.words);
  });
}

}  // namespace stagewise::detail
