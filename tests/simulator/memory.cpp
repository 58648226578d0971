#include "memory.hpp"

#include <signal.h>
#include <sys/mman.h>

#include <cstring>

namespace ptxsim {
namespace {

/// Keeps the sectors of different allocations on different pages, and is the gap between them.
constexpr u64 kGranule = 8192;

char* reserve(u64 bytes, int protection) {
  void* const start =
      mmap(nullptr, bytes, protection, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (start == MAP_FAILED) stop("cannot reserve address space for device memory");
  return static_cast<char*>(start);
}

void on_segmentation_fault(int, siginfo_t* fault, void*) {
  const u64 address = reinterpret_cast<u64>(fault->si_addr);
  if (memory().on_device(address)) {
    stop("the host touched device memory: " + memory().describe(address));
  }
  signal(SIGSEGV, SIG_DFL);
}

}  // namespace

Memory& memory() {
  static Memory* const only = new Memory;
  return *only;
}

Memory::Memory()
    : base_(reinterpret_cast<u64>(reserve(2 * kArena, PROT_NONE))),
      sectors_(reinterpret_cast<Sector*>(
          reserve(kArena / 32 * sizeof(Sector), PROT_READ | PROT_WRITE))) {
  if (mprotect(at<void>(base_ + kArena), kArena, PROT_READ | PROT_WRITE) != 0) {
    stop("cannot reserve address space for device memory");
  }
  struct sigaction action = {};
  action.sa_sigaction = on_segmentation_fault;
  action.sa_flags = SA_SIGINFO;
  sigaction(SIGSEGV, &action, nullptr);
}

u64 Memory::allocate(u64 bytes, int owner) {
  const int part = std::max(owner, 0);
  const u64 start = part * kPart + (1 << 20) + tops_[part];
  tops_[part] += round_up(bytes, kGranule) + kGranule;
  if (tops_[part] > kPart - (1 << 20))
    stop("the run has allocated more than the simulator's 1 TiB in all");
  allocations_[start] = {bytes, allocations_.size() + 1, owner};
  if (owner != kHost) peak = std::max(peak, used[owner] += bytes);
  return base_ + start + (owner == kHost ? kArena : 0);
}

void Memory::give_back(u64 address) {
  const auto found = allocations_.find(offset(address));
  if (!holds(address) || found == allocations_.end() || found->second.given_back) {
    stop("invalid free: " + describe(address));
  }
  found->second.given_back = true;
  if (found->second.owner != kHost) used[found->second.owner] -= found->second.bytes;
}

void Memory::release(u64 address) {
  const auto found = allocations_.find(offset(address));
  found->second.freed = true;
  const u64 bytes = round_up(found->second.bytes, kGranule);
  madvise(at<void>(bytes_of(address)), bytes, MADV_DONTNEED);
  madvise(sectors_ + found->first / 32, bytes / 32 * sizeof(Sector), MADV_DONTNEED);
}

const Memory::Allocation* Memory::find(u64 address) const {
  auto found = allocations_.upper_bound(offset(address));
  if (!holds(address) || found-- == allocations_.begin()) return nullptr;
  const bool inside = offset(address) - found->first < found->second.bytes;
  return inside && !found->second.freed ? &found->second : nullptr;
}

std::string Memory::describe(u64 address) const {
  auto found = allocations_.upper_bound(offset(address) + kGranule / 2);
  if (!holds(address) || found-- == allocations_.begin()) {
    return format("%#lx is not device memory", address);
  }
  return format("offset %ld of allocation %lu, of %lu bytes%s", offset(address) - found->first,
                found->second.number, found->second.bytes,
                found->second.freed ? ", which was freed" : "");
}

Sector* Memory::first_touch(u64 address) {
  address &= ~u64{31};
  auto found = allocations_.upper_bound(offset(address));
  if (found == allocations_.begin()) return nullptr;
  if ((--found)->second.freed) return nullptr;
  const i64 left = found->first + found->second.bytes - offset(address);
  if (left <= 0) return nullptr;
  Sector* const fresh = sectors_ + offset(address) / 32;
  fresh->valid_bytes = std::min<i64>(left, 32);
  if (found->second.owner == kHost) {
    fresh->written = ~0u;
  } else {
    std::memset(at<void>(bytes_of(address)), kPoison, 32);
  }
  return fresh;
}

char* Memory::range(const void* pointer, u64 bytes, bool write) {
  const u64 address = reinterpret_cast<u64>(pointer), end = address + bytes;
  if (!holds(address)) return const_cast<char*>(static_cast<const char*>(pointer));
  if (find(address) == nullptr || find(address) != find(end - 1)) {
    stop(format("out-of-bounds copy or memset of %lu bytes at ", bytes) + describe(address));
  }
  for (u64 first = address, next; on_device(address) && first < end; first = next) {
    next = std::min(end, (first | 31) + 1);
    sector(first)->written |= write ? ((u64{1} << (next - first)) - 1) << first % 32 : 0;
  }
  return at<char>(bytes_of(address));
}

}  // namespace ptxsim
