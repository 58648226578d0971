// Lanes hold the operations in the order of loading, and each rule passes over them by their heads.
#include "kernels/models/disjunctive_lanes.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/families/job_shop/disjunctive_batch.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace stagewise::detail::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

class MachineRules {
 public:
  using Raises = DisjunctiveLanes::Raises;

  /// Sorts by counting, for each operation, those that come before it.
  HWY_INLINE MachineRules(const DisjunctiveLanes& loaded, int limit)
      : loaded_(loaded), size_(loaded.size), limit_(limit) {
    for (int first = 0; first < size_; first += lanes()) {
      const Lanes heads = read(loaded.head, first);
      const Lanes position = hn::Iota(Tag(), first);
      Lanes rank = hn::Zero(Tag());
      for (int index = 0; index < size_; ++index) {
        const Lanes other =
            hn::Add(all(loaded.head[index]), hn::VecFromMask(Tag(), hn::Lt(all(index), position)));
        rank = hn::Sub(rank, hn::VecFromMask(Tag(), hn::Lt(other, heads)));
      }
      hn::Store(rank, Tag(), &rank_[first]);
    }
    for (int index = 0; index < size_; ++index) {
      sorted_[rank_[index]] = {loaded.head[index], loaded.duration[index], loaded.tail[index],
                               static_cast<std::int16_t>(index)};
    }
  }

  /// Lane i is the set of the operations whose tail is at least the i-th.
  HWY_INLINE int find_edges(Raises& heads) const {
    int bound = 0;
    alignas(64) std::array<std::int16_t, DisjunctiveLanes::kCapacity * kWidest> block_end;
    for (int first = 0; first < size_; first += lanes()) {
      // A lane without an operation has the empty set.
      const auto used = hn::FirstN(Tag(), size_ - first);
      const Lanes least_tail =
          hn::IfThenElse(used, read(loaded_.tail, first), all(kLargest<std::int16_t>));
      Lanes work = hn::Zero(Tag());
      Lanes end = work;
      for (int index = size_; index-- > 0;) {
        const Operation& operation = sorted_[index];
        const auto outside = hn::Lt(all(operation.tail), least_tail);
        work = hn::Add(work, hn::IfThenZeroElse(outside, all(operation.duration)));
        end = hn::Max(end, hn::IfThenZeroElse(outside, hn::Add(all(operation.head), work)));
        hn::Store(end, Tag(), &block_end[index * kWidest]);
      }
      bound = std::max<int>(bound, largest(hn::IfThenElseZero(used, hn::Add(end, least_tail))));
      if (bound > limit_) return bound;
      const Lanes deadline = hn::IfThenElseZero(used, hn::Sub(all(limit_), least_tail));
      Lanes earlier_end = hn::Zero(Tag());
      for (int index = 0; index < size_; ++index) {
        const Operation& operation = sorted_[index];
        const auto outside = hn::Lt(all(operation.tail), least_tail);
        const Lanes with_rest = hn::Add(all(operation.head), work);
        const Lanes room = hn::Sub(deadline, all(operation.duration));
        const Lanes raised = hn::IfThenElseZero(
            outside,
            hn::IfThenElse(hn::Gt(earlier_end, room), end,
                           hn::IfThenElseZero(hn::Gt(with_rest, room),
                                              hn::Load(Tag(), &block_end[index * kWidest]))));
        if (HWY_UNLIKELY(!hn::AllFalse(Tag(), hn::Gt(raised, all(operation.head))))) {
          heads.times[operation.lane] = std::max(heads.times[operation.lane], largest(raised));
        }
        earlier_end = hn::Max(earlier_end, hn::IfThenZeroElse(outside, with_rest));
        work = hn::Sub(work, hn::IfThenZeroElse(outside, all(operation.duration)));
      }
    }
    return bound;
  }

  /// The rule for pairs and the not-last rule, which both run a subject's rivals by their heads.
  template <bool kNotLast>
  HWY_INLINE void order_rivals(Raises& heads, Raises& tails) const {
    for (int first = 0; first < size_; first += lanes()) {
      const Lanes own_head = read(loaded_.head, first);
      const Lanes own_tail = read(loaded_.tail, first);
      const Lanes latest_start = hn::Sub(all(limit_), read(loaded_.duration, first));
      const Lanes room = hn::Sub(latest_start, own_head);
      const Lanes position = hn::Iota(Tag(), first);
      Lanes forced_end = hn::Zero(Tag());
      Lanes set_end = forced_end;
      Lanes least_needed = all(kLargest<std::int16_t>);
      for (int index = 0; index < size_; ++index) {
        const Operation& rival = sorted_[index];
        const auto itself = hn::Eq(position, all(rival.lane));
        const Lanes head = all(rival.head);
        const Lanes duration = all(rival.duration);
        const Lanes needed = hn::Add(duration, all(rival.tail));
        const auto before = hn::AndNot(itself, hn::Gt(needed, room));
        forced_end =
            hn::IfThenElse(before, hn::Add(hn::Max(forced_end, head), duration), forced_end);
        if constexpr (kNotLast) {
          const auto member = hn::AndNot(itself, hn::Gt(needed, own_tail));
          set_end = hn::IfThenElse(member, hn::Add(hn::Max(set_end, head), duration), set_end);
          least_needed = hn::IfThenElse(member, hn::Min(least_needed, needed), least_needed);
        }
      }
      const Lanes new_head = hn::Max(forced_end, read(heads.times, first));
      record(hn::Gt(new_head, own_head), new_head, first, heads);
      if constexpr (kNotLast) {
        record(hn::And(hn::Gt(hn::Add(set_end, own_tail), latest_start),
                       hn::Lt(least_needed, all(kLargest<std::int16_t>))),
               least_needed, first, tails);
      }
    }
  }

 private:
  /// Few machines have more operations waiting, and wider vectors can slow the clock.
  static constexpr int kWidest = 16;
  using Tag = hn::CappedTag<std::int16_t, kWidest>;
  using Lanes = hn::Vec<Tag>;

  struct Operation {
    std::int16_t head;
    std::int16_t duration;
    std::int16_t tail;
    std::int16_t lane;
  };

  static HWY_INLINE int lanes() { return static_cast<int>(hn::Lanes(Tag())); }
  static HWY_INLINE Lanes all(int value) {
    return hn::Set(Tag(), static_cast<std::int16_t>(value));
  }
  static HWY_INLINE Lanes read(const DisjunctiveLanes::Column& column, int first) {
    return hn::Load(Tag(), &column[first]);
  }
  static HWY_INLINE std::int16_t largest(Lanes values) {
    return hn::GetLane(hn::MaxOfLanes(Tag(), values));
  }

  HWY_INLINE void record(hn::Mask<Tag> raised, Lanes times, int first, Raises& raises) const {
    std::array<std::uint8_t, 8> bytes{};
    hn::StoreMaskBits(Tag(), hn::And(raised, hn::FirstN(Tag(), size_ - first)), bytes.data());
    raises.raised |= (Word{bytes[0]} | Word{bytes[1]} << 8) << first;
    hn::Store(times, Tag(), &raises.times[first]);
  }

  const DisjunctiveLanes& loaded_;
  const int size_;
  const int limit_;
  alignas(64) DisjunctiveLanes::Column rank_;
  std::array<Operation, DisjunctiveLanes::kCapacity> sorted_;
};

int deduce_in_lanes(const DisjunctiveLanes& loaded, int limit, bool not_last,
                    DisjunctiveLanes::Raises& heads, DisjunctiveLanes::Raises& tails) {
  const MachineRules rules(loaded, limit);
  heads.times = {};
  const int bound = rules.find_edges(heads);
  if (bound > limit) return bound;
  if (not_last) {
    rules.order_rivals<true>(heads, tails);
  } else {
    rules.order_rivals<false>(heads, tails);
  }
  return bound;
}

}  // namespace stagewise::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stagewise::detail {

HWY_EXPORT(deduce_in_lanes);

int DisjunctiveLanes::deduce(int limit, bool not_last, Raises& heads, Raises& tails) const {
  return HWY_DYNAMIC_DISPATCH(deduce_in_lanes)(*this, limit, not_last, heads, tails);
}

}  // namespace stagewise::detail
#endif
