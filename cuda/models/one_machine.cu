#include "cuda/model_kernels.hpp"
#include "kernels/models/one_machine/one_machine.hpp"

namespace stagewise::detail {

STAGEWISE_DEVICE_MODEL(OneMachine<std::int32_t>);
STAGEWISE_DEVICE_MODEL(OneMachine<std::int64_t>);

}  // namespace stagewise::detail
