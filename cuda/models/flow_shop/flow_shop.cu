#include "cuda/models/device_model.hpp"
#include "kernels/models/flow_shop/bounded_makespan.hpp"
#include "kernels/models/flow_shop/coupled_makespan.hpp"
#include "kernels/models/flow_shop/general.hpp"
#include "kernels/models/flow_shop/guided.hpp"
#include "kernels/models/flow_shop/inserted_makespan.hpp"
#include "kernels/models/flow_shop/paired_makespan.hpp"
#include "kernels/models/flow_shop/pareto_makespan.hpp"

#ifdef __CUDACC__
#include "cuda/models/flow_shop/makespan_explorer.cuh"
#include "cuda/models/flow_shop/shop_sieve.cuh"
#endif

namespace stagewise::detail {

STAGEWISE_DEVICE_MODEL(ParetoMakespan<std::int16_t>);
STAGEWISE_DEVICE_MODEL(ParetoMakespan<std::int32_t>);
STAGEWISE_DEVICE_MODEL(ParetoMakespan<std::int64_t>);
STAGEWISE_DEVICE_MODEL(BoundedMakespan<std::int16_t>);
STAGEWISE_DEVICE_MODEL(BoundedMakespan<std::int32_t>);
STAGEWISE_DEVICE_MODEL(BoundedMakespan<std::int64_t>);
STAGEWISE_DEVICE_MODEL(InsertedMakespan<std::int32_t>);
STAGEWISE_DEVICE_MODEL(InsertedMakespan<std::int64_t>);
STAGEWISE_DEVICE_MODEL(PairedMakespan<std::int32_t>);
STAGEWISE_DEVICE_MODEL(PairedMakespan<std::int64_t>);
STAGEWISE_DEVICE_MODEL(GeneralFlowShop<std::int32_t>);
STAGEWISE_DEVICE_MODEL(GeneralFlowShop<std::int64_t>);
STAGEWISE_DEVICE_MODEL(CoupledMakespan<std::int16_t>);
STAGEWISE_DEVICE_MODEL(CoupledMakespan<std::int32_t>);
STAGEWISE_DEVICE_MODEL(GuidedCoupledMakespan<std::int32_t>);
STAGEWISE_DEVICE_MODEL(GuidedMakespan<std::int16_t>);
STAGEWISE_DEVICE_MODEL(GuidedMakespan<std::int32_t>);
STAGEWISE_DEVICE_MODEL(GuidedMakespan<std::int64_t>);
STAGEWISE_DEVICE_MODEL(GuidedSum<std::int32_t>);
STAGEWISE_DEVICE_MODEL(GuidedSum<std::int64_t>);

}  // namespace stagewise::detail
