// f16, f16x2, f32 and f64. The approximate instructions are computed exactly.
#include <cfenv>
#include <cmath>

#include "decoder.hpp"

namespace ptxsim {
namespace {

using Real = long double;  // Holds every 64-bit integer.

double to_real(const Form& f, const Type& t, u64 bits) {
  if (t.bits == 64) return std::bit_cast<double>(bits);
  if (t.bits == 16) return std::bit_cast<_Float16>(std::uint16_t(bits));
  const float value = std::bit_cast<float>(u32(bits));
  return f.flag && std::fpclassify(value) == FP_SUBNORMAL ? std::copysign(0.0f, value) : value;
}

template <class Number>
u64 to_bits(const Form& f, Number value) {
  if (f.saturate) value = value > 0 ? std::min<Number>(value, 1) : 0;
  if (f.type.bits == 64) return std::bit_cast<u64>(double(value));
  if (f.type.bits == 16) return std::bit_cast<std::uint16_t>(_Float16(value));
  return std::bit_cast<u32>(float(to_real(f, f.type, std::bit_cast<u32>(float(value)))));
}

struct Rounding {
  explicit Rounding(int mode) : mode(mode) {
    if (mode > 0) std::fesetround(mode == 1 ? FE_TOWARDZERO : mode == 2 ? FE_DOWNWARD : FE_UPWARD);
  }
  ~Rounding() {
    if (mode > 0) std::fesetround(FE_TONEAREST);
  }
  int mode;
};

template <class Operation>
Handler arithmetic(Operation) {
  return [](Warp& warp, const Instruction& in) {
    const Form& f = in.form;
    const Rounding rounding(f.mode);
    for (const int lane : Lanes{warp.mask}) {
      u64 result = 0;
      for (int shift = 0; shift <= 16 * f.type.packed; shift += 16) {
        const auto read = [&](int index) {
          return to_real(f, f.type, warp[in.from[index]][lane] >> shift);
        };
        result |= to_bits(f, Operation{}(read(0), read(1), read(2), f.type.bits)) << shift;
      }
      warp[in.to[0]][lane] = result;
    }
  };
}

#define REAL(...)                                                                                \
  arithmetic([]([[maybe_unused]] double a, [[maybe_unused]] double b, [[maybe_unused]] double c, \
                [[maybe_unused]] int bits) -> double { return __VA_ARGS__; })

/// The maximum of two pairs of halves. Numbers that are not negative order as their bits do, and
/// kernels use that to compare integers, so it has a faster form.
void larger_halves(Warp& warp, const Instruction& in) {
  const u64 *first = warp[in.from[0]], *second = warp[in.from[1]];
  const auto unusual = [](u64 bits) { return (bits | (bits + 0x04000400)) & 0x80008000; };
  if ((warp.mask &
       mask_of([&](u64 lane) { return (unusual(first[lane]) | unusual(second[lane])) != 0; })) != 0)
    return REAL(std::fmax(a, b))(warp, in);
  warp.write(in.to[0], [=](u64 lane) {
    return std::max<u32>(first[lane] & 0xffff, second[lane] & 0xffff) |
           std::max<u32>(first[lane] & 0xffff0000, second[lane] & 0xffff0000);
  });
}

/// `f.count` is set if the conversion rounds to a whole number.
u64 convert(const Form& f, u64 a) {
  const Rounding rounding(f.mode);
  volatile Real value = f.source.kind == 'f' ? Real(to_real(f, f.source, a))
                        : f.source.sign != 0 ? Real(i64(f.source.widen(a)))
                                             : Real(a & f.source.mask);
  if (f.count != 0) value = std::nearbyint(value);
  if (f.type.kind == 'f') {
    const volatile u64 bits = to_bits<Real>(f, value);
    return bits;
  }
  if (std::isnan(value)) return 0;
  const Real kept = std::clamp<Real>(+value, -Real(f.type.sign), Real(f.type.mask - f.type.sign));
  return kept < 0 ? u64(i64(kept)) : u64(kept);
}

/// Whether a comparison holds. `f.offset` has a bit each for less, equal, greater and unordered.
bool holds(const Form& f, u64 first, u64 second) {
  const double a = to_real(f, f.source, first), b = to_real(f, f.source, second);
  return f.offset >> (a < b ? 0 : a == b ? 1 : a > b ? 2 : 3) & 1;
}

u64 truth(const Form& f, u64 a, u64 b) {
  const u64 one = f.type.kind == 'f' ? to_bits(f, 1.0) : f.source.packed ? 0xffff : ~u64{0};
  return holds(f, a, b) * one | (f.source.packed && holds(f, a >> 16, b >> 16)) * one << 16;
}

void compare(Warp& warp, const Instruction& in) {
  const auto half = [&](int shift) {
    return mask_of([&](u64 lane) {
      return holds(in.form, warp[in.from[0]][lane] >> shift, warp[in.from[1]][lane] >> shift);
    });
  };
  set_predicates(warp, in, half(0));
  if (in.form.source.packed) warp.write_predicate(in.to[1], half(16));
}

}  // namespace

bool decode_float(Decoder& decoder) {
  const std::string& name = decoder.name;
  Form& form = decoder.out.form;
  form.source = form.type = decoder.take_type();
  form.flag = decoder.take("ftz");
  form.saturate = decoder.take("sat");
  form.mode = decoder.choose({"rn", "rz", "rm", "rp"});
  const bool fast = decoder.choose({"approx", "full"}) >= 0;
  if (name == "cvt") {
    form.source = decoder.take_type();
    const int whole = decoder.choose({"rni", "rzi", "rmi", "rpi"});
    form.count = whole >= 0;
    form.mode = std::max(form.mode, whole);
    return decoder.emit(
        form.type.packed ? SCALAR(convert(f, a) << 16 | convert(f, b)) : SCALAR(convert(f, a)), 2);
  }
  if (name == "setp" || name == "set") {
    if (name == "set") form.source = decoder.take_type();
    form.offset = 1 + decoder.choose({"lt", "eq", "le", "gt", "ne", "ge", "num", "nan", "ltu",
                                      "equ", "leu", "gtu", "neu", "geu"});
    if (name == "set") return form.source.kind == 'f' && decoder.emit(SCALAR(truth(f, a, b)));
    if (!form.source.packed) form.mode = decoder.choose({"and", "or", "xor"});
    return decoder.emit(compare);
  }
  if (name == "max" && form.type.packed) return decoder.emit(larger_halves);
  static const std::map<std::string, std::pair<Handler, float>> operations = {
      {"add", {REAL(a + b), 1}},
      {"sub", {REAL(a - b), 1}},
      {"mul", {REAL(a * b), 1}},
      {"fma", {REAL(bits == 32 ? std::fmaf(a, b, c) : std::fma(a, b, c)), 1}},
      {"min", {REAL(std::fmin(a, b)), 1}},
      {"max", {REAL(std::fmax(a, b)), 1}},
      {"neg", {REAL(-a), 0.5}},
      {"abs", {REAL(std::fabs(a)), 0.5}},
      {"copysign", {REAL(std::copysign(b, a)), 1}},
      {"div", {REAL(a / b), 10}},
      {"rcp", {REAL(1 / a), 8}},
      {"sqrt", {REAL(std::sqrt(a)), 8}},
      {"rsqrt", {REAL(1 / std::sqrt(a)), 8}},
      {"ex2", {REAL(std::exp2(a)), 4}},
      {"lg2", {REAL(std::log2(a)), 4}},
      {"sin", {REAL(std::sin(a)), 4}},
      {"cos", {REAL(std::cos(a)), 4}},
      {"tanh", {REAL(std::tanh(a)), 4}}};
  const auto [run, slots] = operations.at(name == "mad" ? "fma" : name);
  return decoder.emit(run, (fast ? 4 : slots) * (form.type.bits == 64 ? 2 : 1));
}

}  // namespace ptxsim
