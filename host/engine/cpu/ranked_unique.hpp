// Sort and unique without comparing keys, for a bucket whose keys fill much of a small range.
#pragma once

#include <array>
#include <vector>

#include "kernels/layout.hpp"

namespace stagewise::detail {

/// One thread's working memory. It marks the sort words present in a bitmap, where the number of
/// marks below a word is its place in the sorted bucket.
struct RankedUnique {
  /// Whether it is exact, and faster than a sort, for `count` labels whose sort words differ in
  /// their lowest `bits` alone.
  static bool suits(const Layout& layout, std::size_t count, int bits);

  /// Leaves the best label of each key, by resource and then link, in the order of the sort words.
  /// With two resources it only thins the labels, in their order: it drops those that the best of
  /// their key in either resource dominates or equals, which is most of those that can go.
  void reduce(const Layout& layout, int bits, std::vector<Word*>& rows);

  std::vector<Word> marks;
  std::vector<std::uint32_t> marks_before;
  std::vector<std::uint32_t> cells;  ///< Each label's bit in `marks`.
  std::vector<Word*> winners;

  /// Both resources, the deciding one first, and then the link.
  __extension__ using Merit = unsigned __int128;
  std::vector<std::array<Merit, 2>> corners;  ///< For each key, the least under either resource.
};

}  // namespace stagewise::detail
