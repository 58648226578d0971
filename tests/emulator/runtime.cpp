// The runtime calls. Device memory is one mapping that is unreadable except during device work.
#include <sanitizer/asan_interface.h>
#include <sys/mman.h>

#include <cstdlib>
#include <cstring>
#include <map>
#include <mutex>
#include <utility>
#include <vector>

#include "tests/emulator/emulator.hpp"

/// A copy to the host reaches its target only when the stream, or an event after it, is waited for.
struct CUstream_st {
  std::vector<std::pair<void*, std::vector<char>>> downloads;
  std::size_t delivered = 0;

  void deliver(std::size_t until) {
    for (; delivered < until; ++delivered) {
      std::memcpy(downloads.front().first, downloads.front().second.data(),
                  downloads.front().second.size());
      downloads.erase(downloads.begin());
    }
  }
  std::size_t issued() const { return delivered + downloads.size(); }
};

struct CUevent_st {
  CUstream_st* stream = nullptr;
  std::size_t issued = 0;
};

struct CUmemPoolHandle_st {};

namespace emulator {
namespace {

constexpr std::size_t kAddressSpace = std::size_t{4} << 30;
constexpr std::size_t kAlignment = 256;
constexpr std::size_t kPage = 4096;

struct Memory {
  char* base = static_cast<char*>(
      mmap(nullptr, kAddressSpace, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0));
  std::map<std::size_t, std::size_t> blocks;  ///< Offset to length.
  std::size_t used = 0;
  std::size_t failures = 0;
  std::recursive_mutex mutex;
  int accesses = 0;
  std::size_t exposed = 0;

  void expose() {
    const std::size_t end = blocks.empty() ? 0 : blocks.rbegin()->first + blocks.rbegin()->second;
    exposed = std::max(exposed, (end + kPage - 1) / kPage * kPage);
    mprotect(base, exposed, PROT_READ | PROT_WRITE);
  }

  bool covers(const void* pointer, std::size_t bytes) const {
    const auto offset =
        reinterpret_cast<std::uintptr_t>(pointer) - reinterpret_cast<std::uintptr_t>(base);
    auto block = blocks.upper_bound(offset);
    if (offset >= kAddressSpace || block == blocks.begin()) return false;
    --block;
    return offset + bytes <= block->first + block->second;
  }
};

Memory& memory() {
  static Memory instance;
  return instance;
}

thread_local cudaError_t last_error = cudaSuccess;

}  // namespace

Settings& settings() {
  static Settings instance = [] {
    const char* bytes = std::getenv("STAGEWISE_EMULATED_BYTES");
    return Settings{.bytes = bytes != nullptr ? std::strtoull(bytes, nullptr, 10)
                                              : std::size_t{2} << 30};
  }();
  return instance;
}

std::size_t failed_allocations() { return memory().failures; }

cudaError_t fail(cudaError_t status) { return last_error = status; }

DeviceAccess::DeviceAccess() {
  memory().mutex.lock();
  if (memory().accesses++ == 0) memory().expose();
}

DeviceAccess::~DeviceAccess() {
  if (--memory().accesses == 0)
    mprotect(memory().base, std::exchange(memory().exposed, 0), PROT_NONE);
  memory().mutex.unlock();
}

}  // namespace emulator

using emulator::fail;
using emulator::memory;
using emulator::settings;

// NOLINTBEGIN(readability-identifier-naming): CUDA's own names.
const char* cudaGetErrorString(cudaError_t status) {
  if (status == cudaErrorMemoryAllocation) return "out of memory";
  return status == cudaErrorInvalidConfiguration ? "invalid configuration argument"
                                                 : "invalid argument";
}

cudaError_t cudaGetLastError() { return std::exchange(emulator::last_error, cudaSuccess); }

cudaError_t cudaGetDeviceCount(int* count) {
  *count = 1;
  return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device) {
  *properties = {};
  std::string_view("Emulated device").copy(properties->name, sizeof(properties->name) - 1);
  properties->major = 7;
  properties->minor = 5;
  properties->totalGlobalMem = settings().bytes;
  return cudaSetDevice(device);
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int device) {
  // One small multiprocessor, so that kernels have to stride.
  *value = attribute == cudaDevAttrMaxThreadsPerMultiProcessor ? 512 : 1;
  if (attribute == cudaDevAttrMemoryPoolsSupported && !settings().memory_pools) *value = 0;
  return cudaSetDevice(device);
}

cudaError_t cudaSetDevice(int device) {
  return device == 0 ? cudaSuccess : fail(cudaErrorInvalidValue);
}

cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
  const std::scoped_lock lock(memory().mutex);
  *total = settings().bytes;
  *free = *total - std::min(*total, memory().used);
  return cudaSuccess;
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned) {
  *stream = new CUstream_st;
  return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  stream->deliver(stream->issued());
  return cudaSuccess;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  delete stream;
  return cudaSuccess;
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned) {
  *event = new CUevent_st;
  return cudaSuccess;
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  *event = {stream, stream->issued()};
  return cudaSuccess;
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
  if (event->stream != nullptr) event->stream->deliver(event->issued);
  return cudaSuccess;
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  delete event;
  return cudaSuccess;
}

cudaError_t cudaMemPoolCreate(cudaMemPool_t* pool, const cudaMemPoolProps* properties) {
  static CUmemPoolHandle_st handle;
  *pool = &handle;
  return cudaSetDevice(properties->location.id);
}

cudaError_t cudaMemPoolSetAttribute(cudaMemPool_t, cudaMemPoolAttr, void*) { return cudaSuccess; }
cudaError_t cudaMemPoolDestroy(cudaMemPool_t) { return cudaSuccess; }

cudaError_t cudaMalloc(void** pointer, std::size_t bytes) {
  using emulator::kAlignment;
  const emulator::DeviceAccess access;
  // The first gap that fits, with a guard zone after each block.
  std::size_t offset = 0;
  for (const auto& [start, length] : memory().blocks) {
    if (offset + bytes + kAlignment <= start) break;
    offset = (start + length + 2 * kAlignment - 1) / kAlignment * kAlignment;
  }
  if (bytes > settings().largest_allocation || memory().used + bytes > settings().bytes ||
      offset + bytes + kAlignment > emulator::kAddressSpace) {
    ++memory().failures;
    return fail(cudaErrorMemoryAllocation);
  }
  memory().blocks[offset] = bytes;
  memory().used += bytes;
  memory().expose();
  *pointer = memory().base + offset;
  ASAN_POISON_MEMORY_REGION(*pointer, bytes + kAlignment);
  ASAN_UNPOISON_MEMORY_REGION(*pointer, bytes);
  std::memset(*pointer, 0xa5, bytes);
  return cudaSuccess;
}

cudaError_t cudaFree(void* pointer) {
  const std::scoped_lock lock(memory().mutex);
  const auto block = memory().blocks.find(static_cast<char*>(pointer) - memory().base);
  if (block == memory().blocks.end()) std::abort();
  ASAN_POISON_MEMORY_REGION(pointer, block->second);
  memory().used -= block->second;
  memory().blocks.erase(block);
  return cudaSuccess;
}

cudaError_t cudaMallocFromPoolAsync(void** pointer, std::size_t bytes, cudaMemPool_t,
                                    cudaStream_t) {
  return cudaMalloc(pointer, bytes);
}

cudaError_t cudaFreeAsync(void* pointer, cudaStream_t) { return cudaFree(pointer); }

cudaError_t cudaMallocHost(void** pointer, std::size_t bytes) {
  *pointer = std::malloc(bytes);
  return cudaSuccess;
}

cudaError_t cudaFreeHost(void* pointer) {
  std::free(pointer);
  return cudaSuccess;
}

cudaError_t cudaMemcpyAsync(void* target, const void* source, std::size_t bytes,
                            cudaMemcpyKind kind, cudaStream_t stream) {
  const emulator::DeviceAccess access;
  const bool uploading = kind == cudaMemcpyHostToDevice;
  if (memory().covers(target, bytes) != uploading || memory().covers(source, bytes) == uploading) {
    return fail(cudaErrorInvalidValue);
  }
  if (uploading) {
    std::memcpy(target, source, bytes);
  } else {
    const auto* first = static_cast<const char*>(source);
    stream->downloads.emplace_back(target, std::vector<char>(first, first + bytes));
  }
  return cudaSuccess;
}

cudaError_t cudaMemsetAsync(void* target, int value, std::size_t bytes, cudaStream_t) {
  const emulator::DeviceAccess access;
  if (!memory().covers(target, bytes)) return fail(cudaErrorInvalidValue);
  std::memset(target, value, bytes);
  return cudaSuccess;
}
// NOLINTEND(readability-identifier-naming)
