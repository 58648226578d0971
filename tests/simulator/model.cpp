#include "model.hpp"

#include <algorithm>
#include <queue>

#include "settings.hpp"

namespace ptxsim {
namespace {

constexpr Gpu kA100{"A100-SXM4-40GB",
                    80,
                    108,
                    1.41e9,
                    u64{40} << 30,
                    192 << 10,
                    164 << 10,
                    40 << 20,
                    4e12,
                    1.4e12,
                    25e9,
                    33,
                    220,
                    520};
constexpr Gpu kH100{
    "H100-SXM5-80GB", 90,   132,  1.755e9, u64{80} << 30, 256 << 10, 228 << 10, 50 << 20,
    5.5e12,           3e12, 50e9, 33,      260,           600};

/// Four schedulers, each of which issues integer code in about seven cycles of ten.
constexpr double kSlotsPerCycle = 4 * 0.7;

/// When the last block ends, if each goes in turn to the first of `places` that is free.
double makespan(const std::vector<BlockCost>& blocks, u64 places, double BlockCost::* cost) {
  std::priority_queue<double, std::vector<double>, std::greater<>> ends;
  double last = 0;
  for (const BlockCost& block : blocks) {
    double end = block.*cost;
    if (ends.size() == places) {
      end += ends.top();
      ends.pop();
    }
    ends.push(end);
    last = std::max(last, end);
  }
  return last;
}

}  // namespace

const Gpu& gpu() {
  static const Gpu chosen = [] {
    const char* const name = std::getenv("PTXSIM_GPU");
    Gpu model = name != nullptr && name == std::string("h100") ? kH100 : kA100;
    model.memory_bytes = from_environment("MEMORY", model.memory_bytes);
    model.multiprocessors = from_environment("MULTIPROCESSORS", model.multiprocessors);
    return model;
  }();
  return chosen;
}

int resident_blocks(u64 threads, int registers, u64 shared_bytes) {
  const u64 warps = (threads + 31) / 32;
  const u64 warps_by_registers = 16384 / (round_up(std::max(registers, 16), 8) * 32) * 4;
  return std::min({u64{32}, 64 / warps, warps_by_registers / warps,
                   gpu().shared_bytes / (round_up(shared_bytes, 128) + 1024)});
}

std::array<double, kLimitCount> estimate(const Counters& counters,
                                         const std::vector<BlockCost>& blocks, int resident) {
  const Gpu& model = gpu();
  // What is written stays in L2 unless the launch itself pushes it out.
  const bool spills = 64 * (counters[kDramReads] + counters[kDramWrites]) > model.l2_bytes;
  return {
      makespan(blocks, model.multiprocessors, &BlockCost::slots) / kSlotsPerCycle / model.hertz,
      makespan(blocks, model.multiprocessors, &BlockCost::l1_cycles) / model.hertz,
      32 * counters[kL2Sectors] / model.l2_rate,
      32 * (counters[kDramReads] + (spills ? counters[kDramWrites] : 0)) / model.dram_rate,
      makespan(blocks, model.multiprocessors * resident, &BlockCost::path_cycles) / model.hertz};
}

}  // namespace ptxsim
