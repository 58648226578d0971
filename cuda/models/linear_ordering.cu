#include "cuda/model_kernels.hpp"
#include "kernels/models/linear_ordering.hpp"

namespace stagewise::detail {

STAGEWISE_DEVICE_MODEL(LinearOrdering<std::int32_t>);
STAGEWISE_DEVICE_MODEL(LinearOrdering<std::int64_t>);

}  // namespace stagewise::detail
