#include "host/search/gpu.hpp"

namespace stagewise::detail {
namespace {

class CudaGpu final : public Gpu {
 public:
  CudaGpu(std::shared_ptr<Device> owner, std::shared_ptr<Device> stream)
      : owner_(std::move(owner)), stream_(std::move(stream)) {}

  std::shared_ptr<Gpu> another_stream() override {
    return std::make_shared<CudaGpu>(owner_, open_second_stream(*owner_));
  }

  void watch(const Stop& stop) override { watch_stop(*stream_, stop); }

  std::unique_ptr<Engine> engine(const Formulation& formulation, const HostContext& host) override {
    kernels_ = formulation.device();
    return kernels_ ? make_cuda_engine(formulation.layout, *kernels_, *stream_, host) : nullptr;
  }

  std::unique_ptr<DeviceStack> stack(const Formulation& formulation) override {
    kernels_ = formulation.device();
    return kernels_ ? make_device_stack(formulation.layout, *kernels_, *stream_) : nullptr;
  }

  Device* device() override { return stream_.get(); }

 private:
  std::shared_ptr<Device> owner_;
  std::shared_ptr<Device> stream_;
  std::shared_ptr<const DeviceKernels> kernels_;
};

}  // namespace

std::shared_ptr<Gpu> open_gpu(int index, double share, std::size_t most_bytes) {
  const std::shared_ptr<Device> device = open_device(index, share, most_bytes);
  return std::make_shared<CudaGpu>(device, device);
}

}  // namespace stagewise::detail
