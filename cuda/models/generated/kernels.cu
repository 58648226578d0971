// The engine's kernels around a generated model's functions, for one width of integers. The build
// keeps them as PTX, which the Python package completes with those functions.
#include "cuda/models/kernel_launches.cuh"
#include "kernels/models/generated/generated_model.hpp"

#ifndef STAGEWISE_GENERATED_VALUE
#define STAGEWISE_GENERATED_VALUE std::int32_t
#endif

template struct stagewise::detail::KernelSet<
    stagewise::detail::GeneratedModel<STAGEWISE_GENERATED_VALUE>>;
