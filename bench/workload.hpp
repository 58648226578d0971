// The labels that the step benchmarks work on: real stages of a plain four-machine flow shop.
#pragma once

#include <benchmark/benchmark.h>

#include "host/portfolio/searchable.hpp"
#include "host/search/hardware.hpp"

namespace stagewise::detail {

struct Workload {
  Layout layout;
  Step step;
  Rows parents;
  Rows children;  ///< In the order of their expansion, before any sorting.
};

/// A stage with about this many children.
const Workload& workload(std::size_t children);

/// Reports labels a second, and as bytes one read and one write of each.
void count_labels(benchmark::State& state, const Workload& work);

void register_device_steps(Device& device);

inline void at_sizes_ten_apart(benchmark::internal::Benchmark* benchmark) {
  benchmark->RangeMultiplier(10)
      ->Range(10'000, 10'000'000)
      ->UseRealTime()
      ->Unit(benchmark::kMillisecond);
}

}  // namespace stagewise::detail
