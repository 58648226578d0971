#include "cuda/models/device_model.hpp"
#include "kernels/models/job_shop/machine_orders.hpp"
#include "kernels/models/job_shop/maintained_pairs.hpp"
#include "kernels/models/job_shop/ordered_sequences.hpp"
#include "kernels/models/job_shop/partial_schedules.hpp"

#ifdef __CUDACC__
#include "cuda/models/job_shop/job_shop_crews.cuh"
#include "cuda/models/job_shop/pair_crew.cuh"
#endif

namespace stagewise::detail {

STAGEWISE_DEVICE_MODEL(MachineOrders<std::int16_t>);
STAGEWISE_DEVICE_MODEL(MachineOrders<std::int32_t>);
STAGEWISE_DEVICE_MODEL(MachineOrders<std::int64_t>);
STAGEWISE_DEVICE_MODEL(MaintainedPairs<std::int32_t>);
STAGEWISE_DEVICE_MODEL(MaintainedPairs<std::int64_t>);
STAGEWISE_DEVICE_MODEL(OrderedSequences<std::int16_t>);
STAGEWISE_DEVICE_MODEL(OrderedSequences<std::int32_t>);
STAGEWISE_DEVICE_MODEL(OrderedSequences<std::int64_t>);
STAGEWISE_DEVICE_MODEL(PairOrders<std::int16_t>);
STAGEWISE_DEVICE_MODEL(PairOrders<std::int32_t>);
STAGEWISE_DEVICE_MODEL(PairOrders<std::int64_t>);
STAGEWISE_DEVICE_MODEL(PartialSchedules<std::int16_t>);
STAGEWISE_DEVICE_MODEL(PartialSchedules<std::int32_t>);
STAGEWISE_DEVICE_MODEL(PartialSchedules<std::int64_t>);

}  // namespace stagewise::detail
