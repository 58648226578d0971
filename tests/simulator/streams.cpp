// The runtime library: streams and events.
#include <algorithm>
#include <utility>

#include "runtime.hpp"

namespace ptxsim {
namespace {

/// A query lets the device work this long, so that a host that polls can act in mid-kernel.
Deadline end_of_query() { return std::chrono::steady_clock::now() + std::chrono::milliseconds(20); }

cudaError_t wait_for_stream(cudaStream_t handle, Deadline deadline) {
  Call call;
  CUstream_st& stream = call->stream(handle);
  if (!call->drain(stream, nullptr, deadline)) return call.not_ready();
  return call->wait_until(stream.device, stream.idle_at);
}

cudaError_t wait_for_event(cudaEvent_t event, Deadline deadline) {
  Call call;
  const std::shared_ptr<Mark> mark = event->mark;
  if (mark == nullptr) return cudaSuccess;
  if (mark->stream != nullptr && !call->drain(*mark->stream, mark.get(), deadline))
    return call.not_ready();
  return std::exchange(mark->awaited, true) ? cudaSuccess
                                            : call->wait_until(current_device(), mark->at);
}

}  // namespace

CUstream_st& Runtime::stream(cudaStream_t handle) {
  if (reinterpret_cast<u64>(handle) <= 2) return devices[current_device()].default_stream;
  if (!streams.contains(handle)) stop("a stream was used after it was destroyed");
  return *handle;
}

cudaError_t Runtime::queue(cudaStream_t handle, Operation operation) {
  CUstream_st& target = stream(handle);
  target.queued.push_back({std::move(operation), host_clock()});
  const cudaError_t failure = devices[target.device].failure;
  return failure == cudaSuccess ? failure : fail(failure);
}

bool Runtime::drain(CUstream_st& stream, const Mark* mark, Deadline deadline) {
  DeviceState& device = devices[stream.device];
  while (!stream.queued.empty() && (mark == nullptr || mark->stream != nullptr)) {
    const auto& [operation, earliest] = stream.queued.front();
    if (operation.engine == kEngineCount) {
      stream.idle_at = std::max(stream.idle_at, earliest);
      if (!operation.run(deadline)) return false;
    } else if (device.failure == cudaSuccess) {
      const std::optional<double> seconds = operation.run(deadline);
      if (!seconds) return false;
      double& engine = device.engine_idle_at[operation.engine];
      engine = stream.idle_at =
          std::max({earliest + kQueueDelay, stream.idle_at, engine}) + kDeviceGap + *seconds;
    }
    stream.queued.pop_front();
  }
  return true;
}

cudaError_t Runtime::wait_until(int device, double time) {
  ++totals.synchronisations;
  host_clock() = std::max(host_clock() + kSmallCall, time + kWakeUp);
  return devices[device].failure == cudaSuccess ? cudaSuccess : fail(devices[device].failure);
}

cudaError_t Runtime::wait_for_device(int device) {
  for (CUstream_st* each : streams) {
    if (each->device == device) drain(*each);
  }
  return wait_until(device, std::ranges::max(devices[device].engine_idle_at));
}

}  // namespace ptxsim

using namespace ptxsim;

cudaError_t cudaDeviceSynchronize() { return Call()->wait_for_device(current_device()); }

cudaError_t cudaStreamCreate(cudaStream_t* stream) {
  const Call call;
  return give(stream, *call->streams.insert(new CUstream_st{current_device()}).first);
}
cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned) {
  return cudaStreamCreate(stream);
}
cudaError_t cudaStreamQuery(cudaStream_t stream) { return wait_for_stream(stream, end_of_query()); }
cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return wait_for_stream(stream, Deadline::max());
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  const Call call;
  call->drain(call->stream(stream));
  call->streams.erase(stream);
  delete stream;
  return cudaSuccess;
}

cudaError_t cudaStreamWaitEvent(cudaStream_t handle, cudaEvent_t event, unsigned) {
  const Call call(kSmallCall);
  if (event->mark == nullptr) return cudaSuccess;
  const auto wait = [&stream = call->stream(handle),
                     mark = event->mark](Deadline deadline) -> std::optional<double> {
    if (mark->stream != nullptr && !runtime().drain(*mark->stream, mark.get(), deadline))
      return std::nullopt;
    stream.idle_at = std::max(stream.idle_at, mark->at);
    return 0;
  };
  return call->queue(handle, {kEngineCount, wait});
}

cudaError_t cudaEventCreate(cudaEvent_t* event) { return give(event, new CUevent_st); }
cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned) {
  return cudaEventCreate(event);
}
cudaError_t cudaEventDestroy(cudaEvent_t event) { return delete event, cudaSuccess; }
cudaError_t cudaEventQuery(cudaEvent_t event) { return wait_for_event(event, end_of_query()); }
cudaError_t cudaEventSynchronize(cudaEvent_t event) {
  return wait_for_event(event, Deadline::max());
}

cudaError_t cudaEventElapsedTime(float* ms, cudaEvent_t start, cudaEvent_t end) {
  const Call call;
  if (start->mark == nullptr || end->mark == nullptr) return fail(cudaErrorInvalidResourceHandle);
  if (start->mark->stream != nullptr || end->mark->stream != nullptr) return cudaErrorNotReady;
  return give(ms, 1e3 * (end->mark->at - start->mark->at));
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  const Call call(kSmallCall);
  event->mark = std::make_shared<Mark>(Mark{&call->stream(stream)});
  return call->queue(stream, {kEngineCount, [mark = event->mark](Deadline) {
                                return mark->at = std::exchange(mark->stream, nullptr)->idle_at;
                              }});
}
