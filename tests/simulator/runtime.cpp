// The runtime library: its state, its clocks and its errors. A function of the library that no file
// here defines fails the link by its name.
#include "runtime.hpp"

#include <algorithm>
#include <ctime>
#include <utility>

#include "settings.hpp"

namespace ptxsim {
namespace {

thread_local cudaError_t last_error = cudaSuccess;

/// When this thread left a query that found the device busy; zero after any other call. Until its
/// next call it only waits for the simulator, which on a GPU would hold nothing up.
thread_local double waiting_since = 0;

double cpu_seconds(clockid_t clock) {
  timespec time;
  clock_gettime(clock, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

[[gnu::destructor]] void finish() {
  Runtime& state = runtime();
  {
    const Call call;
    for (CUstream_st* stream : state.streams) state.drain(*stream);
  }
  for (const DeviceState& device : state.devices)
    state.totals.kernel_seconds_by_device.push_back(device.kernel_seconds);
  state.totals.kernel_seconds_by_device.resize(device_count());
  report(state.totals, state.progress());
}

// The command leaves by `quick_exit`.
[[gnu::constructor]] void finish_at_quick_exit() { std::at_quick_exit(finish); }

const char* error_text(cudaError_t error) {
  switch (error) {
    case cudaSuccess:
      return "no error";
    case cudaErrorMemoryAllocation:
      return "out of memory";
    case cudaErrorInvalidValue:
      return "invalid argument";
    case cudaErrorInvalidDevice:
      return "invalid device ordinal";
    case cudaErrorInvalidConfiguration:
      return "invalid configuration argument";
    case cudaErrorLaunchOutOfResources:
      return "too many resources requested for launch";
    case cudaErrorInvalidResourceHandle:
      return "invalid resource handle";
    case cudaErrorLaunchFailure:
      return "unspecified launch failure";
    case cudaErrorDevicesUnavailable:
      return "CUDA-capable device(s) is/are busy or unavailable";
    case cudaErrorNotReady:
      return "device not ready";
    default:
      return "unknown error";
  }
}

}  // namespace

Runtime& runtime() {
  static Runtime* const only = new Runtime;
  return *only;
}

int device_count() { return std::min<u64>(settings().devices, kMostDevices); }

int& current_device() {
  thread_local int device = 0;
  return device;
}

Runtime::Runtime() : started_at(cpu_seconds(CLOCK_PROCESS_CPUTIME_ID)) {
  for (int device = 0; device < kMostDevices; ++device) {
    devices[device].default_stream.device = device;
    streams.insert(&devices[device].default_stream);
  }
}

Progress Runtime::progress() const {
  Progress progress{totals.launches, totals.synchronisations, totals.warp_instructions,
                    host_clock(),
                    cpu_seconds(CLOCK_PROCESS_CPUTIME_ID) - started_at - totals.simulator_seconds};
  for (const DeviceState& device : devices) {
    progress.device_seconds =
        std::max(progress.device_seconds, std::ranges::max(device.engine_idle_at));
  }
  return progress;
}

Call::Call(double host_seconds) {
  const double entered_at = cpu_seconds(CLOCK_THREAD_CPUTIME_ID);
  Runtime& state = runtime();
  state.mutex.lock();
  host_clock() += host_seconds;
  if (state.depth++ == 0) entered_at_ = waiting_since > 0 ? waiting_since : entered_at;
}

Call::~Call() {
  // Half of each of the two readings falls outside the interval between them.
  static const double reading_cost = [] {
    const double start = cpu_seconds(CLOCK_THREAD_CPUTIME_ID);
    for (int turn = 1; turn < 100; ++turn) cpu_seconds(CLOCK_THREAD_CPUTIME_ID);
    return (cpu_seconds(CLOCK_THREAD_CPUTIME_ID) - start) / 100;
  }();
  Runtime& state = runtime();
  if (--state.depth == 0) {
    const double left_at = cpu_seconds(CLOCK_THREAD_CPUTIME_ID);
    state.totals.simulator_seconds += left_at - entered_at_ + (waiting_ ? 0 : reading_cost);
    waiting_since = waiting_ ? left_at : 0;
  }
  state.mutex.unlock();
}

cudaError_t fail(cudaError_t error) { return last_error = error; }

}  // namespace ptxsim

using namespace ptxsim;

cudaError_t cudaGetLastError() { return std::exchange(last_error, cudaSuccess); }
cudaError_t cudaPeekAtLastError() { return last_error; }
const char* cudaGetErrorString(cudaError_t error) { return error_text(error); }
const char* cudaGetErrorName(cudaError_t error) { return error_text(error); }
