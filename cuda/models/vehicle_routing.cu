#include "cuda/model_kernels.hpp"
#include "kernels/models/giant_tour.hpp"

namespace stagewise::detail {

STAGEWISE_DEVICE_MODEL(GiantTour<std::int32_t>);
STAGEWISE_DEVICE_MODEL(GiantTour<std::int64_t>);

}  // namespace stagewise::detail
