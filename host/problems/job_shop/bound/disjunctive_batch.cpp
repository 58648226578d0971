// `deduce_for` of disjunctive.hpp, with a lane for each subject. Lanes hold the operations in their
// own order, and one pass takes them through their rivals by rising head.
#include "kernels/models/job_shop/disjunctive_lanes.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/problems/job_shop/bound/disjunctive_batch.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace stagewise::detail::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// The rules for one machine, with `kPlanes` values for each operation's earlier rivals, which may
/// be none.
template <class Value, bool kNotLast, int kPlanes>
class MachineRules {
 public:
  HWY_INLINE MachineRules(const MachineLanes<Value>& machine, int limit)
      : machine_(machine), limit_(limit) {}

  HWY_INLINE int run(Raises<Value>& heads, Raises<Value>& tails) {
    for (int first = 0; first < machine_.size; first += lanes()) rank(first);
    for (int place = 0; place < machine_.size; ++place)
      by_head_[rank_[place]] = static_cast<std::uint8_t>(place);
    heads.times = {};
    int bound = 0;
    for (int first = 0; first < machine_.size && bound <= limit_; first += lanes())
      bound = std::max(bound, pass(first, heads, tails));
    if (bound > limit_) heads.raised = tails.raised = 0;
    return bound;
  }

 private:
  /// Few machines have more operations waiting, and wider vectors can slow the clock.
  static constexpr int kWidest = MachineLanes<Value>::kWidest;
  static constexpr int kBits = 8 * sizeof(Value);
  using Tag = hn::CappedTag<Value, kWidest>;
  using Lanes = hn::Vec<Tag>;
  using Mask = hn::Mask<Tag>;

  static HWY_INLINE int lanes() { return static_cast<int>(hn::Lanes(Tag())); }
  static HWY_INLINE Lanes all(int value) { return hn::Set(Tag(), static_cast<Value>(value)); }
  static HWY_INLINE Lanes read(const Value* cells) { return hn::LoadU(Tag(), cells); }
  static HWY_INLINE Lanes minus_ones(Mask where) { return hn::VecFromMask(Tag(), where); }
  static HWY_INLINE Value largest(Lanes values) {
    return hn::GetLane(hn::MaxOfLanes(Tag(), values));
  }
  HWY_INLINE Mask used(int first) const { return hn::FirstN(Tag(), machine_.size - first); }

  /// Counts the operations with a lower head, and notes the rivals that must come before.
  HWY_INLINE void rank(int first) {
    const Lanes head = read(machine_.head + first);
    const Lanes room = hn::Sub(hn::Sub(all(limit_), head), read(machine_.duration + first));
    const Lanes position = hn::Iota(Tag(), first);
    Lanes count = hn::Zero(Tag());
    for (int plane = 0; plane < std::max(kPlanes, 1); ++plane) {
      const int end = plane + 1 < kPlanes ? kBits : machine_.size;
      Lanes bits = hn::Zero(Tag());
      Lanes rival = all(end);
      for (int place = end; place-- > plane * kBits;) {
        rival = hn::Sub(rival, all(1));
        const Lanes other = hn::Add(all(machine_.head[place]), minus_ones(hn::Lt(rival, position)));
        count = hn::Sub(count, minus_ones(hn::Lt(other, head)));
        if constexpr (kPlanes > 0) {
          const Lanes needed = hn::Add(all(machine_.duration[place]), all(machine_.tail[place]));
          bits = hn::Sub(hn::Add(bits, bits),
                         minus_ones(hn::AndNot(hn::Eq(rival, position), hn::Gt(needed, room))));
        }
      }
      if constexpr (kPlanes > 0) {
        Value* const earlier = machine_.earlier + plane * machine_.plane + first;
        hn::StoreU(hn::Or(read(earlier), hn::IfThenElseZero(used(first), bits)), Tag(), earlier);
      }
    }
    hn::Store(count, Tag(), &rank_[first]);
  }

  HWY_INLINE int pass(int first, Raises<Value>& heads, Raises<Value>& tails) const {
    const Lanes own_head = read(machine_.head + first);
    // A lane without an operation has the empty set.
    const Lanes own_tail =
        hn::IfThenElse(used(first), read(machine_.tail + first), all(kLargest<Value>));
    const Lanes latest_start = hn::Sub(all(limit_), read(machine_.duration + first));
    const Lanes room = hn::Sub(latest_start, own_head);
    const Lanes position = hn::Iota(Tag(), first);
    Lanes work = hn::Zero(Tag());
    Lanes idle = work;
    Lanes forced_end = work;
    Lanes set_end = work;
    Lanes least_needed = all(kLargest<Value>);
    alignas(64) std::array<Value, kMostLanes * kWidest> idle_with;
    for (int index = 0; index < machine_.size; ++index) {
      const int place = by_head_[index];
      const Lanes head = all(machine_.head[place]);
      const Lanes duration = all(machine_.duration[place]);
      const Lanes tail = all(machine_.tail[place]);
      const Lanes needed = hn::Add(duration, tail);
      const Mask itself = hn::Eq(position, all(place));

      const Mask outside = hn::Lt(tail, own_tail);
      const Lanes waited = hn::Max(idle, hn::Sub(head, work));
      hn::Store(hn::IfThenElseZero(outside, hn::Add(waited, duration)), Tag(),
                &idle_with[index * kWidest]);
      idle = hn::Max(idle, hn::IfThenZeroElse(outside, waited));
      work = hn::Add(work, hn::IfThenZeroElse(outside, duration));

      Mask before = hn::AndNot(itself, hn::Gt(needed, room));
      if constexpr (kPlanes > 0) {
        const int plane = kPlanes > 1 ? place / kBits : 0;
        before = hn::TestBit(read(machine_.earlier + plane * machine_.plane + first),
                             all(static_cast<int>(1U << place % kBits)));
      }
      forced_end = append(before, forced_end, head, duration);
      if constexpr (kNotLast) {
        const Mask member = hn::AndNot(itself, hn::Gt(needed, own_tail));
        set_end = append(member, set_end, head, duration);
        least_needed = hn::IfThenElse(member, hn::Min(least_needed, needed), least_needed);
      }
    }
    const Lanes end = hn::Add(idle, work);
    const int bound = largest(hn::IfThenElseZero(used(first), hn::Add(end, own_tail)));
    if (bound > limit_) return bound;

    const Lanes most_idle = hn::Sub(hn::Sub(all(limit_), own_tail), work);
    for (int index = 0; index < machine_.size; ++index) {
      const int place = by_head_[index];
      const Mask after = hn::And(hn::Gt(hn::Load(Tag(), &idle_with[index * kWidest]), most_idle),
                                 hn::Gt(end, all(machine_.head[place])));
      if (HWY_LIKELY(hn::AllFalse(Tag(), after))) continue;
      heads.times[place] = std::max(heads.times[place], largest(hn::IfThenElseZero(after, end)));
      heads.raised |= Word{1} << place;
    }
    const Lanes new_head = hn::Max(forced_end, hn::Load(Tag(), &heads.times[first]));
    record(hn::Gt(new_head, own_head), new_head, first, heads);
    if constexpr (kNotLast) {
      record(hn::And(hn::Gt(hn::Add(set_end, own_tail), latest_start),
                     hn::Lt(least_needed, all(kLargest<Value>))),
             least_needed, first, tails);
    }
    return bound;
  }

  /// Runs an operation after the others, in the lanes that take it.
  static HWY_INLINE Lanes append(Mask takes, Lanes end, Lanes head, Lanes duration) {
    return hn::Add(hn::Max(end, hn::IfThenElseZero(takes, head)),
                   hn::IfThenElseZero(takes, duration));
  }

  HWY_INLINE void record(Mask raised, Lanes times, int first, Raises<Value>& raises) const {
    std::array<std::uint8_t, 8> bytes{};
    hn::StoreMaskBits(Tag(), hn::And(raised, used(first)), bytes.data());
    raises.raised |= (Word{bytes[0]} | Word{bytes[1]} << 8) << first;
    hn::Store(times, Tag(), &raises.times[first]);
  }

  const MachineLanes<Value> machine_;
  const int limit_;
  alignas(64) std::array<Value, kMostLanes> rank_;
  std::array<std::uint8_t, kMostLanes> by_head_;
};

template <class Value>
HWY_INLINE int deduce_in_lanes(const MachineLanes<Value>& machine, int limit, bool not_last,
                               Raises<Value>& heads, Raises<Value>& tails) {
  if (machine.earlier == nullptr) {
    return not_last ? MachineRules<Value, true, 0>(machine, limit).run(heads, tails)
                    : MachineRules<Value, false, 0>(machine, limit).run(heads, tails);
  }
  if constexpr (sizeof(Value) == 2) {
    if (machine.size > 16) return MachineRules<Value, true, 2>(machine, limit).run(heads, tails);
  }
  return MachineRules<Value, true, 1>(machine, limit).run(heads, tails);
}

int deduce_16(const MachineLanes<std::int16_t>& machine, int limit, bool not_last,
              Raises<std::int16_t>& heads, Raises<std::int16_t>& tails) {
  return deduce_in_lanes(machine, limit, not_last, heads, tails);
}

int deduce_32(const MachineLanes<std::int32_t>& machine, int limit, bool not_last,
              Raises<std::int32_t>& heads, Raises<std::int32_t>& tails) {
  return deduce_in_lanes(machine, limit, not_last, heads, tails);
}

}  // namespace stagewise::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stagewise::detail {

HWY_EXPORT(deduce_16);
HWY_EXPORT(deduce_32);

int deduce(const MachineLanes<std::int16_t>& machine, int limit, bool not_last,
           Raises<std::int16_t>& heads, Raises<std::int16_t>& tails) {
  return HWY_DYNAMIC_DISPATCH(deduce_16)(machine, limit, not_last, heads, tails);
}

int deduce(const MachineLanes<std::int32_t>& machine, int limit, bool not_last,
           Raises<std::int32_t>& heads, Raises<std::int32_t>& tails) {
  return HWY_DYNAMIC_DISPATCH(deduce_32)(machine, limit, not_last, heads, tails);
}

}  // namespace stagewise::detail
#endif
