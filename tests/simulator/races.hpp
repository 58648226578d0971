// Finds a missing barrier in whatever order the threads run: two threads use one byte of shared
// memory, with no barrier between, and not both to read it or both by atomics.
#pragma once

#include "interpreter.hpp"

namespace ptxsim {

enum Kind : u8 { kRead, kWrite, kUpdate };

/// Ends the run if the access races with an earlier one. With `uniform`, every active lane reads
/// what the one lane of `lanes` reads.
void check_races(Warp& warp, const Instruction& in, Kind kind, u32 lanes, bool uniform,
                 const Register& offsets, u64 bytes);

}  // namespace ptxsim
