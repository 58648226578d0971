// Loads, stores and atomics: each is checked, counted, and passed through the model's caches.
#include <cstring>
#include <utility>

#include "decoder.hpp"
#include "memory.hpp"
#include "races.hpp"

namespace ptxsim {
namespace {

/// One instruction's access. Its addresses are turned, in place, into the host's.
struct Access {
  Access(Warp& warp, const Instruction& in, Kind kind, u64 bytes)
      : warp(warp), in(in), kind(kind), bytes(bytes) {}

  Warp& warp;
  const Instruction& in;
  Kind kind;
  u64 bytes;
  bool adjacent = false;  ///< The lanes are a run, and so are their addresses: a short cut.
  bool uniform = false;   ///< All lanes read one place, and only the first is resolved.
  Register places;

  [[noreturn]] void refuse(int lane, const char* problem, const std::string& where) const {
    warp.fault(
        in, lane,
        format("%s %s of %lu bytes: ", problem, kind == kRead ? "read" : "write", bytes) + where);
  }

  void check(u32 lanes, u64 size, const char* space) const {
    const u32 outside =
        lanes & mask_of([&](u64 lane) {
          return std::max(places.lanes[lane], places.lanes[lane] + bytes - 1) >= size;
        });
    for (const int lane : Lanes{outside}) {
      refuse(lane, "out-of-bounds",
             format("offset %ld of %lu bytes of %s memory", places.lanes[lane], size, space));
    }
  }

  template <class Moved>
  void move(u64 lanes, Moved moved) {
    PTXSIM_INDEPENDENT_LANES
    for (u64 lane = 0; lane < 32; ++lane) {
      places.lanes[lane] ^=
          (places.lanes[lane] ^ moved(lane, places.lanes[lane])) & -(lanes >> lane & 1);
    }
  }

  void move_into(u32 lanes, const std::vector<char>& space, u32 stride = 0) {
    move(lanes, [stride, base = reinterpret_cast<u64>(space.data())](u64 lane, u64 offset) {
      return base + lane * stride + offset;
    });
  }
};

// A cache is taken to hold a sector until as many others as fit have come in. Warps run one after
// another here but side by side on a GPU, so for a warp's private data the count is multiplied by
// the number of resident warps.
u32 l1_clock = 1 << 30, l2_clock = 1 << 30;

float pass_through_caches(const Access& access, Sector& sector) {
  static const Gpu& model = gpu();
  Launch& launch = *access.warp.launch;
  const u64 l1_age = l1_clock - sector.l1_stamp, l2_age = l2_clock - sector.l2_stamp;
  const bool seen = l1_age <= l1_clock - launch.l1_start;
  const bool own = seen && sector.owner == access.warp.identity;
  sector.owner = own || !seen ? access.warp.identity : 0;
  const bool in_l1 =
      seen && l1_age * (own ? launch.warps_on_multiprocessor : 1) < launch.l1_sectors;
  sector.l1_stamp = l1_clock += !in_l1;
  if (in_l1 && access.kind == kRead && !access.in.form.flag) return model.l1_cycles;
  launch.counters[kL2Sectors] += 1;
  // Each half of the L2 keeps its own copy of what its multiprocessors read.
  const bool in_l2 = l2_age * (own ? launch.warps_on_device : 1) < model.l2_bytes / 2 / 32;
  sector.l2_stamp = l2_clock += !in_l2;
  if (in_l2) return model.l2_cycles;
  launch.counters[access.kind == kWrite ? kDramWrites : kDramReads] += 1;
  return model.dram_cycles;
}

/// The sectors of one access, and the bytes used in each.
struct Footprint {
  std::array<Sector*, 32> sectors;
  std::array<u32, 32> used;
  u32 count = 0, lines = 0;
};

/// Returns false if a byte is out of bounds.
bool trace_run(Footprint& print, u64 begin, u64 end) {
  static Memory& device = memory();
  for (u64 at = begin, next; at < end; at = next) {
    next = std::min(end, (at | 31) + 1);
    Sector* const sector = print.sectors[print.count] = device.sector(at);
    if (sector == nullptr || (next - 1) % 32 >= sector->valid_bytes) return false;
    print.used[print.count++] = ((u64{1} << (next - at)) - 1) << at % 32;
  }
  print.lines = (end - 1) / 128 - begin / 128 + 1;
  return true;
}

void trace_lanes(Footprint& print, const Access& access, u32 lanes) {
  static Memory& device = memory();
  const u64 bytes = access.bytes;
  const u32 pattern = (u64{1} << bytes) - 1;
  u32 count = 0, place = 0, lines = 0, valid = 0, used = 0;
  u64 previous = ~access.places.lanes[std::countr_zero(lanes)];
  for (const int lane : Lanes{lanes}) {
    const u64 address = access.places.lanes[lane];
    if ((address ^ previous) >= 32) {
      Sector* const sector = device.sector(address);
      if (sector == nullptr) access.refuse(lane, "out-of-bounds", device.describe(address));
      place = sector->place;
      valid = sector->valid_bytes;
      if (place >= count || print.sectors[place] != sector) {
        print.sectors[place = sector->place = count++] = sector;
        print.used[place] = 0;
        lines += (address ^ previous) >= 128;
      }
      used = print.used[place];
      previous = address;
    }
    if (address % 32 + bytes > valid)
      access.refuse(lane, "out-of-bounds", device.describe(address));
    print.used[place] = used |= pattern << address % 32;
  }
  print.count = count;
  print.lines = lines;
}

void access_global(Access& access, u32 lanes) {
  static Memory& device = memory();
  Footprint print;
  const u64 first = access.places.lanes[std::countr_zero(lanes)];
  if (!access.adjacent || !trace_run(print, first, first + std::popcount(lanes) * access.bytes))
    trace_lanes(print, access, lanes);
  access.move(lanes, [&](u64, u64 address) { return device.bytes_of(address); });
  const auto& [sectors, used, count, lines] = print;
  Launch& launch = *access.warp.launch;
  float latency = 0;
  u32 bytes = 0, unwritten = 0;
  for (u32 index = 0; index < count; ++index) {
    bytes += std::popcount(used[index]);
    if (access.kind != kWrite) unwritten |= used[index] & ~sectors[index]->written;
    if (access.kind != kRead) sectors[index]->written |= used[index];
    latency = std::max(latency, pass_through_caches(access, *sectors[index]));
  }
  if (device.on_device(first) && (launch.reachable >> device.device_of(first) & 1) == 0)
    access.refuse(std::countr_zero(lanes), "another device's", device.describe(first));
  if (unwritten != 0 && launch.strict)
    access.refuse(std::countr_zero(lanes), "unwritten", "near " + device.describe(first));
  if (unwritten != 0 && launch.counters[kUnwrittenReads]++ == 0) {
    launch.first_unwritten_read =
        std::string(access.in.statement->text) + " " + access.in.statement->line;
  }
  launch.counters[kGlobalSectors] += count;
  launch.counters[kGlobalBytes] += bytes;
  if (access.kind == kUpdate) launch.counters[kL2Sectors] += std::popcount(lanes) - count;
  access.warp.block->cost.l1_cycles += lines;
  access.warp.latency = latency + 2 * lines;
}

void access_shared(Access& access, u32 lanes) {
  static std::array<u32, 1 << 16> seen;
  static u32 turn = 0;
  Block& block = *access.warp.block;
  access.check(lanes, block.shared.size(), "shared");
  if (access.warp.launch->strict)
    check_races(access.warp, access.in, access.kind, lanes, access.uniform, access.places,
                access.bytes);
  const int shift = std::max(2, std::countr_zero(access.bytes));
  const u32 banks = 128 >> shift, now = ++turn;
  std::array<u8, 32> load{};
  u32 distinct = 0;
  for (const int lane : Lanes{access.adjacent ? 0 : lanes}) {
    const u32 word = access.places.lanes[lane] >> shift;
    const bool fresh = std::exchange(seen[word], now) != now || access.kind == kUpdate;
    load[word & (banks - 1)] += fresh;
    distinct += fresh;
  }
  u8 passes = 0;
  for (const u8 each : load) passes = std::max(passes, each);
  const u8 fewest =
      ((access.adjacent ? std::popcount(lanes) * access.bytes : distinct << shift) + 127) / 128;
  passes = std::max(passes, fewest);
  access.warp.launch->counters[kSharedAccesses] += 1;
  access.warp.launch->counters[kBankConflicts] += passes - fewest;
  block.cost.l1_cycles += passes;
  access.warp.latency = std::max(access.warp.latency, kSharedCycles + 2 * (passes - 1));
  access.move_into(lanes, block.shared);
}

/// A GPU interleaves the threads' frames word by word. They are taken to stay in L1.
void access_local(Access& access, u32 lanes, bool counted) {
  Launch& launch = *access.warp.launch;
  access.check(lanes, launch.program->frame_bytes, "local");
  const u64 words = (access.bytes + 3) / 4;
  for (u32 left = counted ? lanes : 0; left != 0;) {
    const u64 word = access.places.lanes[std::countr_zero(left)] / 4;
    const u32 same =
        left & mask_of([&](u64 lane) { return access.places.lanes[lane] / 4 == word; });
    for (int shift = 0; shift < 32; shift += 8)
      launch.counters[kLocalSectors] += (same >> shift & 0xff) != 0 ? words : 0;
    launch.counters[kLocalBytes] += std::popcount(same) * access.bytes;
    access.warp.block->cost.l1_cycles += words;
    access.warp.latency = gpu().l1_cycles;
    left &= ~same;
  }
  access.move_into(lanes, access.warp.frames, launch.program->frame_bytes);
}

void access_space(Access& access, u32 lanes, Space space) {
  if (space == kShared) return access_shared(access, lanes);
  if (space == kLocal || space == kCallFrame) return access_local(access, lanes, space == kLocal);
  if (space == kGlobal) return access_global(access, lanes);
  if (space == kParameter) {
    access.check(lanes, access.warp.launch->parameters.size(), "parameter");
    return access.move_into(lanes, access.warp.launch->parameters);
  }
  for (const int lane : Lanes{lanes}) {
    u64& address = access.places.lanes[lane];
    if (memory().sector(address) == nullptr)
      access.refuse(lane, "out-of-bounds", memory().describe(address));
    address = memory().bytes_of(address);
  }
}

/// Returns true if all lanes read one place, and then resolves only the first.
bool locate(Access& access, Space space, u32 base, i64 offset) {
  Warp& warp = access.warp;
  u64* const at = access.places.lanes.data();
  const u64 *const bases = warp[base], active = warp.mask,
                   width = space == kShared ? 0xffffffff : ~u64{0};
  const int first = std::countr_zero(warp.mask);
  const u64 leading = (bases[first] + offset) & width;
  const u64 shift = std::countr_zero(access.bytes), origin = leading - (u64(first) << shift);
  u64 differing = 0, astray = 0;
  PTXSIM_INDEPENDENT_LANES
  for (u64 lane = 0; lane < 32; ++lane) {
    const u64 address = at[lane] = (bases[lane] + offset) & width;
    differing |= (address ^ leading) & -(active >> lane & 1);
    astray |= (address ^ (origin + (lane << shift))) & -(active >> lane & 1);
  }
  if (((leading | differing) & (access.bytes - 1)) != 0) {
    for (const int lane : Lanes{warp.mask}) {
      if (at[lane] % access.bytes != 0)
        access.refuse(lane, "misaligned", format("address %#lx", at[lane]));
    }
  }
  const bool in_frame = space == kLocal || space == kCallFrame || leading >> 56 == kLocal;
  const bool uniform = access.uniform = differing == 0 && access.kind == kRead && !in_frame;
  u32 lanes = uniform ? 1u << first : warp.mask;
  access.adjacent =
      uniform || (astray == 0 && !in_frame && std::has_single_bit((active >> first) + 1));
  while (space == kGeneric && lanes != 0) {
    const u64 top = at[std::countr_zero(lanes)] >> 56;
    const u32 same = differing >> 56 == 0
                         ? lanes
                         : lanes & mask_of([&](u64 lane) { return at[lane] >> 56 == top; });
    const Space found = window(Space(top)) != 0 ? Space(top) : kGlobal;
    if (found != kGlobal)
      access.move(same, [&](u64, u64 address) { return address - window(found); });
    access_space(access, same, found);
    lanes &= ~same;
  }
  if (lanes != 0) access_space(access, lanes, space);
  warp.polls += access.in.form.flag;
  return uniform;
}

template <class T>
void load(Warp& warp, const Instruction& in) {
  Access access{warp, in, kRead, sizeof(T) * in.form.count};
  const bool uniform = locate(access, in.form.space, in.from[0], in.form.offset);
  for (int part = 0; part < in.form.count; ++part) {
    const auto read = [&](int lane) { return u64(at<const T>(access.places.lanes[lane])[part]); };
    if (uniform) {
      warp.write(in.to[part], [value = read(std::countr_zero(warp.mask))](u64) { return value; });
    } else if (access.adjacent && warp.mask == ~0u && in.form.count == 1) {
      warp.write(in.to[0],
                 [run = at<const T>(access.places.lanes[0])](u64 lane) { return u64(run[lane]); });
    } else {
      u64* const target = warp[in.to[part]];
      for (const int lane : Lanes{warp.mask}) target[lane] = read(lane);
    }
  }
}

template <class T>
void store(Warp& warp, const Instruction& in) {
  Access access{warp, in, kWrite, sizeof(T) * in.form.count};
  locate(access, in.form.space, in.from[0], in.form.offset);
  for (int part = 0; part < in.form.count; ++part) {
    const u64* const values = warp[in.from[1 + part]];
    for (const int lane : Lanes{warp.mask}) at<T>(access.places.lanes[lane])[part] = values[lane];
  }
  warp.latency = 0;
}

void atomic(Warp& warp, const Instruction& in) {
  const Type& t = in.form.type;
  Access access{warp, in, kUpdate, u64(t.bits / 8)};
  locate(access, in.form.space, in.from[0], in.form.offset);
  warp.launch->counters[kAtomics] += std::popcount(warp.mask);
  for (const int lane : Lanes{warp.mask}) {
    void* const place = at<void>(access.places.lanes[lane]);
    u64 a = 0;
    std::memcpy(&a, place, access.bytes);
    const u64 b = warp[in.from[1]][lane] & t.mask, c = warp[in.from[2]][lane];
    const u64 sum =
        t.kind != 'f' ? a + b
        : t.bits == 32
            ? std::bit_cast<u32>(std::bit_cast<float>(u32(a)) + std::bit_cast<float>(u32(b)))
            : std::bit_cast<u64>(std::bit_cast<double>(a) + std::bit_cast<double>(b));
    const bool less = t.rank(a) < t.rank(b);
    const std::array<u64, 10> results = {sum,
                                         less ? a : b,
                                         less ? b : a,
                                         a & b,
                                         a | b,
                                         a ^ b,
                                         b,
                                         a == b ? c : a,
                                         a >= b ? 0 : a + 1,
                                         a == 0 || a > b ? b : a - 1};
    std::memcpy(place, &results[in.form.mode], access.bytes);
    warp[in.to[0]][lane] = a;
  }
}

/// cp.async, done at once. `count` bytes are written, of which the third operand says how many are
/// read.
void copy_to_shared(Warp& warp, const Instruction& in) {
  Access target{warp, in, kWrite, u64(in.form.count)}, source{warp, in, kRead, u64(in.form.count)};
  locate(target, kShared, in.from[0], in.form.offset);
  for (const int lane : Lanes{warp.mask})
    std::memset(at<void>(target.places.lanes[lane]), 0, target.bytes);
  warp.mask &= mask_of([&](u64 lane) { return u32(warp[in.from[2]][lane]) != 0; });
  const bool uniform = warp.mask != 0 && locate(source, kGlobal, in.from[1], in.form.mode);
  for (const int lane : Lanes{warp.mask}) {
    std::memcpy(at<void>(target.places.lanes[lane]),
                at<void>(source.places.lanes[uniform ? std::countr_zero(warp.mask) : lane]),
                std::min<u64>(u32(warp[in.from[2]][lane]), target.bytes));
  }
}

Space take_space(Decoder& decoder) {
  constexpr std::array kSpaces = {kGeneric, kGlobal,    kShared,  kShared,
                                  kLocal,   kParameter, kConstant};
  return kSpaces[1 +
                 decoder.choose({"global", "shared", "shared::cta", "local", "param", "const"})];
}

bool decode_copy(Decoder& decoder) {
  Instruction& out = decoder.out;
  if (!decoder.take("async")) return false;
  if (decoder.choose({"commit_group", "wait_group", "wait_all"}) >= 0) {
    out.from[0] = kSharedOrder;
    return (out.run = [](Warp&, const Instruction&) {});
  }
  if (decoder.choose({"ca", "cg"}) < 0) return false;
  decoder.choose({"shared", "shared::cta"});
  decoder.take("global");
  out.form.offset = decoder.operand(0).offset;
  out.form.mode = decoder.operand(1).offset;
  out.form.count = literal(decoder.operand(2).items[0]);
  out.from = {decoder.value(decoder.operand(0).items[0]),
              decoder.value(decoder.operand(1).items[0]),
              decoder.value(decoder.statement.operands.back().items[0])};
  out.to[0] = kSharedOrder;
  return (out.run = copy_to_shared);
}

}  // namespace

void begin_caching(Launch& launch) {
  const u64 warps = (launch.threads() + 31) / 32, count = gpu().multiprocessors;
  const u64 blocks = std::min<u64>(launch.resident, (launch.blocks() + count - 1) / count);
  launch.l1_start = ++l1_clock;
  launch.l1_sectors =
      (gpu().l1_bytes - launch.resident * (launch.program->shared_bytes + launch.dynamic_shared)) /
      32;
  launch.warps_on_multiprocessor = blocks * warps;
  launch.warps_on_device = std::min(launch.blocks(), blocks * count) * warps;
}

bool decode_memory(Decoder& decoder) {
  const std::string& name = decoder.name;
  Instruction& out = decoder.out;
  Form& form = out.form;
  if (name == "cp") return decode_copy(decoder);
  if (name == "cvta") {
    form.offset = window(take_space(decoder)) * (decoder.take("to") ? -1 : 1);
    form.type = decoder.take_type();
    return decoder.emit(VECTOR(a + f.offset), form.offset != 0);
  }
  if (name == "isspacep") {
    form.offset = window(take_space(decoder));
    return decoder.emit([](Warp& warp, const Instruction& in) {
      warp.write_predicate(in.to[0], mask_of([&](u64 lane) {
                             return (warp[in.from[0]][lane] ^ in.form.offset) >> 56 == 0;
                           }));
    });
  }
  const bool reads = name == "ld" || name == "ldu", returns = reads || name == "atom";
  if (!returns && name != "st" && name != "red") return false;
  const Operand& address = decoder.operand(returns);
  form.type = decoder.take_type();
  form.space = take_space(decoder);
  form.count = 2 << (1 + decoder.choose({"v2", "v4"})) >> 1;
  form.offset = address.offset;
  // `flag`: the access goes past L1, and may be a wait for another thread.
  form.flag =
      decoder.choose({"volatile", "relaxed", "acquire", "release", "acq_rel", "cg", "cv"}) >= 0;
  const bool unchanging = decoder.take("nc") || form.space == kParameter || form.space == kConstant;
  decoder.choose({"weak", "cta", "gpu", "sys", "ca", "cs", "lu", "wb", "wt"});
  std::erase_if(decoder.modifiers, [](const auto& word) {
    return word.starts_with("L1::") || word.starts_with("L2::");
  });
  if (form.space == kParameter && decoder.in_call_frame(address.items[0])) form.space = kCallFrame;
  if (form.space == kParameter || form.space == kCallFrame) out.slots = 0;

  u64 written = 0, read = 1;
  out.from[0] = decoder.value(address.items[0]);
  for (const Operand& operand : decoder.statement.operands) {
    if (&operand == &address) continue;
    for (const std::string& item : operand.items) {
      (&operand < &address ? out.to.at(written++) : out.from.at(read++)) = decoder.value(item);
    }
  }
  const u32 order = form.space == kShared ? kSharedOrder : kGlobalOrder;
  const int size = std::countr_zero(u32(form.type.bits << form.type.packed) / 8);
  if (reads) {
    constexpr std::array<Handler, 8> kLoads = {
        load<u8>,          load<std::uint16_t>, load<u32>, load<u64>,
        load<std::int8_t>, load<std::int16_t>,  load<int>, load<i64>};
    if (!unchanging) out.from[1] = order;
    out.run = kLoads[(form.type.kind == 's' ? 4 : 0) + size];
  } else if (name == "st") {
    constexpr std::array<Handler, 4> kStores = {store<u8>, store<std::uint16_t>, store<u32>,
                                                store<u64>};
    if (form.space != kCallFrame) out.to[0] = order;
    out.run = kStores[size];
  } else {
    form.mode =
        decoder.choose({"add", "min", "max", "and", "or", "xor", "exch", "cas", "inc", "dec"});
    form.flag = true;
    out.run = atomic;
    if (form.mode < 0 || form.count > 1 || (form.type.kind == 'f' && form.type.bits == 16))
      throw std::out_of_range(name);
  }
  return true;
}

}  // namespace ptxsim
