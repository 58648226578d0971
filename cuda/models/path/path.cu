#include "cuda/models/device_model.hpp"
#include "kernels/models/path/constrained_path.hpp"

namespace stagewise::detail {

STAGEWISE_DEVICE_MODEL(ConstrainedPath<std::int32_t>);
STAGEWISE_DEVICE_MODEL(ConstrainedPath<std::int64_t>);

}  // namespace stagewise::detail
