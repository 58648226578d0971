// What may be chosen about the simulated machine. Each setting starts from the environment variable
// PTXSIM_<ITS NAME>, and a test that is linked with the simulator may change it between runs.
#pragma once

#include "common.hpp"

namespace ptxsim {

struct Settings {
  u64 devices = 1;
  /// The seed of a shuffled order of blocks and warps; zero runs them in order.
  u64 shuffle = 0;
  /// Larger allocations fail, as when another process has taken the memory.
  u64 largest_allocation = ~u64{0};
  /// After this many more launches a device fails for good; zero for never.
  u64 fail_after = 0;
  bool memory_pools = true;
  /// Looks for races in shared memory, and makes a read of unwritten memory fatal. CUB's and
  /// Thrust's own kernels are exempt: they do both on purpose.
  bool strict = false;
  /// The machine's GPUs before this one are hidden, which changes only the UUIDs.
  u64 first_device = 0;
  /// A bit for each device that another process has in exclusive mode.
  u64 busy_devices = 0;
  /// The version that `cudaDriverGetVersion` gives; zero for no driver.
  u64 driver_version = ~u64{0};
  /// If false, a copy between devices reports success and does nothing.
  bool peer_copies = true;
};

Settings& settings();

/// The number in PTXSIM_<name>, or `otherwise`.
u64 from_environment(const char* name, u64 otherwise);

}  // namespace ptxsim
