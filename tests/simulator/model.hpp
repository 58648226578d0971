// The counters, and the cost model that turns them into an ESTIMATE. The manual states its terms.
#pragma once

#include <array>
#include <vector>

#include "common.hpp"

namespace ptxsim {

struct Gpu {
  const char* name;
  int architecture, multiprocessors;
  double hertz;
  u64 memory_bytes, l1_bytes, shared_bytes, l2_bytes;
  double l2_rate, dram_rate, pcie_rate;     ///< Attainable bytes a second.
  float l1_cycles, l2_cycles, dram_cycles;  ///< The latency of a load from each level.
};

const Gpu& gpu();

// Overheads in seconds, which depend on the driver and the host more than on the GPU.
inline constexpr double kLaunchCall = 3e-6;    ///< On the host, to queue a kernel, copy or memset.
inline constexpr double kSmallCall = 0.7e-6;   ///< On the host, for an event or a pool allocation.
inline constexpr double kDriverCall = 100e-6;  ///< cudaMalloc, cudaFree and their like.
inline constexpr double kPinning = 0.25e-9;    ///< On the host, for each byte that is pinned.
inline constexpr double kQueueDelay = 1.5e-6;  ///< From the call to an idle device's start.
inline constexpr double kDeviceGap = 2e-6;     ///< On the device, for each operation.
inline constexpr double kWakeUp = 1.5e-6;      ///< From the device's end to the host's return.

inline constexpr float kSharedCycles = 25, kBranchCycles = 10, kBarrierCycles = 25;
/// A pipeline is 16 lanes wide, so a warp takes two cycles to issue an instruction.
inline constexpr float kCyclesPerSlot = 2;

enum Counter : u8 {
  kLaunches,
  kThreads,
  kWarpInstructions,
  kThreadInstructions,
  kIssueSlots,
  kGlobalSectors,
  kGlobalBytes,
  kLocalSectors,
  kLocalBytes,
  kSharedAccesses,
  kBankConflicts,
  kAtomics,
  kL1Cycles,
  kL2Sectors,
  kDramReads,
  kDramWrites,
  kUnwrittenReads,
  kCounterCount
};
using Counters = std::array<double, kCounterCount>;

enum Limit : u8 { kIssue, kL1, kL2, kDram, kLatency, kLimitCount };

/// What one block asks of its multiprocessor.
struct BlockCost {
  double slots, l1_cycles, path_cycles;
};

int resident_blocks(u64 threads, int registers, u64 shared_bytes);

/// The seconds that each limit alone would allow. A launch takes the largest.
std::array<double, kLimitCount> estimate(const Counters& counters,
                                         const std::vector<BlockCost>& blocks, int resident);

}  // namespace ptxsim
