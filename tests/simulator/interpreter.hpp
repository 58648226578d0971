// Runs a program warp by warp, and block after block, in order or shuffled.
#pragma once

#include <bit>
#include <memory>

#include "model.hpp"
#include "program.hpp"

namespace ptxsim {

/// The set bits of a mask, for a range-based loop.
struct Lanes {
  u32 mask;
  Lanes begin() const { return *this; }
  Lanes end() const { return {0}; }
  int operator*() const { return std::countr_zero(mask); }
  void operator++() { mask &= mask - 1; }
  bool operator==(const Lanes&) const = default;
};

template <class Test>
u32 mask_of(Test test) {
  u64 mask = 0;
  for (u64 lane = 0; lane < 32; ++lane) mask |= u64(test(lane)) << lane;
  return mask;
}

struct alignas(64) Register {
  std::array<u64, 32> lanes;
};

struct Status {
  double ready;   ///< The cycle at which the model has the register's value.
  u32 predicate;  ///< A predicate register's value: a bit for each lane.
};

struct Launch {
  Program* program;
  std::array<u32, 3> grid, block;
  u64 dynamic_shared;
  std::vector<char> parameters;

  int device = 0;
  u32 reachable = 0;  ///< The devices whose memory the kernel may use.
  bool strict = false;
  std::vector<u32> order;  ///< The blocks' numbers, in the order in which they run.

  Counters counters{};
  std::vector<BlockCost> costs;
  int resident = 0;
  std::string first_unwritten_read;
  u32 l1_start = 0, l1_sectors = 0, warps_on_multiprocessor = 1, warps_on_device = 1;

  u64 threads() const { return u64{block[0]} * block[1] * block[2]; }
  u64 blocks() const { return u64{grid[0]} * grid[1] * grid[2]; }
};

struct Block;

struct Warp {
  /// Threads that are at the same instruction.
  struct Group {
    enum State : u8 { kReady, kAtCollective, kAtBarrier, kYielded };
    u32 address, lanes;
    State state = kReady;
  };

  u64* operator[](u32 number) { return registers[number].lanes.data(); }
  u32 predicate(u32 number) const { return status[number].predicate; }

  void write_predicate(u32 number, u32 bits) {
    status[number].predicate = (status[number].predicate & ~mask) | (bits & mask);
  }

  /// A lane's value may depend on the same lane of the target, but on no other.
  template <class Value>
  void write(u32 number, Value value) {
    u64* const target = (*this)[number];
    const u64 active = mask;
    if (active == ~0u) {
      PTXSIM_INDEPENDENT_LANES
      for (u64 lane = 0; lane < 32; ++lane) target[lane] = value(lane);
      return;
    }
    PTXSIM_INDEPENDENT_LANES
    for (u64 lane = 0; lane < 32; ++lane) {
      target[lane] ^= (target[lane] ^ value(lane)) & -(active >> lane & 1);
    }
  }

  [[noreturn]] void fault(const Instruction& in, int lane, const std::string& what) const;

  std::vector<Register> registers;
  std::vector<Status> status;
  std::vector<char> frames;
  std::vector<Group> groups;
  u32 mask = 0;  ///< The lanes that execute the present instruction.
  u32 live = 0, index = 0;
  u32 synchronised = 0;  ///< The block's `accesses` at this warp's last barrier of its own.
  u32 polls = 0;         ///< Accesses since it last yielded that may be a wait for another thread.
  std::uint16_t identity = 0;
  float latency = 0;  ///< The cycles until the present instruction's result is ready.
  double clock = 0;
  Block* block = nullptr;
  Launch* launch = nullptr;
};

/// Who last used a byte of shared memory, and when.
struct Use {
  u32 when = 0;
  std::uint16_t thread = 0;
  /// Whether other lanes or warps used the byte too, with no barrier between.
  bool other_lanes = false, other_warps = false;
};

struct Block {
  struct Barrier {
    u32 arrived = 0, expected = 0, ones = 0;
    double clock = 0;
  };

  std::vector<Warp> warps;
  std::vector<char> shared;
  std::vector<std::array<Use, 3>> uses;  ///< For each byte: the last read, write and atomic.
  /// The accesses to shared memory so far, and their number at the last barrier.
  u32 accesses = 0, synchronised = 0;
  std::array<Barrier, 16> barriers;
  u64 number = 0;
  u32 live = 0;
  double start = 0;
  BlockCost cost{};
};

/// Runs the next few blocks. Returns true once all have run.
bool run_some(Launch& launch);

/// Empties the model's L1 caches, and sizes them for this launch.
void begin_caching(Launch& launch);

std::string short_name(const std::string& mangled);

}  // namespace ptxsim
