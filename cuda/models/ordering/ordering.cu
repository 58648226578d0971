#include "cuda/models/device_model.hpp"
#include "kernels/models/ordering/linear_ordering.hpp"

namespace stagewise::detail {

STAGEWISE_DEVICE_MODEL(LinearOrdering<std::int32_t>);
STAGEWISE_DEVICE_MODEL(LinearOrdering<std::int64_t>);

}  // namespace stagewise::detail
