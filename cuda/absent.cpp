// Stands in for the CUDA engine in a build without a toolkit.
#include <stdexcept>

#include "cuda/backend.hpp"

namespace stagewise::detail {
namespace {

constexpr const char* kReason = "this build has no CUDA engine: no CUDA toolkit was used";

}  // namespace

DeviceSurvey survey_devices() { return {{}, kReason}; }

const char* device_engine_name() { return "cuda"; }

std::shared_ptr<Device> open_device(int, double, std::size_t) { throw std::logic_error(kReason); }

std::shared_ptr<Device> open_second_stream(Device&) { throw std::logic_error(kReason); }

std::size_t peak_device_bytes(const Device&) { throw std::logic_error(kReason); }

void wait_for(Device&) { throw std::logic_error(kReason); }

std::unique_ptr<Engine> make_cuda_engine(const Layout&, const DeviceKernels&, Device&,
                                         const Machine&) {
  throw std::logic_error(kReason);
}

}  // namespace stagewise::detail
