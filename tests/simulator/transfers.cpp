// The runtime library: allocations and copies.
#include <cstring>

#include "runtime.hpp"
#include "settings.hpp"

namespace ptxsim {
namespace {

u64 address_of(const void* pointer) { return reinterpret_cast<u64>(pointer); }

cudaError_t allocate(void** pointer, u64 bytes, int owner, double seconds) {
  const Call call(seconds);
  ++call->totals.allocations;
  if ((settings().busy_devices >> current_device() & 1) != 0)
    return fail(cudaErrorDevicesUnavailable);
  const cudaError_t failure = call->devices[owner == kHost ? current_device() : owner].failure;
  if (failure != cudaSuccess) return fail(failure);
  if (owner != kHost &&
      bytes > std::min(gpu().memory_bytes - memory().used[owner], settings().largest_allocation)) {
    ++call->totals.failed_allocations;
    return fail(cudaErrorMemoryAllocation);
  }
  return give(pointer, bytes == 0 ? nullptr : at<void>(memory().allocate(bytes, owner)));
}

cudaError_t release_now(void* pointer) {
  const Call call(kDriverCall);
  if (pointer == nullptr) return cudaSuccess;
  const cudaError_t status = call->wait_for_device(current_device());
  memory().give_back(address_of(pointer));
  memory().release(address_of(pointer));
  return status;
}

}  // namespace
}  // namespace ptxsim

using namespace ptxsim;

cudaError_t cudaMemGetInfo(size_t* free, size_t* total) {
  const Call call;
  give(total, gpu().memory_bytes);
  return give(free, gpu().memory_bytes - memory().used[current_device()]);
}

cudaError_t cudaMalloc(void** pointer, size_t bytes) {
  return allocate(pointer, bytes, current_device(), kDriverCall);
}
cudaError_t cudaMallocHost(void** pointer, size_t bytes) {
  return allocate(pointer, bytes, kHost, kDriverCall + kPinning * bytes);
}
cudaError_t cudaHostAlloc(void** pointer, size_t bytes, unsigned) {
  return cudaMallocHost(pointer, bytes);
}
cudaError_t cudaMallocManaged(void** pointer, size_t bytes, unsigned) {
  return cudaMallocHost(pointer, bytes);
}
cudaError_t cudaFree(void* pointer) { return release_now(pointer); }
cudaError_t cudaFreeHost(void* pointer) { return release_now(pointer); }
cudaError_t cudaMallocFromPoolAsync(void** pointer, size_t bytes, cudaMemPool_t,
                                    cudaStream_t stream) {
  return cudaMallocAsync(pointer, bytes, stream);
}
cudaError_t cudaMemPoolCreate(cudaMemPool_t* pool, const cudaMemPoolProps*) {
  return give(pool, reinterpret_cast<cudaMemPool_t>(&runtime()));
}
cudaError_t cudaMemPoolSetAttribute(cudaMemPool_t, cudaMemPoolAttr, void*) { return cudaSuccess; }
cudaError_t cudaMemPoolDestroy(cudaMemPool_t) { return cudaSuccess; }

cudaError_t cudaMallocAsync(void** pointer, size_t bytes, cudaStream_t stream) {
  const Call call;
  return allocate(pointer, bytes, call->stream(stream).device, kSmallCall);
}

cudaError_t cudaFreeAsync(void* pointer, cudaStream_t stream) {
  const Call call(kSmallCall);
  if (pointer == nullptr) return cudaSuccess;
  memory().give_back(address_of(pointer));
  return call->queue(stream, {kEngineCount, [pointer](Deadline) {
                                memory().release(address_of(pointer));
                                return 0.0;
                              }});
}

cudaError_t cudaMemcpyAsync(void* target, const void* source, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  const Call call(kLaunchCall);
  if (bytes == 0) return cudaSuccess;
  const bool to_device = memory().on_device(address_of(target)),
             from_device = memory().on_device(address_of(source));
  const auto fits = [&](const void* side, bool device) {
    return device ? memory().holds(address_of(side)) : !memory().on_device(address_of(side));
  };
  if (kind != cudaMemcpyDefault && !(fits(target, kind & 1) && fits(source, kind & 2))) {
    stop("a copy's direction does not match its pointers");
  }
  // Pageable memory is read at once, and a copy to it returns only when it is done.
  const auto staged = std::make_shared<std::string>();
  if (!memory().holds(address_of(source)))
    source = staged->assign(static_cast<const char*>(source), bytes).data();
  const bool inside = to_device && from_device;
  const bool local =
      inside && memory().device_of(address_of(target)) == memory().device_of(address_of(source));
  const auto copy = [=, keep = staged](Deadline) {
    Totals& totals = runtime().totals;
    if (local || !inside || settings().peer_copies)
      std::memmove(memory().range(target, bytes, true), memory().range(source, bytes, false),
                   bytes);
    ++totals.copies;
    (local       ? totals.bytes_on_device
     : inside    ? totals.bytes_between_devices
     : to_device ? totals.bytes_to_device
                 : totals.bytes_to_host) += bytes;
    const double seconds = bytes / (local ? gpu().dram_rate / 2 : gpu().pcie_rate);
    totals.copy_seconds += seconds;
    return seconds;
  };
  const Engine engine = local ? kCompute : from_device ? kDownload : kUpload;
  const cudaError_t status = call->queue(stream, {engine, copy});
  return memory().holds(address_of(target)) ? status : cudaStreamSynchronize(stream);
}

cudaError_t cudaMemcpyPeerAsync(void* target, int, const void* source, int, size_t bytes,
                                cudaStream_t stream) {
  return cudaMemcpyAsync(target, source, bytes, cudaMemcpyDeviceToDevice, stream);
}

cudaError_t cudaMemcpy(void* target, const void* source, size_t bytes, cudaMemcpyKind kind) {
  cudaMemcpyAsync(target, source, bytes, kind, nullptr);
  return cudaStreamSynchronize(nullptr);
}

cudaError_t cudaMemsetAsync(void* target, int value, size_t bytes, cudaStream_t stream) {
  const Call call(kLaunchCall);
  if (bytes == 0) return cudaSuccess;
  if (!memory().holds(address_of(target))) return fail(cudaErrorInvalidValue);
  return call->queue(stream, {kCompute, [=](Deadline) {
                                std::memset(memory().range(target, bytes, true), value, bytes);
                                ++runtime().totals.memsets;
                                runtime().totals.copy_seconds += bytes / gpu().dram_rate;
                                return bytes / gpu().dram_rate;
                              }});
}

cudaError_t cudaMemset(void* target, int value, size_t bytes) {
  return cudaMemsetAsync(target, value, bytes, nullptr);
}
