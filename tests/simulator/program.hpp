// A kernel as the interpreter runs it: calls inlined, operands numbered, handlers chosen.
#pragma once

#include <array>

#include "parser.hpp"

namespace ptxsim {

/// Every value is held in 64 bits, whose upper part is arbitrary until an operation widens it.
struct Type {
  u64 mask = ~u64{0}, sign = 0;
  int bits = 64;
  char kind = 'b';      ///< b, u, s, f or p.
  bool packed = false;  ///< Two 16-bit halves.

  static Type of(char kind, int bits) {
    return {~u64{0} >> (64 - bits), kind == 's' ? u64{1} << (bits - 1) : 0, bits, kind};
  }
  u64 widen(u64 value) const { return ((value & mask) ^ sign) - sign; }
  u64 rank(u64 value) const { return (value & mask) ^ sign; }  ///< Ordered as an unsigned number.
};

enum Space : u8 { kGeneric, kGlobal, kShared, kLocal, kParameter, kConstant, kCallFrame };

/// Generic addresses of the shared, local and parameter spaces have the space in their top byte.
inline u64 window(Space space) {
  return space >= kShared && space <= kParameter ? u64{space} << 56 : 0;
}

/// The modifiers of an instruction.
struct Form {
  Type type, source;
  i64 offset = 0;
  int mode = 0, count = 1;
  Space space = kGeneric;
  bool saturate = false, flag = false;
  u32 negate = 0;  ///< Inverts the predicate operand.
};

struct Warp;
struct Instruction;
using Handler = void (*)(Warp&, const Instruction&);

/// The first registers of every kernel. The two orders make loads follow stores, for the model.
enum : u8 {
  kZero,
  kTrue,
  kSink,
  kCarry,
  kGlobalOrder,
  kSharedOrder,
  kSpare,
  kFirstRegister = kSpare + 7
};

enum class Control : u8 { kNone, kCollective, kBarrier, kBranch, kExit };
enum BarrierMode : u8 { kSync, kCount, kAll, kAny };

struct Instruction {
  Handler run = nullptr;
  Control control = Control::kNone;
  u32 guard = kTrue, guard_flip = 0;
  std::array<u32, 4> to{kSink, kSink, kSink, kSink};
  std::array<u32, 5> from{};  ///< The last of these is a collective's member mask.
  float slots = 1;            ///< About how many machine instructions ptxas makes of it.
  float latency = 5;
  u32 taken = 0, untaken = 0;  ///< A branch's targets.
  u32 stretch = 0;             ///< The basic block that it is in.
  Form form;
  const Statement* statement = nullptr;  ///< Null for a jump that the layout added.
};

/// A basic block, and how often warps and threads have run it.
struct Stretch {
  u32 instructions = 0;
  float slots = 0;
  u64 warps = 0, threads = 0;
};

struct Program {
  std::string name;
  bool from_library = false;  ///< One of CUB's or Thrust's kernels.
  std::vector<Instruction> code;
  std::vector<Stretch> stretches;
  u32 registers = kFirstRegister;
  std::vector<std::pair<u32, u64>> constants;
  std::vector<std::pair<u32, std::string>> specials;
  std::vector<std::pair<u64, u64>> parameters;  ///< Offsets and sizes.
  u64 parameter_bytes = 0, shared_bytes = 0, frame_bytes = 0, most_threads = 0;
  Compiled compiled;
  std::map<const Function*, std::vector<Statement>> statements;
  std::vector<std::string> unsupported;
};

Program lower(const Module& module, const std::string& kernel);

/// Orders basic blocks so that every join follows all its branches, and every loop's exits follow
/// the whole loop. Running the lowest address first then makes divergent threads meet again.
std::vector<Instruction> lay_out(std::vector<std::vector<Instruction>> blocks);

}  // namespace ptxsim
