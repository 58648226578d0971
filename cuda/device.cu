#include <cstring>

#include "cuda/device.cuh"

namespace stagewise::detail {
namespace {

#ifdef STAGEWISE_EMULATOR
constexpr std::size_t kPinnedBytes = 4 << 10;
#else
constexpr std::size_t kPinnedBytes = 4 << 20;
#endif

int attribute(cudaDeviceAttr which, int index) {
  int value = 0;
  STAGEWISE_CUDA(cudaDeviceGetAttribute(&value, which, index));
  return value;
}

/// Leaves a tenth for the runtime, and for the pool's rounding and fragmentation.
std::size_t usable_bytes(int index, double share) {
  STAGEWISE_CUDA(cudaSetDevice(index));
  std::size_t free = 0;
  std::size_t total = 0;
  STAGEWISE_CUDA(cudaMemGetInfo(&free, &total));
  const auto usable = static_cast<std::size_t>(0.9 * share * static_cast<double>(free));
  // Three significant bits: small changes in free memory must not change the slices.
  return usable & ~low_bits(std::max(0, bits_for(usable) - 3));
}

}  // namespace

DeviceSurvey survey_devices() {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status != cudaSuccess) {
    static_cast<void>(cudaGetLastError());
    return {{},
            status == cudaErrorInsufficientDriver
                ? "no NVIDIA driver is loaded, or it is older than this build's CUDA runtime"
                : cudaGetErrorString(status)};
  }
  DeviceSurvey survey;
#ifdef STAGEWISE_EMULATOR
  survey.smallest_step = 0;
#endif
  for (int index = 0; index < count; ++index) {
    cudaDeviceProp properties{};
    STAGEWISE_CUDA(cudaGetDeviceProperties(&properties, index));
    survey.devices.push_back({properties.name,
                              "sm_" + std::to_string(properties.major * 10 + properties.minor),
                              properties.totalGlobalMem});
  }
  if (count == 0) survey.why_none = "the driver reports no GPU";
  return survey;
}

const char* device_engine_name() {
#ifdef STAGEWISE_EMULATOR
  return "cuda-emulated";
#else
  return "cuda";
#endif
}

std::shared_ptr<Device> open_device(int index, double share, std::size_t most_bytes) {
  return std::make_shared<Device>(index, share, most_bytes);
}

std::shared_ptr<Device> open_second_stream(Device& owner) {
  return std::make_shared<Device>(&owner);
}

std::size_t peak_device_bytes(const Device& device) { return device.memory().peak(); }

void wait_for(Device& device) { device.synchronize(); }

Device::Device(int index, double share, std::size_t most_bytes)
    : index_(index),
      own_memory_(std::min(most_bytes, usable_bytes(index, share))),
      memory_(own_memory_) {
  try {
    resident_threads_ = static_cast<std::size_t>(attribute(cudaDevAttrMultiProcessorCount, index)) *
                        attribute(cudaDevAttrMaxThreadsPerMultiProcessor, index);
    STAGEWISE_CUDA(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking));
    if (attribute(cudaDevAttrMemoryPoolsSupported, index) == 0) return;
    cudaMemPoolProps properties{};
    properties.allocType = cudaMemAllocationTypePinned;
    properties.location.type = cudaMemLocationTypeDevice;
    properties.location.id = index;
    STAGEWISE_CUDA(cudaMemPoolCreate(&pool_, &properties));
    // By default a pool returns its memory to the driver at every synchronisation.
    std::uint64_t retained = memory_.limit();
    STAGEWISE_CUDA(cudaMemPoolSetAttribute(pool_, cudaMemPoolAttrReleaseThreshold, &retained));
  } catch (...) {
    close();
    throw;
  }
}

Device::Device(Device* owner)
    : index_(owner->index_),
      own_memory_(0),
      memory_(owner->memory_),
      resident_threads_(owner->resident_threads_),
      pool_(owner->pool_) {
  STAGEWISE_CUDA(cudaSetDevice(index_));
  STAGEWISE_CUDA(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking));
}

Device::~Device() { close(); }

// Errors are dropped here and in `release`: a broken context has reported its fault already, or
// will at the next checked call.
void Device::close() noexcept {
  static_cast<void>(cudaSetDevice(index_));
  if (stream_ != nullptr) static_cast<void>(cudaStreamSynchronize(stream_));
  for (const Pinned& buffer : pinned_) {
    if (buffer.idle != nullptr) static_cast<void>(cudaEventDestroy(buffer.idle));
    if (buffer.bytes != nullptr) static_cast<void>(cudaFreeHost(buffer.bytes));
  }
  if (pool_ != nullptr && &memory_ == &own_memory_) static_cast<void>(cudaMemPoolDestroy(pool_));
  if (stream_ != nullptr) static_cast<void>(cudaStreamDestroy(stream_));
}

cudaStream_t Device::stream() const {
  STAGEWISE_CUDA(cudaSetDevice(index_));
  return stream_;
}

void Device::synchronize() const { STAGEWISE_CUDA(cudaStreamSynchronize(stream())); }

void* Device::allocate(std::size_t bytes) {
  if (bytes > memory_.free()) throw OutOfMemory("the device's memory budget is spent");
  cudaStream_t queue = stream();
  void* pointer = nullptr;
  if (pool_ != nullptr) {
    STAGEWISE_CUDA(cudaMallocFromPoolAsync(&pointer, bytes, pool_, queue));
  } else {
    STAGEWISE_CUDA(cudaMalloc(&pointer, bytes));
  }
  memory_.take(bytes);
  return pointer;
}

void Device::release(void* pointer, std::size_t bytes) noexcept {
  memory_.give_back(bytes);
  static_cast<void>(cudaSetDevice(index_));
  if (pool_ != nullptr) {
    static_cast<void>(cudaFreeAsync(pointer, stream_));
  } else {
    static_cast<void>(cudaStreamSynchronize(stream_));
    static_cast<void>(cudaFree(pointer));
  }
}

Device::Pinned& Device::pinned(std::size_t turn) {
  Pinned& buffer = pinned_[turn % 2];
  if (buffer.bytes == nullptr) STAGEWISE_CUDA(cudaMallocHost(&buffer.bytes, kPinnedBytes));
  if (buffer.idle == nullptr) {
    STAGEWISE_CUDA(cudaEventCreateWithFlags(&buffer.idle, cudaEventDisableTiming));
  }
  STAGEWISE_CUDA(cudaEventSynchronize(buffer.idle));
  return buffer;
}

void Device::upload(void* target, const void* source, std::size_t bytes) {
  cudaStream_t queue = stream();
  for (std::size_t done = 0, turn = 0; done < bytes; done += kPinnedBytes, ++turn) {
    const std::size_t length = std::min(kPinnedBytes, bytes - done);
    const Pinned& buffer = pinned(turn);
    std::memcpy(buffer.bytes, static_cast<const char*>(source) + done, length);
    STAGEWISE_CUDA(cudaMemcpyAsync(static_cast<char*>(target) + done, buffer.bytes, length,
                                   cudaMemcpyHostToDevice, queue));
    STAGEWISE_CUDA(cudaEventRecord(buffer.idle, queue));
  }
}

void Device::download(void* target, const void* source, std::size_t bytes) {
  cudaStream_t queue = stream();
  const std::size_t turns = (bytes + kPinnedBytes - 1) / kPinnedBytes;
  const auto length = [&](std::size_t turn) {
    return std::min(kPinnedBytes, bytes - turn * kPinnedBytes);
  };
  for (std::size_t turn = 0; turn <= turns; ++turn) {
    if (turn < turns) {
      const Pinned& buffer = pinned(turn);
      STAGEWISE_CUDA(cudaMemcpyAsync(buffer.bytes,
                                     static_cast<const char*>(source) + turn * kPinnedBytes,
                                     length(turn), cudaMemcpyDeviceToHost, queue));
      STAGEWISE_CUDA(cudaEventRecord(buffer.idle, queue));
    }
    if (turn > 0) {
      std::memcpy(static_cast<char*>(target) + (turn - 1) * kPinnedBytes, pinned(turn - 1).bytes,
                  length(turn - 1));
    }
  }
}

void Device::zero(void* target, std::size_t bytes) const {
  STAGEWISE_CUDA(cudaMemsetAsync(target, 0, bytes, stream()));
}

}  // namespace stagewise::detail
