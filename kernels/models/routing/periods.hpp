// Travel times that change with the time of day, after Ichoua, Gendreau and Potvin (2003).
//
// A vehicle that is still on its way when a period ends covers the rest of the arc at the next
// period's pace, rounded up. That rest never falls as the departure gets later, and is at most the
// whole arc. So leaving later never arrives earlier, and the time stays a resource.
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

/// `part * whole / old_whole`, rounded up, for a part of at most `old_whole` and wholes below 2^56.
/// The estimate is so close that its remainder fits 64 bits, though the product may not.
STAGEWISE_HD inline std::int64_t share_of(std::int64_t part, std::int64_t old_whole,
                                          std::int64_t whole) {
  const auto estimate = static_cast<std::int64_t>(
      static_cast<double>(part) / static_cast<double>(old_whole) * static_cast<double>(whole));
  const Word remainder = static_cast<Word>(part) * static_cast<Word>(whole) -
                         static_cast<Word>(estimate) * static_cast<Word>(old_whole);
  return estimate + divide_up(static_cast<std::int64_t>(remainder), old_whole);
}

template <class Value>
struct Periods {
  Table<Value> ends;  ///< When each period but the last ends.

  /// `times` has the arc's time in the first period, and that in each later one `stride` further.
  STAGEWISE_HD Value arrival(const Value* times, int stride, Value departure) const {
    const int last = static_cast<int>(ends.size);
    int period = 0;
    for (; period < last && ends[period] <= departure; ++period) times += stride;
    Value end = departure + *times;
    for (; period < last && end > ends[period]; ++period, times += stride)
      end = ends[period] + static_cast<Value>(share_of(end - ends[period], *times, times[stride]));
    return end;
  }
};

}  // namespace stagewise::detail
