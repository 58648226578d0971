#include "races.hpp"

namespace ptxsim {

void check_races(Warp& warp, const Instruction& in, Kind kind, u32 lanes, bool uniform,
                 const Register& offsets, u64 bytes) {
  // A volatile access says that the program orders it by other means.
  if (in.form.flag && kind != kUpdate) return;
  Block& block = *warp.block;
  const u32 now = ++block.accesses;
  const bool crowded = uniform && warp.mask != lanes;
  for (const int lane : Lanes{lanes}) {
    const auto thread = static_cast<std::uint16_t>(warp.index * 32 + lane);
    const auto by_other_warps = [&](const Use& use) {
      return use.when > block.synchronised && (use.other_warps || use.thread / 32 != warp.index);
    };
    const auto by_other_lanes = [&](const Use& use) {
      return use.when > std::max(block.synchronised, warp.synchronised) &&
             (use.other_lanes || use.thread != thread || crowded);
    };
    for (u64 byte = offsets.lanes[lane]; byte < offsets.lanes[lane] + bytes; ++byte) {
      std::array<Use, 3>& uses = block.uses[byte];
      for (const Kind earlier : {kRead, kWrite, kUpdate}) {
        if (earlier == kind && kind != kWrite) continue;
        if (!by_other_warps(uses[earlier]) && !by_other_lanes(uses[earlier])) continue;
        warp.fault(in, lane,
                   format("a race on byte %lu of shared memory: thread %u %s it, and no barrier "
                          "came between",
                          byte, uses[earlier].thread, earlier == kRead ? "read" : "wrote"));
      }
      uses[kind] = {now, thread, crowded || by_other_lanes(uses[kind]), by_other_warps(uses[kind])};
    }
  }
}

}  // namespace ptxsim
