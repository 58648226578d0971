// The kernels of a guided beam's step that depend on a model.
#pragma once

#include "cuda/stages/expand_kernels.cuh"

namespace stagewise::detail {

template <class Model, class Value = typename Model::Value>
__global__ void __launch_bounds__(kModelThreads, kModelBlocks)
    sift_kernel(Model model, ModelCall call, ColumnView<Value> parents, Sieve sieve,
                PickSink sink) {
  call.bind_tables(model);
  const auto count = static_cast<Index>(sieve.count());
  for (Index number = thread_index(); number < count && !stop_requested(call.stop);
       number += thread_count()) {
    if (!sift_label(model, call.layout, call.step, sieve, parents, sieve.parent(number),
                    thread_scratch<Value>(call), sink))
      sink.counts->overflowed = 1;
  }
}

template <class Model, class Value = typename Model::Value>
__global__ void __launch_bounds__(kModelThreads, kModelBlocks)
    build_picks_kernel(Model model, ModelCall call, ColumnView<Value> parents, ChosenPicks picks,
                       ColumnView<Value> children, Index first_child, Summary* summary) {
  call.bind_tables(model);
  Spans spans{};
  for (Index number = thread_index(); number < picks.count; number += thread_count()) {
    const Index place = picks.places[number];
    build_child(model, call, parents, picks.ranks[place] & picks.link_mask, picks.bounds[place],
                children, first_child + number, spans);
  }
  spans.add_to(call.layout, summary->spans);
}

}  // namespace stagewise::detail
