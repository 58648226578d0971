#include "cuda/model_kernels.hpp"
#include "kernels/models/constrained_path.hpp"

namespace stagewise::detail {

STAGEWISE_DEVICE_MODEL(ConstrainedPath<std::int32_t>);
STAGEWISE_DEVICE_MODEL(ConstrainedPath<std::int64_t>);

}  // namespace stagewise::detail
