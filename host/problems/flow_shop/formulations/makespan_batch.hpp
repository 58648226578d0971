#pragma once

#include "host/engine/cpu/model_kernels.hpp"
#include "kernels/models/flow_shop/bounded_makespan.hpp"

namespace stagewise::detail {

inline constexpr std::ptrdiff_t kVectorColumns = 4;

/// For each job and each end, in that end's order of the machines: its durations, each twice, since
/// broadcasting 32 bits costs only a load; and their running sums before and after each machine.
/// Then for each job, what it adds to a row's key and remaining work. Then a vector of padding.
template <class Value>
std::vector<Value> makespan_vector_table(const BoundedMakespan<Value>& model) {
  const std::ptrdiff_t machines = model.machines;
  const Layout layout(model.shape(), sizeof(Value));
  std::vector<Word> changes(static_cast<std::size_t>(model.jobs) * layout.row_words);
  const std::size_t first_change = 2 * kVectorColumns * model.by_job.size;
  std::vector<Value> table(first_change + changes.size() * sizeof(Word) / sizeof(Value) +
                           kMostLanes);
  for (int job = 0; job < model.jobs; ++job) {
    const Value* const durations = &model.by_job[job * machines];
    for (int side = 0; side < 2; ++side) {
      Value* const cells = &table[kVectorColumns * (2 * job + side) * machines];
      Value sum = 0;
      for (std::ptrdiff_t step = 0; step < machines; ++step) {
        cells[2 * step] = cells[2 * step + 1] = durations[side == 0 ? step : machines - 1 - step];
        cells[2 * machines + step] = sum;
        cells[3 * machines + step] = sum = static_cast<Value>(sum + cells[2 * step]);
      }
    }
    const auto change = RowView<Value>(changes.data(), layout)[job];
    change.add(job);
    std::transform(durations, durations + machines, change.values + 2 * machines, std::negate());
  }
  std::memcpy(&table[first_change], changes.data(), changes.size() * sizeof(Word));
  return table;
}

/// The model's expansion in SIMD lanes.
void expand_makespan_batch(const BoundedMakespan<std::int16_t>& model, ExpandTask& task);
void expand_makespan_batch(const BoundedMakespan<std::int32_t>& model, ExpandTask& task);

}  // namespace stagewise::detail
