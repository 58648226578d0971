// The parts of the CUDA engine's `reduce`, each timed alone. They are registered only where there
// is a GPU.
#include "bench/workload.hpp"
#include "cuda/stages/segmented_pareto.cuh"

namespace stagewise::detail {
namespace {

void reduce_part(benchmark::State& state, Device* device, int timed) {
  const Workload& work = workload(state.range(0));
  Columns labels(*device, work.layout, work.children.size);
  labels.append_rows(work.children.data(), work.children.size);
  SummaryCopy summary(*device);
  summary.clear();
  measure_labels(labels, 0, &summary.to_write()->spans);
  const Spans spans = summary.read().spans;
  SortedLabels sorted;
  const std::array<std::function<void()>, 3> parts{
      [&] { sorted = sort_by_key(labels, spans); },
      [&] { segmented_pareto(labels, sorted, 0, &summary.to_write()->filtered); },
      [&] { labels.gather(sorted.positions.data(), summary.read().filtered); }};
  while (state.KeepRunning()) {
    state.PauseTiming();
    for (int part = 0; part <= timed; ++part) {
      device->synchronize();
      if (part == timed) state.ResumeTiming();
      parts[part]();
    }
    device->synchronize();
  }
  count_labels(state, work);
}

}  // namespace

void register_device_steps(Device& device) {
  int part = 0;
  for (const char* name : {"cuda/sort", "cuda/filter", "cuda/compact"}) {
    benchmark::RegisterBenchmark(name, reduce_part, &device, part++)
        ->Apply(at_sizes_ten_apart)
        ->Iterations(10);
  }
}

}  // namespace stagewise::detail
