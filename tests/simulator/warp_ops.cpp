// Instructions by which threads work together: shuffles, votes, reductions and barriers.
#include "decoder.hpp"

namespace ptxsim {
namespace {

/// The active lanes that `lane` names in its member mask.
u32 team(Warp& warp, const Instruction& in, int lane) {
  const u32 named = warp[in.from[4]][lane];
  if ((named >> lane & 1) == 0) warp.fault(in, lane, "a thread is not in its own member mask");
  return named & warp.mask;
}

void shuffle(Warp& warp, const Instruction& in) {
  enum : u8 { kUp, kDown, kButterfly, kIndex };
  const Register values = warp.registers[in.from[0]];
  u32 in_range = 0;
  for (const int lane : Lanes{warp.mask}) {
    const int b = warp[in.from[1]][lane] & 31, c = warp[in.from[2]][lane];
    const int segment = c >> 8 & 31, last = (lane & segment) | (c & 31 & ~segment);
    const std::array sources = {lane - b, lane + b, lane ^ b, (lane & segment) | (b & ~segment)};
    const bool valid = in.form.mode == kUp ? sources[kUp] >= last : sources[in.form.mode] <= last;
    const int source = valid ? sources[in.form.mode] : lane;
    warp[in.to[0]][lane] = team(warp, in, lane) >> source & 1 ? values.lanes[source] : 0xa5a5a5a5;
    in_range |= u32{valid} << lane;
  }
  warp.write_predicate(in.to[1], in_range);
  warp.block->cost.l1_cycles += 1;
}

void vote(Warp& warp, const Instruction& in) {
  const u64 ayes = (warp.predicate(in.from[0]) ^ in.form.negate) & warp.mask;
  const u64* const named = warp[in.from[4]];
  if (in.form.mode == 3) return warp.write(in.to[0], [&](u64 lane) { return ayes & named[lane]; });
  const u32 all = mask_of([&](u64 lane) { return (named[lane] & warp.mask & ~ayes) == 0; });
  const u32 any = mask_of([&](u64 lane) { return (named[lane] & ayes) != 0; });
  warp.write_predicate(in.to[0], in.form.mode == 0 ? all : in.form.mode == 1 ? any : all | ~any);
}

void match(Warp& warp, const Instruction& in) {
  const Register values = warp.registers[in.from[0]];
  u32 unanimous = 0;
  for (const int lane : Lanes{warp.mask}) {
    const u32 others = team(warp, in, lane);
    const u32 same = others & mask_of([&](u64 other) {
                       return ((values.lanes[other] ^ values.lanes[lane]) & in.form.type.mask) == 0;
                     });
    warp[in.to[0]][lane] = in.form.mode == 0 || same == others ? same : 0;
    unanimous |= u32{same == others} << lane;
  }
  warp.write_predicate(in.to[1], unanimous);
}

void reduce(Warp& warp, const Instruction& in) {
  const Type& t = in.form.type;
  for (u32 left = warp.mask; left != 0;) {
    const int first = std::countr_zero(left);
    const u32 lanes = team(warp, in, first);
    u64 a = warp[in.from[0]][first];
    for (const int lane : Lanes{lanes & ~(1u << first)}) {
      const u64 b = warp[in.from[0]][lane];
      const std::array results = {
          a + b, t.rank(a) < t.rank(b) ? a : b, t.rank(a) < t.rank(b) ? b : a, a & b, a | b, a ^ b};
      a = results[in.form.mode];
    }
    for (const int lane : Lanes{lanes}) warp[in.to[0]][lane] = a;
    left &= ~lanes;
  }
}

void nothing(Warp&, const Instruction&) {}

bool decode_barrier(Decoder& decoder) {
  Instruction& out = decoder.out;
  decoder.take("cta");
  decoder.take("aligned");
  const int kind = decoder.choose({"sync", "red"});
  if (kind < 0) return false;
  if (decoder.take("warp")) {
    out.control = Control::kCollective;
    out.from[4] = decoder.value(decoder.operand(0).items[0]);
    out.run = [](Warp& warp, const Instruction&) { warp.synchronised = warp.block->accesses; };
    return true;
  }
  std::vector<Operand> operands = decoder.statement.operands;
  out.form.mode = kSync;
  if (kind == 1) {
    out.form.mode = kCount + decoder.choose({"popc", "and", "or"});
    decoder.take_type();
    out.to[0] = decoder.value(operands.front().items[0]);
    out.from[2] = decoder.value(operands.back().items[0]);
    out.form.negate = operands.back().negated ? ~0u : 0;
    operands = {operands.begin() + 1, operands.end() - 1};
  }
  for (u64 index = 0; index < operands.size(); ++index)
    out.from.at(index) = decoder.value(operands[index].items[0]);
  out.control = Control::kBarrier;
  return true;
}

}  // namespace

bool decode_collective(Decoder& decoder) {
  const std::string& name = decoder.name;
  Instruction& out = decoder.out;
  if (name == "bar" || name == "barrier") return decode_barrier(decoder);
  // Memory is sequentially consistent here and launches do not overlap, so these have nothing to
  // do.
  if (name == "membar" || name == "fence" || name == "griddepcontrol" || name == "prefetch") {
    decoder.modifiers.clear();
    return (out.run = nothing);
  }
  if (name == "nanosleep") {
    decoder.take_type();
    return (out.run = [](Warp& warp, const Instruction&) { warp.polls += 64; });
  }
  if (name == "trap") {
    return (out.run = [](Warp& warp, const Instruction& in) {
      warp.fault(in, std::countr_zero(warp.mask), "trap");
    });
  }
  if (name == "activemask") {
    decoder.take_type();
    return decoder.emit([](Warp& warp, const Instruction& in) {
      warp.write(in.to[0], [&](u64) { return warp.mask; });
    });
  }
  if (name != "shfl" && name != "vote" && name != "match" && name != "redux") return false;
  out.form.type = decoder.take_type();
  out.form.mode = name == "shfl"    ? decoder.choose({"up", "down", "bfly", "idx"})
                  : name == "vote"  ? decoder.choose({"all", "any", "uni", "ballot"})
                  : name == "match" ? decoder.choose({"any", "all"})
                                    : decoder.choose({"add", "min", "max", "and", "or", "xor"});
  if (out.form.mode < 0 || out.form.type.kind == 'f' || !decoder.take("sync")) return false;
  decoder.emit(name == "shfl"    ? shuffle
               : name == "vote"  ? vote
               : name == "match" ? match
                                 : reduce,
               name == "match"   ? 16
               : name == "redux" ? 2
                                 : 1);
  out.from[4] = decoder.value(decoder.statement.operands.back().items[0]);
  out.latency = name == "vote" ? 12 : std::max(out.latency, kSharedCycles);
  out.control = Control::kCollective;
  return true;
}

}  // namespace ptxsim
