// The CUDA engine as the host code sees it. This header needs no CUDA toolkit.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "host/engine/engine.hpp"

namespace stagewise::detail {

class Device;
class DeviceKernels;

struct DeviceSurvey {
  struct Entry {
    std::string name;
    std::string architecture;
    std::size_t bytes;
  };
  std::vector<Entry> devices;
  std::string why_none;
  /// A step with less work than this costs more in launches than it saves.
  std::int64_t smallest_step = 2'000'000;
};

DeviceSurvey survey_devices();

/// "cuda", or "cuda-emulated" in the tests' build.
const char* device_engine_name();

/// Opens a stream and a memory pool on a device. They use `share` of its free memory, and at most
/// `most_bytes`.
std::shared_ptr<Device> open_device(int index, double share, std::size_t most_bytes);

/// Shares the pool and the budget of `owner`, which must outlive it.
std::shared_ptr<Device> open_second_stream(Device& owner);

std::size_t peak_device_bytes(const Device& device);

/// Waits until the device has done all the work given to it.
void wait_for(Device& device);

std::unique_ptr<Engine> make_cuda_engine(const Layout& layout, const DeviceKernels& kernels,
                                         Device& device, const Machine& machine);

/// The model's kernels, or null in a build without CUDA. Defined in cuda/model_kernels.hpp.
template <class Model>
std::shared_ptr<const DeviceKernels> device_kernels(const Model& model);

}  // namespace stagewise::detail
