// Stands in for the CUDA engine in a build without a toolkit.
#include <stdexcept>

#include "cuda/runtime/backend.hpp"

namespace stagewise::detail {
namespace {

constexpr const char* kReason = "this build has no CUDA engine: " STAGEWISE_NO_CUDA;

}  // namespace

const DeviceSurvey& survey_devices() {
  static const DeviceSurvey none{{}, kReason};
  return none;
}

const char* device_engine_name() { return "cuda"; }

std::shared_ptr<Device> open_device(int, double, std::size_t) { throw std::logic_error(kReason); }

std::shared_ptr<Device> open_second_stream(Device&) { throw std::logic_error(kReason); }

void watch_stop(Device&, const Stop&) { throw std::logic_error(kReason); }

std::size_t peak_device_bytes(const Device&) { throw std::logic_error(kReason); }

std::size_t resident_threads(const Device&) { throw std::logic_error(kReason); }

void wait_for(Device&) { throw std::logic_error(kReason); }

std::unique_ptr<Engine> make_cuda_engine(const Layout&, const DeviceKernels&, Device&,
                                         const HostContext&) {
  throw std::logic_error(kReason);
}

bool link_devices(std::span<Device* const>) { throw std::logic_error(kReason); }

std::unique_ptr<Mailbox> make_device_mailbox(const Layout&, Device&, MemoryBudget&) {
  throw std::logic_error(kReason);
}

std::unique_ptr<DeviceStack> make_device_stack(const Layout&, const DeviceKernels&, Device&) {
  throw std::logic_error(kReason);
}

void ProfileRange::push(const char*) {}
void ProfileRange::pop() {}

}  // namespace stagewise::detail
