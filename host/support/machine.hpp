// The part of a machine that this process may use.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace stagewise::detail {

/// A process among those that one launcher has started on this machine.
struct Neighbours {
  int rank = 0;
  int count = 1;        ///< All of these processes share the memory and any CPU quota.
  int on_my_cores = 1;  ///< The processes that may run on some of this one's cores.
};

/// The logical processors that this thread may run on.
std::vector<int> allowed_processors();

/// The processors of the whole machine, whatever this process may use.
int machine_processors();

/// Whether all the allowed ones are hardware threads of one core.
bool is_bound_to_one_core();

/// The threads that can run at once, given the allowed processors, the CPU quotas of control
/// groups, and Slurm's allocation. `root` stands in for "/".
int runnable_threads(const Neighbours& neighbours = {}, const std::string& root = "");

/// The whole cores that control groups and Slurm grant, rounded up; a large number without a limit.
int granted_cores(const std::string& root = "");

/// Most of what is free on the machine, in control groups, in Slurm's allocation and under
/// `ulimit -v`. It is rounded coarsely, so that repeated runs cut the same slices.
std::size_t default_memory_limit(const Neighbours& neighbours = {}, const std::string& root = "");

/// The whole number in an environment variable, or `otherwise`.
long long environment_number(const char* name, long long otherwise);

}  // namespace stagewise::detail
