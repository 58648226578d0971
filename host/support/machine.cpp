#include "host/support/machine.hpp"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <climits>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <optional>

#include "host/support/strings.hpp"

namespace stagewise::detail {
namespace {

/// Even where nothing is free, a small solve may succeed by making the system reclaim some.
constexpr std::size_t kLeastDefaultBytes = std::size_t{8} << 20;

/// The number that starts a file. A limit of "max" has none, and version 1 writes -1.
std::optional<std::size_t> number_in(const std::string& path) {
  std::ifstream file(path);
  long long number = 0;
  return file >> number && number >= 0 ? std::optional<std::size_t>(number) : std::nullopt;
}

/// The number after a word of a file.
std::optional<std::size_t> number_after(const std::string& path, std::string_view name) {
  std::ifstream file(path);
  for (std::string word; file >> word;) {
    if (std::size_t number = 0; word == name && file >> number) return number;
  }
  return std::nullopt;
}

struct ControlGroup {
  std::string folder;
  bool unified;  ///< Of version 2.
};

/// This process's groups that have a controller, and their ancestors. A container may see its own
/// group at the top, under another path than the one listed.
std::vector<ControlGroup> control_groups(const std::string& root, const std::string& controller) {
  std::vector<ControlGroup> groups;
  std::ifstream listing(root + "/proc/self/cgroup");
  for (std::string line; std::getline(listing, line);) {
    const std::size_t first = line.find(':');
    const std::size_t second = line.find(':', first + 1);
    if (second == std::string::npos) continue;
    const std::string names = line.substr(first + 1, second - first - 1);
    std::vector<std::string> mounts{""};
    if (!names.empty()) {
      if (std::ranges::count(split(names, ","), controller) == 0) continue;
      mounts = {"/" + controller};
      if (names != controller) mounts.push_back("/" + names);
    }
    for (std::filesystem::path group = line.substr(second + 1);; group = group.parent_path()) {
      for (const std::string& mount : mounts) {
        groups.push_back({root, names.empty()});
        groups.back().folder += "/sys/fs/cgroup" + mount + group.string() + "/";
      }
      if (group == group.parent_path()) break;
    }
  }
  return groups;
}

/// What a group may still take before it is throttled or killed. The system gives cached files up.
std::size_t free_in(const ControlGroup& group, std::size_t machine_bytes) {
  const auto limit_in = [&](const char* name) {
    return number_in(group.folder + name).value_or(SIZE_MAX);
  };
  const std::size_t limit = group.unified
                                ? std::min(limit_in("memory.max"), limit_in("memory.high"))
                                : limit_in("memory.limit_in_bytes");
  if (limit >= machine_bytes) return SIZE_MAX;
  std::size_t used =
      number_in(group.folder + (group.unified ? "memory.current" : "memory.usage_in_bytes"))
          .value_or(0);
  for (const std::string cache : {"inactive_file", "active_file"}) {
    const std::string name = group.unified ? cache : "total_" + cache;
    used -= std::min(used, number_after(group.folder + "memory.stat", name).value_or(0));
  }
  return limit - std::min(limit, used);
}

/// Slurm may enforce an allocation by polling, with no control group. Zero stands for a whole node.
std::size_t free_under_slurm(const std::string& root, int processes) {
  const auto each = [](const char* mebibytes, const char* count) {
    return environment_number(mebibytes, 0) * environment_number(count, 1);
  };
  std::size_t granted = SIZE_MAX;
  for (const long long mebibytes : {environment_number("SLURM_MEM_PER_NODE", 0),
                                    each("SLURM_MEM_PER_CPU", "SLURM_CPUS_ON_NODE"),
                                    each("SLURM_MEM_PER_GPU", "SLURM_GPUS_ON_NODE")}) {
    if (mebibytes > 0) granted = std::min(granted, static_cast<std::size_t>(mebibytes) << 20);
  }
  if (granted == SIZE_MAX) return granted;
  const std::size_t resident = number_after(root + "/proc/self/status", "VmRSS:").value_or(0) << 10;
  return granted - std::min(granted, resident * processes);
}

}  // namespace

long long environment_number(const char* name, long long otherwise) {
  const char* const text = std::getenv(name);
  if (text != nullptr) std::from_chars(text, text + std::string_view(text).size(), otherwise);
  return otherwise;
}

std::vector<int> allowed_processors() {
  // One set has room for 1,024.
  std::vector<cpu_set_t> sets(8);
  const std::size_t bytes = sets.size() * sizeof(cpu_set_t);
  if (sched_getaffinity(0, bytes, sets.data()) != 0) return {0};
  const auto count = static_cast<std::size_t>(CPU_COUNT_S(bytes, sets.data()));
  std::vector<int> processors;
  for (int processor = 0; processors.size() < count; ++processor) {
    if (CPU_ISSET_S(processor, bytes, sets.data())) processors.push_back(processor);
  }
  return processors;
}

int machine_processors() { return static_cast<int>(std::max(1L, sysconf(_SC_NPROCESSORS_ONLN))); }

bool is_bound_to_one_core() {
  const auto first_sibling = [](int processor) {
    return number_in("/sys/devices/system/cpu/cpu" + std::to_string(processor) +
                     "/topology/thread_siblings_list")
        .value_or(processor);
  };
  const std::vector<int> allowed = allowed_processors();
  return std::ranges::all_of(allowed, [&, core = first_sibling(allowed[0])](int processor) {
    return first_sibling(processor) == core;
  });
}

int granted_cores(const std::string& root) {
  std::size_t cores =
      std::clamp<long long>(environment_number("SLURM_CPUS_ON_NODE", INT_MAX), 1, INT_MAX);
  for (const ControlGroup& group : control_groups(root, "cpu")) {
    const std::string path = group.folder + (group.unified ? "cpu.max" : "cpu.cfs_quota_us");
    const std::optional<std::size_t> quota = number_in(path);
    if (!quota) continue;
    const std::optional<std::size_t> period = group.unified
                                                  ? number_after(path, std::to_string(*quota))
                                                  : number_in(group.folder + "cpu.cfs_period_us");
    if (period.value_or(0) > 0) cores = std::min(cores, (*quota + *period - 1) / *period);
  }
  return static_cast<int>(cores);
}

int runnable_threads(const Neighbours& neighbours, const std::string& root) {
  return std::max(1,
                  std::min(static_cast<int>(allowed_processors().size()) / neighbours.on_my_cores,
                           granted_cores(root) / neighbours.count));
}

std::size_t default_memory_limit(const Neighbours& neighbours, const std::string& root) {
  const std::size_t machine_bytes =
      static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  std::size_t bytes =
      number_after(root + "/proc/meminfo", "MemAvailable:").value_or(machine_bytes >> 10) << 10;
  bytes = std::min(bytes, free_under_slurm(root, neighbours.count));
  for (const ControlGroup& group : control_groups(root, "memory"))
    bytes = std::min(bytes, free_in(group, machine_bytes));
  bytes /= neighbours.count;
  if (rlimit space{}; getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY) {
    bytes = std::min<std::size_t>(bytes, space.rlim_cur / 2);
  }
  bytes = std::max(kLeastDefaultBytes, bytes / 5 * 4);
  const std::size_t power = std::bit_floor(bytes);
  return bytes >= power + power / 2 ? power + power / 2 : power;
}

}  // namespace stagewise::detail
