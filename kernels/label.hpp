// A label is a partial solution: a key, resources (lower is better in each), a payload that is not
// compared, and a lower bound on every completion. Models see labels only through this view, so
// one model serves the CPU's rows and the GPU's columns.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>

#ifdef __CUDACC__
#define STAGEWISE_HD __host__ __device__
#else
#define STAGEWISE_HD
#endif

// For short loops in a kernel whose registers would spill if the compiler unrolled them.
#ifdef __CUDA_ARCH__
#define STAGEWISE_NO_UNROLL _Pragma("unroll 1")
#else
#define STAGEWISE_NO_UNROLL
#endif

// For loops of a few steps over arrays that should stay in registers.
#if defined(__CUDA_ARCH__)
#define STAGEWISE_UNROLL _Pragma("unroll")
#elif defined(__CUDACC__)
#define STAGEWISE_UNROLL
#else
#define STAGEWISE_UNROLL _Pragma("GCC unroll 8")
#endif

namespace stagewise {

using Word = std::uint64_t;

inline constexpr int kWordBits = 64;
inline constexpr int kMaxItems = 1024;
inline constexpr int kMaxTagBits = 16;

/// A batch expansion uses at most this many SIMD lanes, and its tables are padded to suit.
inline constexpr int kMostLanes = 32;

template <class Value>
inline constexpr Value kLargest = std::numeric_limits<Value>::max();
template <class Value>
inline constexpr Value kSmallest = std::numeric_limits<Value>::min();

/// The sizes of a model's labels and of its search.
struct Shape {
  int item_bits = 0;  ///< Bits in the key's set.
  int tag_bits = 0;   ///< Bits in the key's tag (the last city, say); at most 16.
  int resources = 1;  ///< Values compared for dominance; they come first.
  int payload = 0;    ///< Values carried along after the resources.
  int children = 1;   ///< The most moves that one call of `branch` offers.
  int stages = 1;     ///< The most moves in a solution.
  int scratch = 0;    ///< Values of working memory for one call of `branch` or `bound`.
};

/// A read-only array that a model refers to. The engine moves it to wherever the model runs.
template <class T>
struct Table {
  const T* data = nullptr;
  std::size_t size = 0;

  STAGEWISE_HD const T& operator[](std::size_t index) const { return data[index]; }
};

namespace detail {

STAGEWISE_HD constexpr Word low_bits(int count) {
  return count >= kWordBits ? ~Word{0} : (Word{1} << count) - 1;
}

STAGEWISE_HD constexpr int words_for(int bits) { return (bits + kWordBits - 1) / kWordBits; }

/// The number of bits needed to write `value`.
STAGEWISE_HD constexpr int bits_for(Word value) {
  int bits = 0;
  for (; value != 0; value >>= 1) ++bits;
  return bits;
}

STAGEWISE_HD inline int lowest_bit(Word word) {
#ifdef __CUDA_ARCH__
  return __ffsll(static_cast<long long>(word)) - 1;
#else
  return __builtin_ctzll(word);
#endif
}

/// The smallest integer that is at least numerator / denominator, for a positive denominator.
STAGEWISE_HD constexpr std::int64_t divide_up(std::int64_t numerator, std::int64_t denominator) {
  return numerator / denominator + (numerator % denominator > 0 ? 1 : 0);
}

/// A device keeps labels in tiles of this many, with one column for each cell. A warp then reads
/// neighbouring addresses, and a cell's address needs no multiplication.
inline constexpr int kTileLabels = 32;

/// One label's cells in a tile.
template <class T>
struct Strided {
  T* data;

  STAGEWISE_HD T& operator[](int index) const { return data[index * kTileLabels]; }
  STAGEWISE_HD Strided operator+(int offset) const { return {data + offset * kTileLabels}; }
};

/// The cells of label `index` in tiles that have this many columns.
template <class T>
STAGEWISE_HD Strided<T> in_tiles(T* tiles, std::uint32_t columns, std::uint32_t index) {
  return {tiles + std::size_t{index / kTileLabels} * (columns * kTileLabels) + index % kTileLabels};
}

/// The set fills the key from its lowest bit; the tag is the top 16 bits of the last word.
template <class Value, class Words, class Values>
struct Label {
  Words key;
  Values values;
  int words;

  STAGEWISE_HD Value& operator[](int index) const { return values[index]; }
  STAGEWISE_HD Value& bound() const { return values[-1]; }

  STAGEWISE_HD bool has(int item) const { return ((key[item >> 6] >> (item & 63)) & 1) != 0; }
  STAGEWISE_HD void add(int item) const { key[item >> 6] |= Word{1} << (item & 63); }
  STAGEWISE_HD void remove(int item) const { key[item >> 6] &= ~(Word{1} << (item & 63)); }

  STAGEWISE_HD int tag() const { return static_cast<int>(key[words - 1] >> kTagShift); }
  STAGEWISE_HD void set_tag(int tag) const {
    key[words - 1] = (key[words - 1] & low_bits(kTagShift)) | static_cast<Word>(tag) << kTagShift;
  }

  /// Word `word` of the items below `count` that the set lacks.
  STAGEWISE_HD Word missing(int word, int count) const {
    return ~key[word] & low_bits(count - word * kWordBits);
  }

  /// Calls `visit(item)`, in rising order, for each item below `count` that the set lacks.
  template <class Visit>
  STAGEWISE_HD void for_each_missing(int count, Visit&& visit) const {
    for (int word = 0; word * kWordBits < count; ++word) {
      for (Word rest = missing(word, count); rest != 0; rest &= rest - 1) {
        visit(word * kWordBits + lowest_bit(rest));
      }
    }
  }

  /// Whether the set includes row `row` of a table of sets over `count` items.
  STAGEWISE_HD bool includes(Table<Word> sets, int row, int count) const {
    const int length = words_for(count);
    for (int word = 0; word < length; ++word) {
      if ((sets[row * length + word] & ~key[word]) != 0) return false;
    }
    return true;
  }

  static constexpr int kTagShift = kWordBits - kMaxTagBits;
};

}  // namespace detail
}  // namespace stagewise
