#include "cuda/models/device_model.hpp"
#include "kernels/models/qap/quadratic_assignment.hpp"

namespace stagewise::detail {

STAGEWISE_DEVICE_MODEL(QuadraticAssignment<std::int32_t>);
STAGEWISE_DEVICE_MODEL(QuadraticAssignment<std::int64_t>);

}  // namespace stagewise::detail
