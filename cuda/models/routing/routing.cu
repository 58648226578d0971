#include "cuda/models/device_model.hpp"
#include "kernels/models/routing/giant_tour.hpp"
#include "kernels/models/routing/route_partition.hpp"

namespace stagewise::detail {

STAGEWISE_DEVICE_MODEL(GiantTour<std::int32_t, false>);
STAGEWISE_DEVICE_MODEL(GiantTour<std::int64_t, false>);
STAGEWISE_DEVICE_MODEL(GiantTour<std::int64_t, true>);
STAGEWISE_DEVICE_MODEL(RoutePartition);

}  // namespace stagewise::detail
