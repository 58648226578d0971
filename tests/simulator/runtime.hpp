// What the entry points of the runtime library share. An operation waits in its stream until the
// host, or another stream, waits for it. So a program that forgets to wait reads stale data.
#pragma once

#include <cuda_runtime_api.h>

#include <chrono>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <set>

#include "memory.hpp"
#include "report.hpp"

namespace ptxsim {

enum Engine : u8 { kCompute, kUpload, kDownload, kEngineCount };

using Deadline = std::chrono::steady_clock::time_point;

struct Operation {
  /// `kEngineCount` if the operation only orders the stream; it then runs even on a failed device.
  Engine engine;
  /// Returns the estimated seconds, or nothing if it stopped at the deadline and must be called
  /// again.
  std::function<std::optional<double>(Deadline)> run;
};

/// A place in a stream.
struct Mark {
  CUstream_st* stream = nullptr;  ///< Null once the stream has passed it.
  double at = 0;
  bool awaited = false;
};

}  // namespace ptxsim

// NOLINTBEGIN(readability-identifier-naming): the toolkit's headers declare these.
struct CUstream_st {
  struct Queued {
    ptxsim::Operation operation;
    double earliest;
  };

  int device = 0;
  double idle_at = 0;
  std::deque<Queued> queued;
};

struct CUevent_st {
  std::shared_ptr<ptxsim::Mark> mark;  ///< Null until it is recorded.
};
// NOLINTEND(readability-identifier-naming)

namespace ptxsim {

struct DeviceState {
  std::array<double, kEngineCount> engine_idle_at{};
  CUstream_st default_stream;
  cudaError_t failure = cudaSuccess;  ///< Once set, every call on the device returns this error.
  double kernel_seconds = 0;          ///< The estimated time of the device's kernels so far.
  u32 peers = 0;                      ///< The other devices whose memory its kernels may use.
};

struct Runtime {
  Runtime();

  std::recursive_mutex mutex;
  Totals totals;
  std::array<DeviceState, kMostDevices> devices;
  std::set<CUstream_st*> streams;
  double started_at;  ///< The process's CPU time when the runtime was first used.
  int depth = 0;

  CUstream_st& stream(cudaStream_t handle);
  cudaError_t queue(cudaStream_t handle, Operation operation);

  /// Runs a stream up to `mark`, or to its end. Returns false if the deadline came first.
  bool drain(CUstream_st& stream, const Mark* mark = nullptr, Deadline deadline = Deadline::max());

  /// The host has waited for what a device finishes at this time.
  cudaError_t wait_until(int device, double time);
  cudaError_t wait_for_device(int device);

  /// What has been counted, measured and estimated so far.
  Progress progress() const;
};

Runtime& runtime();

/// How many devices the machine has.
int device_count();

/// The device that the calling thread has selected.
int& current_device();

/// The model's clock for the calling thread, which only its calls advance.
double& host_clock();

/// Holds the lock for an entry point, and separates the program's CPU time from the simulator's.
class Call {
 public:
  explicit Call(double host_seconds = 0);
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call();
  Runtime* operator->() const { return &runtime(); }

  /// The answer to a query that finds the device busy.
  cudaError_t not_ready() {
    waiting_ = true;
    return cudaErrorNotReady;
  }

 private:
  bool waiting_ = false;
  double entered_at_ = 0;
};

/// Records an error for cudaGetLastError.
cudaError_t fail(cudaError_t error);

template <class T, class Value>
cudaError_t give(T* target, Value value) {
  if (target != nullptr) *target = value;
  return cudaSuccess;
}

}  // namespace ptxsim
