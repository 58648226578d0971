// Integer, bit and predicate instructions, and moves.
#include "decoder.hpp"

namespace ptxsim {
namespace {

using Wide = __int128;

Wide exact(const Type& t, u64 a) { return t.sign != 0 ? Wide{i64(t.widen(a))} : Wide{a & t.mask}; }

u64 clamp_to(const Type& t, Wide value) {
  return std::clamp<Wide>(value, -Wide{t.sign}, Wide{t.mask} - t.sign);
}

u64 high_product(const Type& t, u64 a, u64 b) {
  return static_cast<unsigned __int128>(exact(t, a)) * exact(t, b) >> t.bits;
}

u64 low_bits(u64 count) { return count >= 64 ? ~u64{0} : (u64{1} << count) - 1; }

u64 extract_field(const Type& t, u64 a, u64 position, u64 length) {
  if (length == 0) return 0;
  const u64 shifted = exact(t, a) >> std::min<u64>(position, 64);
  return Type::of(t.kind, std::min<u64>(length, 64)).widen(shifted);
}

u64 insert_field(u64 a, u64 b, u64 position, u64 length) {
  if (position >= 64) return b;
  const u64 field = low_bits(length) << position;
  return (b & ~field) | (a << position & field);
}

u64 find_top_bit(const Form& f, u64 a) {
  const u64 bits = (a & f.type.sign ? ~a : a) & f.type.mask;
  if (bits == 0) return ~u64{0};
  return f.flag ? f.type.bits - std::bit_width(bits) : std::bit_width(bits) - 1;
}

u64 find_nth_bit(u32 mask, int at, int offset) {
  if (offset == 0) return mask >> at & 1 ? at : ~0u;
  for (int left = std::abs(offset); at >= 0 && at < 32; at += offset > 0 ? 1 : -1) {
    if ((mask >> at & 1) && --left == 0) return at;
  }
  return ~0u;
}

u64 reverse_bits(u64 a) {
  a = (a >> 1 & 0x5555555555555555) | (a & 0x5555555555555555) << 1;
  a = (a >> 2 & 0x3333333333333333) | (a & 0x3333333333333333) << 2;
  return __builtin_bswap64((a >> 4 & 0x0f0f0f0f0f0f0f0f) | (a & 0x0f0f0f0f0f0f0f0f) << 4);
}

inline u64 join(u64 low, u64 high) { return (low & 0xffffffff) | high << 32; }

inline u64 pick_byte(u64 bytes, u64 selector) {
  const u64 byte = bytes >> (selector & 7) * 8 & 0xff;
  return selector & 8 ? -(byte >> 7) & 0xff : byte;
}

inline u64 permute(u64 bytes, u64 c) {
  return pick_byte(bytes, c) | pick_byte(bytes, c >> 4) << 8 | pick_byte(bytes, c >> 8) << 16 |
         pick_byte(bytes, c >> 12) << 24;
}

inline u64 look_up(u64 a, u64 b, u64 c, u64 table) {
  const auto by_c = [&](int row) {
    return (-(table >> row & 1) & ~c) | (-(table >> (row + 1) & 1) & c);
  };
  return (~a & ((~b & by_c(0)) | (b & by_c(2)))) | (a & ((~b & by_c(4)) | (b & by_c(6))));
}

/// The outcomes for which the comparison holds: a bit each for less, equal and greater.
int take_comparison(Decoder& decoder) {
  constexpr std::array kOutcomes = {0, 2, 5, 1, 3, 4, 6, 1, 3, 4, 6};
  return kOutcomes[1 +
                   decoder.choose({"eq", "ne", "lt", "le", "gt", "ge", "lo", "ls", "hi", "hs"})];
}

inline u64 compare(int outcomes, u64 a, u64 b) {
  return u64(outcomes) >> (u64{a >= b} + u64{a > b}) & 1;
}

enum Packed : u8 { kAdd, kSubtract, kLeast, kMost, kDistance, kAverage, kCompare };

/// The 16x2 instructions of sm_90, and the video instructions. `flag` sums the parts onto c.
u64 packed(const Form& f, u64 a, u64 b, u64 c) {
  const int bits = 32 / f.count;
  const Type in = Type::of(f.source.kind, bits), out = Type::of(f.type.kind, bits);
  u64 result = f.flag ? c : 0;
  for (int shift = 0; shift < 32; shift += bits) {
    const i64 x = in.widen(a >> shift), y = in.widen(b >> shift);
    const std::array<i64, 7> all = {x + y,
                                    x - y,
                                    std::min(x, y),
                                    std::max(x, y),
                                    std::abs(x - y),
                                    (x + y + (x + y >= 0)) >> 1,
                                    i64(compare(f.offset, x + 65536, y + 65536))};
    const u64 part = f.saturate ? clamp_to(out, all[f.mode]) : all[f.mode];
    result += f.flag ? part : (part & out.mask) << shift;
  }
  return result;
}

u64 rectify(const Type& t, u64 a) {
  if (!t.packed) return a & t.sign ? 0 : a;
  return (a & 0x8000 ? 0 : a & 0xffff) | (a & 0x80000000 ? 0 : a & 0xffff0000);
}

/// add, sub and mad with a carry in (`flag`) or out (`saturate`).
void with_carry(Warp& warp, const Instruction& in) {
  const Type& t = in.form.type;
  for (const int lane : Lanes{warp.mask}) {
    const u64 a = warp[in.from[0]][lane], b = warp[in.from[1]][lane], c = warp[in.from[2]][lane];
    const Wide carry = in.form.flag ? warp[kCarry][lane] : 0;
    const u64 product = in.form.mode == 2 ? a * b : high_product(t, a, b);
    const Wide sum = in.form.mode == 0   ? Wide{a & t.mask} + (b & t.mask) + carry
                     : in.form.mode == 1 ? Wide{a & t.mask} - (b & t.mask) - carry
                                         : Wide{product & t.mask} + (c & t.mask) + carry;
    warp[in.to[0]][lane] = sum;
    if (in.form.saturate) warp[kCarry][lane] = sum >> t.bits & 1;
  }
}

template <class Test>
Handler comparison(Test) {
  return [](Warp& warp, const Instruction& in) {
    const u64 *a = warp[in.from[0]], *b = warp[in.from[1]];
    const Type t = in.form.type;
    set_predicates(warp, in,
                   mask_of([&](u64 lane) { return Test{}(t.rank(a[lane]), t.rank(b[lane])); }));
  };
}

void predicate_logic(Warp& warp, const Instruction& in) {
  const u32 a = warp.predicate(in.from[0]), b = warp.predicate(in.from[1]);
  const std::array results = {a, ~a, a & b, a | b, a ^ b};
  warp.write_predicate(in.to[0], results[in.form.mode]);
}

void select(Warp& warp, const Instruction& in) {
  const u64 *a = warp[in.from[0]], *b = warp[in.from[1]],
            choice = warp.predicate(in.from[2]) ^ in.form.negate;
  warp.write(in.to[0],
             [&](u64 lane) { return b[lane] ^ ((a[lane] ^ b[lane]) & -(choice >> lane & 1)); });
}

void unpack(Warp& warp, const Instruction& in) {
  const Register whole = warp.registers[in.from[0]];
  for (int part = 0; part < in.form.count; ++part) {
    warp.write(in.to[part],
               [&](u64 lane) { return whole.lanes[lane] >> part * in.form.source.bits; });
  }
}

bool decode_move(Decoder& decoder) {
  Form& form = decoder.out.form;
  const Operand& source = decoder.operand(1);
  form.count = std::max(decoder.operand(0).items.size(), source.items.size());
  form.source = Type::of('b', form.type.bits / form.count);
  if (source.items[0].starts_with("%clock") || source.items[0] == "%globaltimer") {
    decoder.out.to[0] = decoder.value(decoder.operand(0).items[0]);
    decoder.out.run = [](Warp& warp, const Instruction& in) {
      warp.write(in.to[0], [&](u64) { return u64(warp.clock); });
    };
    return true;
  }
  const float slots = form.source.bits < 32 && form.count > 1 ? 1 : 0;
  if (form.count == 1) return decoder.emit(VECTOR(a), 0);
  if (source.items.size() == 1) return decoder.emit(unpack, slots);
  if (form.count == 2) return decoder.emit(VECTOR((a & f.source.mask) | b << f.source.bits), slots);
  return decoder.emit(SCALAR(f.source.widen(a) | f.source.widen(b) << f.source.bits |
                             f.source.widen(c) << 2 * f.source.bits | d << 3 * f.source.bits),
                      2);
}

bool decode_video(Decoder& decoder) {
  static const std::map<std::string, Packed> kinds = {
      {"vadd", kAdd},          {"vsub", kSubtract}, {"vmin", kLeast},  {"vmax", kMost},
      {"vabsdiff", kDistance}, {"vavrg", kAverage}, {"vset", kCompare}};
  Form& form = decoder.out.form;
  form.mode = kinds.at(decoder.name.substr(0, decoder.name.size() - 1));
  form.count = decoder.name.back() - '0';
  form.source = form.mode == kCompare ? form.type : decoder.take_type();
  form.offset = take_comparison(decoder);
  form.saturate = decoder.take("sat");
  form.flag = decoder.take("add");
  return decoder.take_type().kind == form.source.kind &&
         decoder.emit(SCALAR(packed(f, a, b, c)), decoder.name == "vabsdiff4" ? 1 : 3 * form.count);
}

bool decode_multiply(Decoder& decoder) {
  const int half = decoder.choose({"lo", "wide", "hi"});
  const bool wide = decoder.out.form.type.bits == 64;
  // A product with a constant mostly merges with the addition of an address.
  const float slots = decoder.name == "mul" && decoder.is_immediate(2) ? 0.5 : 1;
  if (decoder.name.ends_with("24")) {
    decoder.out.form.source = Type::of(decoder.out.form.type.kind, 24);
    decoder.out.form.mode = half == 2 ? 16 : 0;
    return decoder.emit(SCALAR((f.source.widen(a) * f.source.widen(b) >> f.mode) + c), 3);
  }
  if (half == 0 && !wide)
    return decoder.emit(VECTOR((a & 0xffffffff) * (b & 0xffffffff) + c), slots);
  if (half == 0) return decoder.emit(VECTOR(a * b + c), 4 * slots);
  if (half == 1) return decoder.emit(VECTOR(t.widen(a) * t.widen(b) + c), slots / 2);
  return decoder.emit(SCALAR(high_product(t, a, b) + c), wide ? 8 : 1);
}

}  // namespace

void set_predicates(Warp& warp, const Instruction& in, u32 result) {
  if (in.form.mode < 0) {
    warp.write_predicate(in.to[1], ~result);
    return warp.write_predicate(in.to[0], result);
  }
  const u32 other = warp.predicate(in.from[2]) ^ in.form.negate;
  const auto combine = [&](u32 bits) {
    return in.form.mode == 0 ? bits & other : in.form.mode == 1 ? bits | other : bits ^ other;
  };
  warp.write_predicate(in.to[1], combine(~result));
  warp.write_predicate(in.to[0], combine(result));
}

bool decode_integer(Decoder& decoder) {
  const std::string& name = decoder.name;
  Form& form = decoder.out.form;
  const Type type = form.type = decoder.take_type();
  const float words = type.bits == 64 ? 2 : 1;
  const auto position = [&](std::initializer_list<std::string_view> names) {
    form.mode = std::ranges::find(names, name) - names.begin();
    return form.mode < std::ssize(names);
  };
  if (type.kind == 'p')
    return position({"mov", "not", "and", "or", "xor"}) &&
           decoder.emit(predicate_logic, form.mode < 2 ? 0 : 0.5);
  if (name == "mov") return decode_move(decoder);
  if (name == "selp") return decoder.emit(select, words);
  if (name[0] == 'v') return decode_video(decoder);
  if (type.packed) {
    form.source = type;
    form.count = 2;
    if (!position({"add", "sub", "min", "max"})) return false;
    if (decoder.take("relu")) return decoder.emit(SCALAR(rectify(t, packed(f, a, b, 0))));
    // The two that the flow shop spends its time on have faster forms.
    if (name == "add")
      return decoder.emit(VECTOR(((a + b) & 0xffff) | ((a >> 16) + (b >> 16)) << 16));
    if (name != "max") return decoder.emit(SCALAR(packed(f, a, b, 0)));
    return decoder.emit(VECTOR((std::max(t.rank(a), t.rank(b)) ^ t.sign) |
                               (std::max(t.rank(a >> 16), t.rank(b >> 16)) ^ t.sign) << 16));
  }
  if (name == "setp") {
    const std::array<Handler, 7> handlers = {nullptr,
                                             comparison(std::less{}),
                                             comparison(std::equal_to{}),
                                             comparison(std::less_equal{}),
                                             comparison(std::greater{}),
                                             comparison(std::not_equal_to{}),
                                             comparison(std::greater_equal{})};
    form.mode = decoder.choose({"and", "or", "xor"});
    return decoder.emit(handlers[take_comparison(decoder)], words);
  }
  if (name == "set") {
    form.source = decoder.take_type();
    form.mode = take_comparison(decoder);
    return decoder.emit(SCALAR(-compare(f.mode, f.source.rank(a), f.source.rank(b))), 2);
  }
  if (name == "cvt") {
    form.source = decoder.take_type();
    if (decoder.take("sat")) return decoder.emit(SCALAR(clamp_to(t, exact(f.source, a))));
    return decoder.emit(VECTOR(t.widen(f.source.widen(a))), type.bits > form.source.bits ? 0.5 : 0);
  }
  form.flag = name == "addc" || name == "subc" || name == "madc";
  form.saturate = decoder.take("cc");
  if (form.saturate || form.flag) {
    form.mode =
        name.starts_with("mad") ? 2 + decoder.choose({"lo", "hi"}) : name.starts_with("sub");
    return decoder.emit(with_carry, words);
  }
  if (name == "add" || name == "sub") {
    form.mode = name == "add" ? 1 : -1;
    if (decoder.take("sat"))
      return decoder.emit(SCALAR(clamp_to(t, exact(t, a) + f.mode * exact(t, b))), 4);
    return decoder.emit(name == "add" ? VECTOR(a + b) : VECTOR(a - b), words * 0.8);
  }
  if (name == "mul" || name == "mad" || name == "mul24" || name == "mad24")
    return decode_multiply(decoder);
  if (name == "min" || name == "max") {
    form.flag = name == "max";
    if (decoder.take("relu"))
      return decoder.emit(SCALAR(rectify(t, (t.rank(a) < t.rank(b)) == f.flag ? b : a)));
    return decoder.emit(form.flag ? VECTOR(std::max(t.rank(a), t.rank(b)) ^ t.sign)
                                  : VECTOR(std::min(t.rank(a), t.rank(b)) ^ t.sign),
                        words * words);
  }
  if (name == "div" || name == "rem") {
    const float slots = (decoder.is_immediate(2) ? 4 : 20) * words * words;
    return decoder.emit(name == "div" ? SCALAR(b & t.mask ? exact(t, a) / exact(t, b) : -1)
                                      : SCALAR(b & t.mask ? exact(t, a) % exact(t, b) : a),
                        slots);
  }
  if (name == "shl")
    return decoder.emit(VECTOR((b & 0xffffffc0) != 0 ? 0 : a << (b & 63)),
                        decoder.is_immediate(2) ? words / 2 : words);
  if (name == "shr" && type.sign != 0)
    return decoder.emit(VECTOR(i64(t.widen(a)) >> std::min<u64>(b & 0xffffffff, 63)), words);
  if (name == "shr")
    return decoder.emit(VECTOR((b & 0xffffffc0) != 0 ? 0 : (a & t.mask) >> (b & 63)), words);
  if (name == "shf") {
    const bool left = decoder.choose({"l", "r"}) == 0,
               clamp = decoder.choose({"clamp", "wrap"}) == 0;
    form.offset = clamp ? 0xffffffff : 31;
    return decoder.emit(left ? VECTOR(join(a, b) << std::min<u64>(c & f.offset, 32) >> 32)
                             : VECTOR(join(a, b) >> std::min<u64>(c & f.offset, 32)));
  }
  if (name == "bmsk" || name == "szext") {
    form.offset = decoder.choose({"clamp", "wrap"}) == 0 ? 0xffffffff : 31;
    return decoder.emit(name == "bmsk"
                            ? SCALAR(insert_field(~u64{0}, 0, a & f.offset, b & f.offset))
                            : SCALAR(extract_field(t, a, 0, b & f.offset)));
  }
  if (name == "slct")
    return decoder.take_type().kind == 's' && decoder.emit(SCALAR(int(c) >= 0 ? a : b), 2);
  form.flag = name == "bfind" && decoder.take("shiftamt");
  static const std::map<std::string, std::pair<Handler, float>> plain = {
      {"and", {VECTOR(a & b), 0.8}},
      {"or", {VECTOR(a | b), 0.8}},
      {"xor", {VECTOR(a ^ b), 0.8}},
      {"not", {VECTOR(~a), 0.3}},
      {"neg", {VECTOR(-a), 0.5}},
      {"cnot", {SCALAR((a & t.mask) == 0), 2}},
      {"abs", {VECTOR(a & t.sign ? -a : a), 1}},
      {"sad", {SCALAR(c + (t.rank(a) < t.rank(b) ? b - a : a - b)), 1}},
      {"lop3", {VECTOR(look_up(a, b, c, d)), 1}},
      {"prmt", {VECTOR(permute(join(a, b), c)), 1}},
      {"popc", {SCALAR(std::popcount(a & t.mask)), 2}},
      {"clz", {SCALAR(t.bits - std::bit_width(a & t.mask)), 2}},
      {"bfind", {SCALAR(find_top_bit(f, a)), 2}},
      {"brev", {SCALAR(reverse_bits(a) >> (64 - t.bits)), 2}},
      {"fns", {SCALAR(find_nth_bit(a, b & 31, c)), 30}},
      {"bfe", {SCALAR(extract_field(t, a, b & 0xff, c & 0xff)), 1.5}},
      {"bfi", {SCALAR(insert_field(a, b, c & 0xff, d & 0xff)), 1}}};
  return decoder.emit(plain.at(name).first, plain.at(name).second * words);
}

}  // namespace ptxsim
