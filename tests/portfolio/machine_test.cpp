// Limits that are read from a made-up file system and environment.
#include "host/support/machine.hpp"

#include <filesystem>
#include <fstream>

#include "host/portfolio/strategy.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

constexpr std::size_t kMebibyte = 1 << 20;

class Machine : public testing::Test {
 protected:
  void SetUp() override {
    clear_slurm();
    write("/proc/meminfo", "MemTotal: 9999999 kB\nMemAvailable: 1310720 kB\n");
  }

  void TearDown() override {
    std::filesystem::remove_all(root_);
    clear_slurm();
  }

  static void clear_slurm() {
    for (const char* name : {"SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU", "SLURM_MEM_PER_GPU",
                             "SLURM_CPUS_ON_NODE", "SLURM_GPUS_ON_NODE"})
      unsetenv(name);
  }

  void write(const std::string& path, const std::string& content) const {
    std::filesystem::create_directories(std::filesystem::path(root_ + path).parent_path());
    std::ofstream(root_ + path) << content;
  }

  void write_group(const std::string& path, const std::string& content) const {
    write("/sys/fs/cgroup/" + path, content + "\n");
  }

  static std::string bytes(std::size_t mebibytes) { return std::to_string(mebibytes * kMebibyte); }

  /// Four fifths of what is free, rounded down to two significant bits.
  std::size_t mebibytes(int processes = 1) const {
    return default_memory_limit({0, processes, 1}, root_) / kMebibyte;
  }

  std::string root_ = testing::TempDir() + "stagewise-machine-" + std::to_string(getpid());
};

TEST_F(Machine, WithoutLimitsTheFreeMemoryAndAllCoresCount) {
  write("/proc/self/cgroup", "0::/job\n");
  write_group("job/memory.max", "max");
  write_group("job/cpu.max", "max 100000");
  EXPECT_EQ(mebibytes(), 1024U);
  EXPECT_EQ(mebibytes(4), 256U);
  EXPECT_EQ(runnable_threads({}, root_), size_of(allowed_processors()));
}

TEST_F(Machine, Version2HasTheTightestLimitOfAllAncestors) {
  write("/proc/self/cgroup", "0::/job/step:0\n");
  write_group("job/step:0/cpu.max", "800000 100000");
  EXPECT_EQ(granted_cores(root_), 8);
  write_group("job/cpu.max", "125000 50000");
  EXPECT_EQ(granted_cores(root_), 3);
  EXPECT_EQ(runnable_threads({0, 3, 1}, root_), 1);
  write_group("job/step:0/cpu.max", "100000 100000");
  EXPECT_EQ(runnable_threads({}, root_), 1);

  write_group("job/memory.max", bytes(650));
  EXPECT_EQ(mebibytes(), 512U);
  write_group("job/step:0/memory.high", bytes(330));
  EXPECT_EQ(mebibytes(), 256U);
  write_group("job/memory.current", bytes(560));
  EXPECT_EQ(mebibytes(), 64U);
  write_group("job/memory.stat",
              "anon 1\ninactive_file " + bytes(50) + "\nactive_file " + bytes(30));
  EXPECT_EQ(mebibytes(), 128U);
  write_group("job/memory.current", bytes(900));
  EXPECT_EQ(mebibytes(), 8U);
}

TEST_F(Machine, Version1IsFoundInAContainerThatSeesItsGroupAtTheTop) {
  write("/proc/self/cgroup", "5:cpuset:/a\n4:memory:/docker/a\n3:cpu,cpuacct:/docker/a\n0::/\n");
  write_group("cpu,cpuacct/cpu.cfs_period_us", "100000");
  write_group("cpu,cpuacct/cpu.cfs_quota_us", "-1");
  write_group("memory/memory.limit_in_bytes", "9223372036854771712");
  EXPECT_GT(granted_cores(root_), 4096);
  EXPECT_EQ(mebibytes(), 1024U);
  write_group("cpu,cpuacct/cpu.cfs_quota_us", "50000");
  write_group("memory/memory.limit_in_bytes", bytes(650));
  write_group("memory/memory.usage_in_bytes", bytes(500));
  write_group("memory/memory.stat", "inactive_file 0\ntotal_inactive_file " + bytes(180));
  EXPECT_EQ(granted_cores(root_), 1);
  EXPECT_EQ(mebibytes(), 256U);
}

TEST_F(Machine, SlurmsAllocationCountsWithoutControlGroups) {
  setenv("SLURM_MEM_PER_NODE", "0", 1);
  EXPECT_EQ(mebibytes(), 1024U);
  setenv("SLURM_MEM_PER_NODE", "650", 1);
  EXPECT_EQ(mebibytes(2), 256U);
  setenv("SLURM_MEM_PER_CPU", "110", 1);
  setenv("SLURM_CPUS_ON_NODE", "3", 1);
  EXPECT_EQ(mebibytes(), 256U);
  EXPECT_EQ(granted_cores(root_), 3);
  setenv("SLURM_MEM_PER_GPU", "85", 1);
  setenv("SLURM_GPUS_ON_NODE", "2", 1);
  EXPECT_EQ(mebibytes(), 128U);
  write("/proc/self/status", "VmHWM: 1 kB\nVmRSS: 81920 kB\n");
  EXPECT_EQ(mebibytes(), 64U);
}

TEST_F(Machine, ThreadsThatCannotRunAddNoWork) {
  setenv("SLURM_CPUS_ON_NODE", "1", 1);
  const auto work = [](int threads) {
    Settings settings = on_cpu(threads);
    settings.oversubscribe = settings.eager = false;
    return run_strategy(*generated("ta011", 0), settings).statistics.work;
  };
  EXPECT_EQ(work(32), work(1));
}

}  // namespace
}  // namespace stagewise::detail
