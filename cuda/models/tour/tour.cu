#include "cuda/models/device_model.hpp"
#include "kernels/models/tour/bounded_tour.hpp"
#include "kernels/models/tour/frontier_tour.hpp"

namespace stagewise::detail {

STAGEWISE_DEVICE_MODEL(HeldKarp<std::int16_t>);
STAGEWISE_DEVICE_MODEL(HeldKarp<std::int32_t>);
STAGEWISE_DEVICE_MODEL(HeldKarp<std::int64_t>);
STAGEWISE_DEVICE_MODEL(BoundedTour<std::int32_t, true>);
STAGEWISE_DEVICE_MODEL(BoundedTour<std::int64_t, true>);
STAGEWISE_DEVICE_MODEL(BoundedTour<std::int32_t, false>);
STAGEWISE_DEVICE_MODEL(BoundedTour<std::int64_t, false>);
STAGEWISE_DEVICE_MODEL(FrontierTour);

}  // namespace stagewise::detail
