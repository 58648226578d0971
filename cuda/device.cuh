// One context owns a stream, a memory pool, transfers and launches. All work on it is in stream
// order, so a buffer may be freed as soon as the last kernel that uses it has been launched.
#pragma once

#include <array>
#include <utility>

#include "cuda/backend.hpp"
#include "cuda/runtime.cuh"

namespace stagewise::detail {

/// A position in a batch or stage on a device. Addresses are always computed in 64 bits.
using Index = std::uint32_t;
inline constexpr std::size_t kMostDeviceLabels = (std::size_t{1} << 31) - 1;

inline constexpr unsigned kWarpSize = 32;
inline constexpr unsigned kBlockSize = 256;

/// With this much shared memory for a block, four blocks fit a multiprocessor from sm_75 on.
inline constexpr std::size_t kSharedBytes = 16 << 10;

struct Launch {
  unsigned blocks;
  unsigned threads;
  std::size_t shared_bytes = 0;
};

class Device {
 public:
  Device(int index, double share, std::size_t most_bytes);
  /// A second stream on the owner's pool and budget. The owner must outlive it.
  explicit Device(Device* owner);
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  ~Device();

  const MemoryBudget& memory() const { return memory_; }
  std::size_t resident_threads() const { return resident_threads_; }

  /// Also makes this the calling thread's current device.
  cudaStream_t stream() const;
  void synchronize() const;

  void* allocate(std::size_t bytes);
  void release(void* pointer, std::size_t bytes) noexcept;

  /// The host memory may be reused on return. Large copies pass through two pinned buffers in turn,
  /// so that filling one overlaps the transfer of the other.
  void upload(void* target, const void* source, std::size_t bytes);
  void download(void* target, const void* source, std::size_t bytes);
  void zero(void* target, std::size_t bytes) const;

  /// A grid for a kernel that strides over `count` items, with at most about `most` threads.
  Launch grid_for(std::size_t count, std::size_t most = 0) const {
    const std::size_t threads = std::min(count, most > 0 ? most : 4 * resident_threads_);
    const auto warps = static_cast<unsigned>((threads + kWarpSize - 1) / kWarpSize);
    const unsigned block = std::clamp(warps * kWarpSize, kWarpSize, kBlockSize);
    return {static_cast<unsigned>((threads + block - 1) / block), block};
  }

  template <class... Parameters, class... Arguments>
  void launch([[maybe_unused]] void (*kernel)(Parameters...), const Launch& grid,
              [[maybe_unused]] Arguments&&... arguments) const {
    if (grid.blocks == 0) return;
#ifdef STAGEWISE_EMULATOR
    emulator::launch(grid.blocks, grid.threads, grid.shared_bytes, [&] { kernel(arguments...); });
#elif defined(__CUDACC__)
    kernel<<<grid.blocks, grid.threads, grid.shared_bytes, stream()>>>(arguments...);
#else
    static_assert(sizeof(kernel) == 0, "a file that launches kernels must be compiled as CUDA");
#endif
    STAGEWISE_CUDA(cudaGetLastError());
  }

 private:
  struct Pinned {
    void* bytes = nullptr;
    cudaEvent_t idle = nullptr;
  };

  Pinned& pinned(std::size_t turn);
  void close() noexcept;

  int index_;
  MemoryBudget own_memory_;
  MemoryBudget& memory_;
  std::size_t resident_threads_ = 0;
  cudaStream_t stream_ = nullptr;
  cudaMemPool_t pool_ = nullptr;  ///< Null where the device has no stream-ordered allocator.
  std::array<Pinned, 2> pinned_;
};

/// Uninitialised device memory.
template <class T>
class DeviceArray {
 public:
  DeviceArray() = default;
  DeviceArray(Device& device, std::size_t size)
      : device_(&device),
        data_(size > 0 ? static_cast<T*>(device.allocate(size * sizeof(T))) : nullptr),
        size_(size) {}
  DeviceArray(DeviceArray&& other) noexcept { swap(other); }
  DeviceArray& operator=(DeviceArray&& other) noexcept {
    DeviceArray(std::move(other)).swap(*this);
    return *this;
  }
  ~DeviceArray() {
    if (data_ != nullptr) device_->release(data_, size_ * sizeof(T));
  }

  T* data() const { return data_; }
  std::size_t size() const { return size_; }

  /// Waits for the device.
  T fetch(std::size_t index) const {
    T value;
    device_->download(&value, data_ + index, sizeof(T));
    return value;
  }

  void swap(DeviceArray& other) noexcept {
    std::swap(device_, other.device_);
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
  }

 private:
  Device* device_ = nullptr;
  T* data_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace stagewise::detail
