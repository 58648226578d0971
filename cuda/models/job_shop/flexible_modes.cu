#include "cuda/models/device_model.hpp"
#include "kernels/models/job_shop/appended_modes.hpp"
#include "kernels/models/job_shop/mode_decisions.hpp"

namespace stagewise::detail {

STAGEWISE_DEVICE_MODEL(AppendedModes<std::int32_t>);
STAGEWISE_DEVICE_MODEL(AppendedModes<std::int64_t>);
STAGEWISE_DEVICE_MODEL(ModeDecisions<std::int32_t>);
STAGEWISE_DEVICE_MODEL(ModeDecisions<std::int64_t>);

}  // namespace stagewise::detail
