// The runtime library: devices and their properties.
#include "runtime.hpp"
#include "settings.hpp"

namespace ptxsim {
namespace {

bool exists(int device) { return device >= 0 && device < device_count(); }

int attribute(cudaDeviceAttr which) {
  switch (which) {
    case cudaDevAttrMultiProcessorCount:
      return gpu().multiprocessors;
    case cudaDevAttrComputeCapabilityMajor:
      return gpu().architecture / 10;
    case cudaDevAttrComputeCapabilityMinor:
      return 0;
    case cudaDevAttrWarpSize:
    case cudaDevAttrMaxBlocksPerMultiprocessor:
      return 32;
    case cudaDevAttrMaxThreadsPerMultiProcessor:
      return 2048;
    case cudaDevAttrMaxThreadsPerBlock:
      return 1024;
    case cudaDevAttrMaxGridDimX:
      return 0x7fffffff;
    case cudaDevAttrMaxSharedMemoryPerBlock:
      return 48 << 10;
    case cudaDevAttrMaxSharedMemoryPerBlockOptin:
      return gpu().shared_bytes - 1024;
    case cudaDevAttrMaxSharedMemoryPerMultiprocessor:
      return gpu().shared_bytes;
    case cudaDevAttrL2CacheSize:
      return gpu().l2_bytes;
    case cudaDevAttrMemoryPoolsSupported:
      return settings().memory_pools ? 1 : 0;
    case cudaDevAttrUnifiedAddressing:
      return 1;
    default:
      stop(format("cudaDeviceGetAttribute: attribute %d is not implemented", which));
  }
}

}  // namespace
}  // namespace ptxsim

using namespace ptxsim;

cudaError_t cudaDriverGetVersion(int* version) {
  return give(version, std::min<u64>(settings().driver_version, CUDART_VERSION));
}
cudaError_t cudaGetDevice(int* device) { return give(device, current_device()); }

cudaError_t cudaGetDeviceCount(int* count) {
  const Call call;
  ++call->totals.surveys;
  if (settings().driver_version / 1000 < CUDART_VERSION / 1000)
    return fail(cudaErrorInsufficientDriver);
  return give(count, device_count());
}

cudaError_t cudaSetDevice(int device) {
  if (exists(device) && (settings().busy_devices >> device & 1) != 0)
    return fail(cudaErrorDevicesUnavailable);
  return exists(device) ? give(&current_device(), device) : fail(cudaErrorInvalidDevice);
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr which, int device) {
  return exists(device) ? give(value, attribute(which)) : fail(cudaErrorInvalidDevice);
}

cudaError_t cudaDeviceCanAccessPeer(int* can, int device, int peer) {
  return exists(device) && exists(peer) ? give(can, device != peer) : fail(cudaErrorInvalidDevice);
}

cudaError_t cudaDeviceEnablePeerAccess(int peer, unsigned) {
  const Call call(kDriverCall);
  if (!exists(peer) || peer == current_device()) return fail(cudaErrorInvalidDevice);
  call->devices[current_device()].peers |= 1U << peer;
  return cudaSuccess;
}

cudaError_t cudaDeviceReset() {
  const Call call(kDriverCall);
  call->wait_for_device(current_device());
  call->devices[current_device()].failure = cudaSuccess;
  fail(cudaSuccess);
  return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device) {
  const Call call;
  if (!exists(device)) return fail(cudaErrorInvalidDevice);
  cudaDeviceProp& p = *properties = {};
  std::snprintf(p.name, sizeof p.name, "Simulated %s", gpu().name);
  p.uuid.bytes[15] = static_cast<char>(settings().first_device + device);
  p.totalGlobalMem = gpu().memory_bytes;
  p.major = gpu().architecture / 10;
  p.multiProcessorCount = gpu().multiprocessors;
  p.warpSize = p.maxBlocksPerMultiProcessor = 32;
  p.maxThreadsPerBlock = p.maxThreadsDim[0] = p.maxThreadsDim[1] = p.reservedSharedMemPerBlock =
      1024;
  p.maxThreadsDim[2] = 64;
  p.maxGridSize[0] = attribute(cudaDevAttrMaxGridDimX);
  p.maxGridSize[1] = p.maxGridSize[2] = 65535;
  p.maxThreadsPerMultiProcessor = attribute(cudaDevAttrMaxThreadsPerMultiProcessor);
  p.regsPerBlock = p.regsPerMultiprocessor = p.totalConstMem = 65536;
  p.sharedMemPerBlock = attribute(cudaDevAttrMaxSharedMemoryPerBlock);
  p.sharedMemPerBlockOptin = attribute(cudaDevAttrMaxSharedMemoryPerBlockOptin);
  p.sharedMemPerMultiprocessor = gpu().shared_bytes;
  p.l2CacheSize = gpu().l2_bytes;
  p.unifiedAddressing = p.memoryPoolsSupported = p.managedMemory = 1;
  return cudaSuccess;
}
