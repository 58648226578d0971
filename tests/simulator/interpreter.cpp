#include "interpreter.hpp"

#include <algorithm>
#include <numeric>
#include <random>

#include "memory.hpp"
#include "settings.hpp"

namespace ptxsim {
namespace {

using Group = Warp::Group;

constexpr u32 kPollsBeforeYield = 1024;

/// CUB's blocks wait for those before them, as a GPU starts blocks in order. So they are shuffled
/// only among this many, which run together.
constexpr u64 kLibraryWave = 4;

/// Puts numbers in the order that the settings ask for.
template <class Numbers>
void arrange(Numbers begin, Numbers end) {
  static std::minstd_rand random(settings().shuffle);
  std::iota(begin, end, 0);
  if (settings().shuffle != 0) std::shuffle(begin, end, random);
}

u64 coordinate(const std::array<u32, 3>& size, u64 number, int axis) {
  for (int inner = 0; inner < axis; ++inner) number /= size[inner];
  return number % size[axis];
}

void set_special(Warp& warp, u32 number, const std::string& name) {
  const Launch& launch = *warp.launch;
  const int axis = name.back() - 'x';
  const auto all = [&](u64 value) { warp.write(number, [&](u64) { return value; }); };
  if (name.starts_with("%tid.")) {
    const bool flat = launch.threads() == launch.block[0];
    return warp.write(number, [&](u64 lane) {
      const u64 thread = warp.index * 32 + lane;
      return flat ? (axis == 0 ? thread : 0) : coordinate(launch.block, thread, axis);
    });
  }
  if (name.starts_with("%ntid.")) return all(launch.block[axis]);
  if (name.starts_with("%ctaid.")) return all(coordinate(launch.grid, warp.block->number, axis));
  if (name.starts_with("%nctaid.")) return all(launch.grid[axis]);
  if (name == "%laneid") return warp.write(number, [](u64 lane) { return lane; });
  if (name == "%lanemask_eq") return warp.write(number, [](u64 lane) { return u64{1} << lane; });
  if (name == "%lanemask_lt")
    return warp.write(number, [](u64 lane) { return ~(~u64{0} << lane); });
  if (name == "%lanemask_le")
    return warp.write(number, [](u64 lane) { return ~(~u64{1} << lane); });
  if (name == "%lanemask_ge") return warp.write(number, [](u64 lane) { return ~u64{0} << lane; });
  if (name == "%lanemask_gt") return warp.write(number, [](u64 lane) { return ~u64{1} << lane; });
  if (name == "%warpid") return all(warp.index);
  if (name == "%smid") return all(warp.block->number % gpu().multiprocessors);
  if (name == "%nsmid") return all(gpu().multiprocessors);
  if (name == "%dynamic_smem_size") return all(launch.dynamic_shared);
  stop("the special register " + name + " is not implemented");
}

void start_block(Block& block, Launch& launch, u64 number) {
  static std::uint16_t identity = 0;
  const Program& program = *launch.program;
  block.number = number;
  block.live = launch.threads();
  block.barriers = {};
  block.cost = {};
  block.shared.assign(program.shared_bytes + launch.dynamic_shared, kPoison);
  block.uses.assign(launch.strict ? block.shared.size() : 0, {});
  block.accesses = block.synchronised = 0;
  block.warps.resize(std::max<u64>(block.warps.size(), (block.live + 31) / 32));
  for (u32 index = 0; index * 32 < block.live; ++index) {
    Warp& warp = block.warps[index];
    warp.mask = ~0u;
    if (warp.registers.empty()) {
      Register poison;
      std::ranges::fill(poison.lanes, u64{0x0101010101010101} * kPoison);
      warp.registers.resize(program.registers, poison);
      warp.status.resize(program.registers);
      for (const auto& [holder, bits] : program.constants) {
        std::ranges::fill(warp.registers[holder].lanes, bits);
        warp.status[holder].predicate = bits != 0 ? ~0u : 0;
      }
    }
    warp.frames.assign(32 * program.frame_bytes, kPoison);
    warp.block = &block;
    warp.launch = &launch;
    warp.index = index;
    warp.identity = identity = identity % 0xffff + 1;
    warp.clock = block.start;
    warp.polls = warp.synchronised = 0;
    warp.live = ~0u >> (32 - std::min(32u, block.live - index * 32));
    warp.groups = {{0, warp.live}};
    for (const auto& [holder, name] : program.specials) set_special(warp, holder, name);
  }
}

void release_barrier_if_full(Block& block, u32 number) {
  Block::Barrier& barrier = block.barriers[number];
  if (barrier.arrived == 0 ||
      barrier.arrived < (barrier.expected > 0 ? barrier.expected : block.live))
    return;
  for (Warp& warp : block.warps) {
    for (Group& group : warp.groups) {
      if (group.state != Group::kAtBarrier) continue;
      const Instruction& in = warp.launch->program->code[group.address];
      if (warp[in.from[0]][std::countr_zero(group.lanes)] % 16 != number) continue;
      warp.mask = group.lanes;
      if (in.form.mode == kCount) warp.write(in.to[0], [&](u64) { return barrier.ones; });
      if (in.form.mode == kAll)
        warp.write_predicate(in.to[0], barrier.ones == barrier.arrived ? ~0u : 0);
      if (in.form.mode == kAny) warp.write_predicate(in.to[0], barrier.ones > 0 ? ~0u : 0);
      warp.clock = std::max(warp.clock, barrier.clock + kBarrierCycles);
      group = {group.address + 1, group.lanes};
    }
  }
  barrier = {};
  block.synchronised = block.accesses;
}

void arrive(Warp& warp, const Instruction& in, u32 address, u32 lanes) {
  const int lane = std::countr_zero(lanes);
  const u32 number = warp[in.from[0]][lane] % 16;
  Block::Barrier& barrier = warp.block->barriers[number];
  barrier.expected = warp[in.from[1]][lane];
  barrier.arrived += std::popcount(lanes);
  barrier.ones += std::popcount(lanes & (warp.predicate(in.from[2]) ^ in.form.negate));
  barrier.clock = std::max(barrier.clock, warp.clock);
  warp.groups.push_back({address, lanes, Group::kAtBarrier});
  release_barrier_if_full(*warp.block, number);
}

/// The live threads that the `lanes` at a collective name in their member masks.
u32 members(Warp& warp, const Instruction& in, u64 lanes) {
  u64 named = 0;
  for (u64 lane = 0; lane < 32; ++lane) named |= warp[in.from[4]][lane] & -(lanes >> lane & 1);
  return named & warp.live;
}

/// Removes the groups that are in this state at this address, and returns their lanes.
u32 gather(Warp& warp, u32 address, Group::State state) {
  u32 lanes = 0;
  std::erase_if(warp.groups, [&](const Group& group) {
    return group.address == address && group.state == state && (lanes |= group.lanes);
  });
  return lanes;
}

u32 lowest_ready(const Warp& warp) {
  u32 lowest = ~0u;
  for (const Group& group : warp.groups) {
    if (group.state == Group::kReady) lowest = std::min(lowest, group.address);
  }
  return lowest;
}

void copy_lanes(Warp& warp, u32 target, u32 source) {
  warp.write(target, [&](u64 lane) { return warp[source][lane]; });
  warp.write_predicate(target, warp.predicate(source));
}

/// Runs a collective whose missing members have exited, or wait at others of its kind elsewhere.
/// The operands of all these collectives meet in spare registers.
bool join_collectives(Warp& warp, const Group& first) {
  const auto& code = warp.launch->program->code;
  Instruction joint = code[first.address];
  std::vector<Group*> parts;
  u32 present = 0;
  for (u32 missing = first.lanes; missing != 0; missing &= ~present) {
    const auto part = std::ranges::find_if(
        warp.groups, [&](const Group& group) { return (group.lanes & missing) != 0; });
    const Instruction& in = code[part->address];
    if (part->state != Group::kAtCollective || in.run != joint.run ||
        in.form.mode != joint.form.mode)
      return false;
    parts.push_back(&*part);
    present |= part->lanes;
    missing |= members(warp, in, part->lanes);
  }
  joint.from = {kSpare, kSpare + 1, kSpare + 2, kSpare + 3, kSpare + 4};
  joint.to = {kSpare + 5, kSpare + 6};
  for (const Group* part : parts) {
    const Instruction& in = code[part->address];
    warp.mask = part->lanes;
    for (int index = 0; index < 5; ++index) copy_lanes(warp, joint.from[index], in.from[index]);
    warp.write_predicate(kSpare, warp.predicate(kSpare) ^ in.form.negate ^ joint.form.negate);
  }
  warp.mask = present;
  joint.run(warp, joint);
  for (Group* part : parts) {
    warp.mask = part->lanes;
    for (int index = 0; index < 2; ++index)
      copy_lanes(warp, code[part->address].to[index], joint.to[index]);
    *part = {part->address + 1, part->lanes};
  }
  return true;
}

bool wake_collectives(Warp& warp) {
  return std::ranges::any_of(warp.groups, [&](const Group& group) {
    return group.state == Group::kAtCollective && join_collectives(warp, group);
  });
}

/// Runs one group until it waits, splits or passes another. Within a basic block the model lets
/// each instruction start once its operands are ready; a branch waits for all before it to start.
void run_group(Warp& warp, u32 address) {
  Program& program = *warp.launch->program;
  const Instruction* const code = program.code.data();
  Status* const status = warp.status.data();
  u32 lanes = gather(warp, address, Group::kReady);
  const u32 rival = lowest_ready(warp);
  double clock = warp.clock, latest = clock;
  for (;;) {
    const Instruction& in = code[address];
    const u32 mask = lanes & (status[in.guard].predicate ^ in.guard_flip);
    const double start =
        std::max(std::max(std::max(status[in.from[0]].ready, status[in.from[1]].ready),
                          std::max(status[in.from[2]].ready, status[in.guard].ready)),
                 clock);
    if (in.slots > 0) latest = std::max(latest, start);
    if (in.control <= Control::kCollective) [[likely]] {
      if (in.control == Control::kCollective && (members(warp, in, mask) & ~lanes) != 0) {
        const u32 waiting = gather(warp, address, Group::kAtCollective);
        lanes |= waiting;
        if (waiting != 0) continue;
        warp.clock = std::max(clock, latest);
        return warp.groups.push_back({address, lanes, Group::kAtCollective});
      }
      clock += kCyclesPerSlot * in.slots;
      if (mask != 0) {
        warp.mask = mask;
        warp.latency = in.latency;
        in.run(warp, in);
        const double ready = status[in.to[0]].ready = start + warp.latency;
        for (int part = 1; part < 4 && in.to[part] != kSink; ++part)
          status[in.to[part]].ready = ready;
      }
      ++address;
      continue;
    }
    if (in.slots > 0) clock = std::max(clock, latest) + kBranchCycles;
    warp.clock = clock;
    if (in.control == Control::kBarrier) {
      if (mask != lanes) warp.groups.push_back({address + 1, lanes & ~mask});
      if (mask != 0) arrive(warp, in, address, mask);
      return;
    }
    Stretch& stretch = program.stretches[in.stretch];
    const int threads = std::popcount(lanes);
    ++stretch.warps;
    stretch.threads += threads;
    warp.block->cost.slots += stretch.slots;
    warp.launch->counters[kWarpInstructions] += stretch.instructions;
    warp.launch->counters[kThreadInstructions] += stretch.instructions * threads;
    if (in.control == Control::kExit) {
      warp.live &= ~lanes;
      warp.block->live -= threads;
      for (u32 number = 0; number < 16; ++number) release_barrier_if_full(*warp.block, number);
      return;
    }
    if (mask != 0 && mask != lanes) {
      warp.groups.push_back({in.taken, mask});
      return warp.groups.push_back({in.untaken, lanes & ~mask});
    }
    const u32 next = mask != 0 ? in.taken : in.untaken;
    if (next <= address && warp.polls >= kPollsBeforeYield) {
      warp.polls = 0;
      return warp.groups.push_back({next, lanes, Group::kYielded});
    }
    if (next >= rival) return warp.groups.push_back({next, lanes});
    address = next;
  }
}

/// Gives each warp a turn.
void step_block(Block& block) {
  bool moved = false;
  std::array<u32, 32> order;
  arrange(order.begin(), order.begin() + block.warps.size());
  for (u64 turn = 0; turn < block.warps.size(); ++turn) {
    Warp& warp = block.warps[order[turn]];
    for (Group& group : warp.groups) {
      if (group.state == Group::kYielded) group.state = Group::kReady;
    }
    while (lowest_ready(warp) != ~0u || wake_collectives(warp)) {
      run_group(warp, lowest_ready(warp));
      moved = true;
    }
  }
  for (const Warp& warp : block.warps) {
    if (moved || warp.groups.empty()) continue;
    warp.fault(warp.launch->program->code[warp.groups[0].address],
               std::countr_zero(warp.groups[0].lanes),
               "deadlock: the other threads never reach this barrier or collective");
  }
}

void finish_block(Block& block, Launch& launch) {
  double end = block.start;
  for (const Warp& warp : block.warps) end = std::max(end, warp.clock);
  block.cost.path_cycles = end - block.start;
  block.start = end + 1e4;  // By then no register of this block is still awaited.
  launch.costs.push_back(block.cost);
  launch.counters[kIssueSlots] += block.cost.slots;
  launch.counters[kL1Cycles] += block.cost.l1_cycles;
}

}  // namespace

void Warp::fault(const Instruction& in, int lane, const std::string& what) const {
  stop(format("%s\n  kernel %s, block %lu, thread %u\n  %s %s", what.c_str(),
              short_name(launch->program->name).c_str(), block->number, index * 32 + lane,
              std::string(in.statement->text).c_str(), in.statement->line.c_str()));
}

bool run_some(Launch& launch) {
  static auto& kept = *new std::map<const Program*, std::vector<Block>>;
  const bool in_waves = launch.program->from_library && settings().shuffle != 0;
  const u64 first = launch.costs.size();
  if (first == 0) {
    launch.strict = settings().strict && !launch.program->from_library;
    launch.counters[kLaunches] = 1;
    launch.counters[kThreads] = launch.blocks() * launch.threads();
    launch.order.resize(launch.blocks());
    arrange(launch.order.begin(), launch.order.end());
    if (in_waves) std::ranges::sort(launch.order);
    begin_caching(launch);
  }
  const u64 together = std::min(launch.blocks() - first, in_waves ? kLibraryWave : 1);
  std::vector<Block>& blocks = kept[launch.program];
  blocks.resize(std::max(blocks.size(), together));
  for (u64 index = 0; index < together; ++index)
    start_block(blocks[index], launch, launch.order[first + index]);
  std::vector<u32> turns(together);
  while (std::ranges::any_of(blocks, &Block::live)) {
    arrange(turns.begin(), turns.end());
    for (const u32 turn : turns) step_block(blocks[turn]);
  }
  for (u64 index = 0; index < together; ++index) finish_block(blocks[index], launch);
  return launch.costs.size() == launch.blocks();
}

}  // namespace ptxsim
