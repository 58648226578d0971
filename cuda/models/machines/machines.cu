#include "cuda/models/device_model.hpp"
#include "kernels/models/machines/one_machine.hpp"
#include "kernels/models/machines/parallel_machines.hpp"

namespace stagewise::detail {

STAGEWISE_DEVICE_MODEL(OneMachine<std::int32_t>);
STAGEWISE_DEVICE_MODEL(OneMachine<std::int64_t>);
STAGEWISE_DEVICE_MODEL(ParallelMachines<std::int32_t>);
STAGEWISE_DEVICE_MODEL(ParallelMachines<std::int64_t>);

}  // namespace stagewise::detail
