#include <cstring>

#include "cuda/runtime/device.cuh"

namespace stagewise::detail {
namespace {

constexpr std::size_t kPinnedBytes = 4 << 20;

constexpr std::size_t kFirstPortBytes = 64 << 20;

/// Pinning takes time, so the buffers start at this size. An upload of at most this size needs
/// none: the driver copies it aside and returns.
constexpr std::size_t kSmallCopyBytes = 64 << 10;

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

std::shared_ptr<Device> open_device(int index, double share, std::size_t most_bytes) {
  return std::make_shared<Device>(index, share, most_bytes);
}

std::shared_ptr<Device> open_second_stream(Device& owner) {
  return std::make_shared<Device>(&owner);
}

void watch_stop(Device& stream, const Stop& stop) { stream.watch(stop); }

std::size_t peak_device_bytes(const Device& device) { return device.memory().peak(); }

std::size_t resident_threads(const Device& device) { return device.resident_threads(); }

void wait_for(Device& device) { device.synchronize(); }

Device::Device(int index, double share, std::size_t most_bytes)
    : owner_(*this),
      index_(index),
      memory_(std::min(most_bytes, usable_bytes(index, share))),
      history_(memory_.limit() / 8) {
  try {
    multiprocessors_ = attribute(cudaDevAttrMultiProcessorCount, index);
    resident_threads_ = multiprocessors_ * attribute(cudaDevAttrMaxThreadsPerMultiProcessor, index);
    open_stream();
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
    : owner_(*owner),
      index_(owner->index_),
      memory_(0),
      history_(0),
      multiprocessors_(owner->multiprocessors_),
      resident_threads_(owner->resident_threads_),
      pool_(owner->pool_) {
  try {
    open_stream();
  } catch (...) {
    close();
    throw;
  }
}

void Device::open_stream() {
  STAGEWISE_CUDA(cudaSetDevice(index_));
  STAGEWISE_CUDA(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking));
  STAGEWISE_CUDA(cudaMalloc(&stop_flag_, sizeof(Index)));
  zero(stop_flag_, sizeof(Index));
  STAGEWISE_CUDA(cudaStreamSynchronize(stream_));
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
  if (port_ != nullptr) static_cast<void>(cudaFree(port_));
  if (stop_flag_ != nullptr) static_cast<void>(cudaFree(stop_flag_));
  if (pool_ != nullptr && &owner_ == this) static_cast<void>(cudaMemPoolDestroy(pool_));
  if (stream_ != nullptr) static_cast<void>(cudaStreamDestroy(stream_));
}

cudaStream_t Device::stream() const {
  STAGEWISE_CUDA(cudaSetDevice(index_));
  return stream_;
}

void Device::synchronize() const {
  await([queue = stream()] { return cudaStreamQuery(queue); });
}

void Device::watch(const Stop& stop) {
  stop_ = &stop;
  if (!std::exchange(stopped_, false)) return;
  zero(stop_flag_, sizeof(Index));
  STAGEWISE_CUDA(cudaStreamSynchronize(stream_));
}

void Device::await(const std::function<cudaError_t()>& query) const {
  cudaError_t status = cudaSuccess;
  poll_until([&] {
    status = query();
    if (status == cudaErrorNotReady && stop_ != nullptr && stop_->requested()) stop_kernels();
    return status != cudaErrorNotReady;
  });
  check_cuda(status, "the device's work");
}

// The flag is copied on the owner's stream, so that it overtakes the kernels that are queued here.
// A copy needs no multiprocessor, of which they may leave none free.
void Device::stop_kernels() const {
  if (std::exchange(stopped_, true)) return;
  constexpr Index kSet = 1;
  owner_.upload(stop_flag_, &kSet, sizeof(kSet));
  STAGEWISE_CUDA(cudaStreamSynchronize(owner_.stream_));
}

void Device::allow_shared(const void* kernel, std::size_t bytes) const {
  if (bytes <= kMostSharedBytes) return;
  STAGEWISE_CUDA(cudaSetDevice(index_));
  STAGEWISE_CUDA(cudaFuncSetAttribute(kernel, cudaFuncAttributeMaxDynamicSharedMemorySize,
                                      static_cast<int>(bytes)));
}

unsigned Device::resident_blocks(const void* kernel, unsigned threads,
                                 std::size_t shared_bytes) const {
  allow_shared(kernel, shared_bytes);
  int blocks = 0;
  STAGEWISE_CUDA(cudaSetDevice(index_));
  STAGEWISE_CUDA(cudaOccupancyMaxActiveBlocksPerMultiprocessor(
      &blocks, kernel, static_cast<int>(threads), shared_bytes));
  return static_cast<unsigned>(std::max(blocks, 1) * multiprocessors_);
}

void* Device::allocate(std::size_t bytes) { return allocate_from(pool_, bytes); }

void* Device::allocate_from(cudaMemPool_t pool, std::size_t bytes) {
  if (bytes > memory().free()) throw OutOfMemory("the device's memory budget is spent");
  cudaStream_t queue = stream();
  void* pointer = nullptr;
  const cudaError_t status = pool != nullptr ? cudaMallocFromPoolAsync(&pointer, bytes, pool, queue)
                                             : cudaMalloc(&pointer, bytes);
  // Only here is a lack of memory sure to have left all else as it was.
  if (status == cudaErrorMemoryAllocation) {
    static_cast<void>(cudaGetLastError());
    throw OutOfMemory("the device is out of memory");
  }
  check_cuda(status, "an allocation");
  owner_.memory_.take(bytes);
  return pointer;
}

void Device::release(void* pointer, std::size_t bytes) noexcept {
  owner_.memory_.give_back(bytes);
  static_cast<void>(cudaSetDevice(index_));
  if (pool_ != nullptr) {
    static_cast<void>(cudaFreeAsync(pointer, stream_));
  } else {
    static_cast<void>(cudaStreamSynchronize(stream_));
    static_cast<void>(cudaFree(pointer));
  }
}

void* Device::port(std::size_t bytes) {
  if (bytes <= port_bytes_) return port_;
  synchronize();
  owner_.memory_.give_back(std::exchange(port_bytes_, 0));
  if (port_ != nullptr) STAGEWISE_CUDA(cudaFree(std::exchange(port_, nullptr)));
  // A port's memory is slow to get, so it grows in large steps where there is plenty.
  const std::size_t size =
      std::max(bytes, std::min(4 * bytes + kFirstPortBytes, memory().free() / 64));
  port_ = allocate_from(nullptr, size);
  port_bytes_ = size;
  return port_;
}

void Device::reach(const Device& peer) const {
  int can = 0;
  STAGEWISE_CUDA(cudaSetDevice(index_));
  STAGEWISE_CUDA(cudaDeviceCanAccessPeer(&can, index_, peer.index_));
  // Where this fails, or was done before, copies still work.
  if (can != 0 && cudaDeviceEnablePeerAccess(peer.index_, 0) != cudaSuccess)
    static_cast<void>(cudaGetLastError());
}

void Device::copy_from(void* target, const Device& peer, const void* source,
                       std::size_t bytes) const {
  STAGEWISE_CUDA(cudaMemcpyPeerAsync(target, index_, source, peer.index_, bytes, stream()));
}

Device::Pinned& Device::pinned(std::size_t turn, std::size_t bytes) {
  Pinned& buffer = pinned_[turn % 2];
  if (buffer.idle == nullptr) {
    STAGEWISE_CUDA(cudaEventCreateWithFlags(&buffer.idle, cudaEventDisableTiming));
  }
  await([&] { return cudaEventQuery(buffer.idle); });
  if (bytes > buffer.size) {
    buffer.size = 0;
    if (buffer.bytes != nullptr) STAGEWISE_CUDA(cudaFreeHost(std::exchange(buffer.bytes, nullptr)));
    const std::size_t size = bytes <= kSmallCopyBytes ? kSmallCopyBytes : kPinnedBytes;
    STAGEWISE_CUDA(cudaMallocHost(&buffer.bytes, size));
    buffer.size = size;
  }
  return buffer;
}

void Device::upload(void* target, const void* source, std::size_t bytes) {
  cudaStream_t queue = stream();
  if (bytes <= kSmallCopyBytes) {
    if (bytes > 0)
      STAGEWISE_CUDA(cudaMemcpyAsync(target, source, bytes, cudaMemcpyHostToDevice, queue));
    return;
  }
  for (std::size_t done = 0, turn = 0; done < bytes; done += kPinnedBytes, ++turn) {
    const std::size_t length = std::min(kPinnedBytes, bytes - done);
    const Pinned& buffer = pinned(turn, length);
    std::memcpy(buffer.bytes, static_cast<const char*>(source) + done, length);
    STAGEWISE_CUDA(cudaMemcpyAsync(static_cast<char*>(target) + done, buffer.bytes, length,
                                   cudaMemcpyHostToDevice, queue));
    STAGEWISE_CUDA(cudaEventRecord(buffer.idle, queue));
  }
}

void Device::download(void* target, const void* source, std::size_t bytes) {
  cudaStream_t queue = stream();
  const std::size_t turns = pieces_of(bytes, kPinnedBytes);
  const auto length = [&](std::size_t turn) {
    return std::min(kPinnedBytes, bytes - turn * kPinnedBytes);
  };
  for (std::size_t turn = 0; turn <= turns; ++turn) {
    if (turn < turns) {
      const Pinned& buffer = pinned(turn, length(turn));
      STAGEWISE_CUDA(cudaMemcpyAsync(buffer.bytes,
                                     static_cast<const char*>(source) + turn * kPinnedBytes,
                                     length(turn), cudaMemcpyDeviceToHost, queue));
      STAGEWISE_CUDA(cudaEventRecord(buffer.idle, queue));
    }
    if (turn > 0) {
      std::memcpy(static_cast<char*>(target) + (turn - 1) * kPinnedBytes, pinned(turn - 1, 0).bytes,
                  length(turn - 1));
    }
  }
}

void Device::copy(void* target, const void* source, std::size_t bytes) const {
  if (bytes == 0) return;
  STAGEWISE_CUDA(cudaMemcpyAsync(target, source, bytes, cudaMemcpyDeviceToDevice, stream()));
}

void Device::zero(void* target, std::size_t bytes) const {
  STAGEWISE_CUDA(cudaMemsetAsync(target, 0, bytes, stream()));
}

}  // namespace stagewise::detail
