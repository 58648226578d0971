// The fewest tardy jobs on one machine that is free from `time`. The jobs come by rising due date,
// and whenever one ends late, the longest so far is given up (Moore and Hodgson). What is kept is
// then as many jobs as can be on time, and of such sets the shortest.
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

template <class Value, class Cells>
struct TardyCount {
  Cells kept;  ///< The durations, longest last; one cell for each job.
  std::int64_t time;
  int on_time = 0;
  int tardy = 0;
  Value least_weight = kLargest<Value>;

  STAGEWISE_HD void add(Value duration, std::int64_t due, Value weight) {
    least_weight = std::min(least_weight, weight);
    int place = on_time++;
    for (; place > 0 && kept[place - 1] > duration; --place) kept[place] = kept[place - 1];
    kept[place] = duration;
    time += duration;
    if (time <= due) return;
    time -= kept[--on_time];
    ++tardy;
  }

  STAGEWISE_HD std::int64_t least_cost() const { return std::int64_t{least_weight} * tardy; }
};

}  // namespace stagewise::detail
