add_library(stagewise_device OBJECT)
target_link_libraries(stagewise_device PRIVATE stagewise_flags)

# The shops' tuned kernels take as long to compile as all other models.
set(shops models/flow_shop/flow_shop.cu models/job_shop/job_shop.cu)
set(models models/job_shop/flexible_modes.cu models/machines/machines.cu models/ordering/ordering.cu models/path/path.cu
  models/qap/qap.cu models/routing/routing.cu models/tour/tour.cu)
if(NOT STAGEWISE_HAS_CUDA)
  stagewise_unit(stagewise_device cuda_absent.cpp runtime/absent.cpp ${shops} ${models})
  target_compile_definitions(stagewise_device PRIVATE STAGEWISE_NO_CUDA="${STAGEWISE_NO_CUDA}")
  return()
endif()
stagewise_unit(stagewise_device cuda_shops.cu ${shops})
stagewise_unit(stagewise_device cuda_models.cu ${models})
# CUB takes long to compile and seldom changes.
stagewise_unit(stagewise_device cuda_cub.cu runtime/primitives.cu stages/small_filter.cu)
stagewise_unit(stagewise_device cuda_engine.cu runtime/columns.cu runtime/device.cu runtime/profile.cu runtime/survey.cu
  depth_first/common_stack.cu depth_first/rounds.cu stages/cuda_engine.cu stages/device_stage.cu stages/expand.cu
  stages/mailbox.cu stages/pick.cu stages/segmented_pareto.cu stages/selection.cu stages/sort_labels.cu)
