// One context owns a stream, a memory pool, transfers and launches. All work on it is in stream
// order, so a buffer may be freed as soon as the last kernel that uses it has been launched.
#pragma once

#include <array>
#include <utility>

#include "cuda/runtime/backend.hpp"
#include "cuda/runtime/checked_call.cuh"

namespace stagewise::detail {

/// A position in a batch or stage on a device. It leaves room for a grid's stride above the last.
using Index = std::uint32_t;
inline constexpr std::size_t kMostDeviceLabels = (std::size_t{1} << 31) - 1;

inline constexpr unsigned kWarpSize = 32;
inline constexpr unsigned kBlockSize = 256;
static_assert(kWarpSize == kTileLabels);

/// With this much shared memory for a block, four blocks fit a multiprocessor from sm_75 on.
inline constexpr std::size_t kSharedBytes = 16 << 10;

/// What any block may have without asking.
inline constexpr std::size_t kMostSharedBytes = 48 << 10;

template <class T>
STAGEWISE_HD constexpr T pieces_of(T count, std::type_identity_t<T> piece) {
  return (count + piece - 1) / piece;
}

template <class T>
STAGEWISE_HD constexpr T round_up(T count, std::type_identity_t<T> piece) {
  return pieces_of(count, piece) * piece;
}

/// Maps signed to unsigned numbers, keeping their order.
STAGEWISE_HD constexpr Word to_ordered(std::int64_t value) {
  return static_cast<Word>(value) ^ Word { 1 } << 63;
}
STAGEWISE_HD constexpr std::int64_t from_ordered(Word word) {
  return static_cast<std::int64_t>(word ^ Word{1} << 63);
}

struct Launch {
  unsigned blocks;
  unsigned threads;
  std::size_t shared_bytes = 0;
  unsigned rows = 1;  ///< The grid's second dimension.
};

class Device {
 public:
  Device(int index, double share, std::size_t most_bytes);
  /// A second stream on the owner's pool and budget. The owner must outlive it.
  explicit Device(Device* owner);
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  ~Device();

  const MemoryBudget& memory() const { return owner_.memory_; }
  std::size_t resident_threads() const { return resident_threads_; }

  /// Also makes this the calling thread's current device.
  cudaStream_t stream() const;

  /// Like every wait here, it watches the stop meanwhile, and passes it on to the kernels.
  void synchronize() const;

  /// Only a second stream can watch a stop, which must outlive its waits.
  void watch(const Stop& stop);

  /// The flag that kernels pass to `stop_requested`.
  const Index* stop_flag() const { return stop_flag_; }

  /// The links of finished stages may stay on the device while they fit this.
  MemoryBudget& history() const { return owner_.history_; }

  void* allocate(std::size_t bytes);
  void release(void* pointer, std::size_t bytes) noexcept;

  /// The host memory may be reused on return. Large copies pass through two pinned buffers in turn,
  /// so that filling one overlaps the transfer of the other. Only a download has to wait.
  void upload(void* target, const void* source, std::size_t bytes);
  void download(void* target, const void* source, std::size_t bytes);
  void copy(void* target, const void* source, std::size_t bytes) const;
  void zero(void* target, std::size_t bytes) const;

  /// At least so many bytes for other devices, and for MPI, which cannot use a pool's memory. The
  /// bytes stay valid until a call asks for more.
  void* port(std::size_t bytes);

  /// Lets copies from a peer's port bypass the host, if the machine allows that.
  void reach(const Device& peer) const;

  /// The peer must have finished writing the bytes.
  void copy_from(void* target, const Device& peer, const void* source, std::size_t bytes) const;

  /// A grid for a kernel that strides over `count` items, with at most about `most` threads.
  Launch grid_for(std::size_t count, std::size_t most = 0, unsigned widest = kBlockSize) const {
    const std::size_t threads = std::min(count, most > 0 ? most : 4 * resident_threads_);
    const auto block = static_cast<unsigned>(
        std::clamp<std::size_t>(round_up(threads, kWarpSize), kWarpSize, widest));
    return {static_cast<unsigned>(pieces_of(threads, block)), block};
  }

  /// How many blocks of this kernel and size the whole device runs at once.
  unsigned resident_blocks(const void* kernel, unsigned threads, std::size_t shared_bytes) const;

  /// `kernel` may also be a `cudaKernel_t` that has these parameters.
  template <class... Parameters>
  void launch(void (*kernel)(Parameters...), const Launch& grid,
              std::type_identity_t<Parameters>... arguments) const {
    if (grid.blocks == 0) return;
    const auto* const entry = reinterpret_cast<const void*>(kernel);
    allow_shared(entry, grid.shared_bytes);
    std::array<void*, sizeof...(arguments)> addresses{static_cast<void*>(&arguments)...};
    check_cuda(cudaLaunchKernel(entry, dim3(grid.blocks, grid.rows), dim3(grid.threads),
                                addresses.data(), grid.shared_bytes, stream()),
               "a kernel's launch");
  }

 private:
  struct Pinned {
    void* bytes = nullptr;
    std::size_t size = 0;
    cudaEvent_t idle = nullptr;
  };

  void* allocate_from(cudaMemPool_t pool, std::size_t bytes);
  Pinned& pinned(std::size_t turn, std::size_t bytes);
  void allow_shared(const void* kernel, std::size_t bytes) const;
  void await(const std::function<cudaError_t()>& query) const;
  void open_stream();
  void stop_kernels() const;
  void close() noexcept;

  Device& owner_;  ///< This context, unless it is a second stream.
  int index_;
  const Stop* stop_ = nullptr;
  MemoryBudget memory_;
  MemoryBudget history_;
  std::size_t multiprocessors_ = 0;
  std::size_t resident_threads_ = 0;
  cudaStream_t stream_ = nullptr;
  cudaMemPool_t pool_ = nullptr;  ///< Null where the device has no stream-ordered allocator.
  std::array<Pinned, 2> pinned_;
  void* port_ = nullptr;
  std::size_t port_bytes_ = 0;
  Index* stop_flag_ = nullptr;
  mutable bool stopped_ = false;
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

  /// Moves to an array of this size, with the first `kept` items.
  void resize(Device& device, std::size_t size, std::size_t kept) {
    DeviceArray other(device, size);
    device.copy(other.data_, data_, kept * sizeof(T));
    swap(other);
  }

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
