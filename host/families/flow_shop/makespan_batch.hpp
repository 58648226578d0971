#pragma once

#include "host/cpu/model_kernels.hpp"
#include "kernels/models/flow_shop/bounded_makespan.hpp"

namespace stagewise::detail {

inline constexpr std::ptrdiff_t kVectorColumns = 5;

/// For each job and each end, in that end's order of the machines: its durations, each twice, since
/// broadcasting 32 bits costs only a load; its durations; and their running sums before and after
/// each machine. Then a vector of padding.
template <class Value>
std::vector<Value> makespan_vector_table(Table<Value> by_job, int machines) {
  std::vector<Value> table(2 * kVectorColumns * by_job.size + kMostLanes);
  for (std::size_t row = 0; row < 2 * by_job.size / machines; ++row) {
    Value* const pairs = &table[kVectorColumns * row * machines];
    Value* const cells = pairs + 2 * machines;
    Value sum = 0;
    for (int step = 0; step < machines; ++step) {
      cells[step] = by_job[row / 2 * machines + (row % 2 == 0 ? step : machines - 1 - step)];
      pairs[2 * step] = pairs[2 * step + 1] = cells[step];
      cells[machines + step] = sum;
      cells[2 * machines + step] = sum = static_cast<Value>(sum + cells[step]);
    }
  }
  return table;
}

/// The model's expansion in SIMD lanes.
void expand_makespan_batch(const BoundedMakespan<std::int16_t>& model, ExpandTask& task);
void expand_makespan_batch(const BoundedMakespan<std::int32_t>& model, ExpandTask& task);

}  // namespace stagewise::detail
