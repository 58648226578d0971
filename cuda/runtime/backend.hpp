// The CUDA engine as the host code sees it. This header needs no CUDA toolkit.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "host/engine/device_stack.hpp"
#include "host/engine/shards/shard_exchange.hpp"

namespace stagewise::detail {

class Device;
class DeviceKernels;

struct DeviceSurvey {
  struct Entry {
    std::string name;
    std::string architecture;
    std::size_t bytes;
    std::string uuid;
  };
  std::vector<Entry> devices;
  std::string why_none;
  bool is_fault = false;  ///< There is a driver, and it cannot be used.
};

/// Asks the driver once for each process.
const DeviceSurvey& survey_devices();

/// "cuda", or "cuda-emulated" in a program that is built on the simulator.
const char* device_engine_name();

/// Opens a stream and a memory pool on a device. The pool uses `share` of the device's free memory,
/// and at most `most_bytes`.
std::shared_ptr<Device> open_device(int index, double share, std::size_t most_bytes);

/// Shares the pool and the budget of `owner`, which must outlive it. Each stream may be used by
/// another thread.
std::shared_ptr<Device> open_second_stream(Device& owner);

/// From now on, the long kernels of this second stream give up once `stop` says so.
void watch_stop(Device& stream, const Stop& stop);

std::size_t peak_device_bytes(const Device& device);
std::size_t resident_threads(const Device& device);

/// Waits until the device has done all the work given to it.
void wait_for(Device& device);

std::unique_ptr<Engine> make_cuda_engine(const Layout& layout, const DeviceKernels& kernels,
                                         Device& device, const HostContext& host);

/// Lets the devices copy to each other directly where they can. Returns whether such copies arrive.
bool link_devices(std::span<Device* const> devices);

/// For stages and engines on this device.
std::unique_ptr<Mailbox> make_device_mailbox(const Layout& layout, Device& device,
                                             MemoryBudget& host_memory);

/// For labels of at most `kMostDivingChildren`.
std::unique_ptr<DeviceStack> make_device_stack(const Layout& layout, const DeviceKernels& kernels,
                                               Device& device);

/// The model's kernels, or null in a build without CUDA. Defined in cuda/models/device_model.hpp.
template <class Model>
std::shared_ptr<const DeviceKernels> device_kernels(const Model& model);

/// Names a stretch of the calling thread's time for a profiler (NVTX). It never calls the driver.
class ProfileRange {
 public:
  explicit ProfileRange(const std::string& name) { push(name.c_str()); }
  ProfileRange(const ProfileRange&) = delete;
  ProfileRange& operator=(const ProfileRange&) = delete;
  ~ProfileRange() { pop(); }

 private:
  static void push(const char* name);
  static void pop();
};

}  // namespace stagewise::detail
