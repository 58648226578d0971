#include "cuda/model_kernels.hpp"
#include "kernels/models/parallel_machines.hpp"

namespace stagewise::detail {

STAGEWISE_DEVICE_MODEL(ParallelMachines<std::int32_t>);
STAGEWISE_DEVICE_MODEL(ParallelMachines<std::int64_t>);

}  // namespace stagewise::detail
