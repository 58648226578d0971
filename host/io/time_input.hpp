#pragma once

#include "host/io/text.hpp"

namespace stagewise::detail {

/// All the times of an instance, which its reader still owns.
struct TimeInput {
  std::vector<Number*> spans;    ///< Durations. The first that has a unit gives the result's.
  std::vector<Number*> starts;   ///< Release dates, and the starts of windows.
  std::vector<Number*> ends;     ///< Due dates and deadlines, and the ends of windows.
  bool travels = false;          ///< Distances also count as times.
  std::vector<Number*> marks{};  ///< Other moments, which may lie before the beginning.

  static std::vector<Number*> of(std::initializer_list<std::vector<Number>*> lists);

  /// Rewrites them as plain numbers, in one unit and from one origin, times a divisor that keeps
  /// them exact. Records all three in the facts. The origin is --begin, or else the first start.
  void unify(const Text& text, Facts& facts) const;
};

/// Unifies distances that are written as times, such as `1:30`, and leaves others alone.
void unify_if_times(std::vector<Number>& lengths, const Text& text, Facts& facts);

}  // namespace stagewise::detail
