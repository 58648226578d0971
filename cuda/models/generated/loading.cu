#include "cuda/models/generated/loading.hpp"
#include "cuda/models/kernel_launches.cuh"

namespace stagewise::detail {

template <class Value>
std::shared_ptr<const DeviceKernels> load_kernels(const GeneratedModel<Value>& model,
                                                  const DeviceCode& code) {
  cudaLibrary_t library = nullptr;
  STAGEWISE_CUDA(
      cudaLibraryLoadData(&library, code.ptx.c_str(), nullptr, nullptr, 0, nullptr, nullptr, 0));
  KernelSet<GeneratedModel<Value>> set;
  set.library.reset(library, cudaLibraryUnload);
  const auto find = [&]<class Kernel>(Kernel& kernel, const char* name) {
    if (!code.entries.contains(name)) return;
    cudaKernel_t handle = nullptr;
    STAGEWISE_CUDA(cudaLibraryGetKernel(&handle, library, code.entries.at(name).c_str()));
    kernel = reinterpret_cast<Kernel>(handle);
  };
  find(set.branch, "branch");
  find(set.build, "build");
  find(set.sift, "sift");
  find(set.build_picks, "build_picks");
  find(set.tighten, "tighten");
  find(set.explore, "explore");
  return std::make_shared<DeviceModel<GeneratedModel<Value>>>(model, std::move(set));
}

template std::shared_ptr<const DeviceKernels> load_kernels(const GeneratedModel<std::int32_t>&,
                                                           const DeviceCode&);
template std::shared_ptr<const DeviceKernels> load_kernels(const GeneratedModel<std::int64_t>&,
                                                           const DeviceCode&);

}  // namespace stagewise::detail
