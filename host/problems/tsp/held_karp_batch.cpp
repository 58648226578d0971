#include "host/problems/tsp/held_karp_batch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/problems/tsp/held_karp_batch.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace stagewise::detail::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class Value>
struct VectorHeldKarp : HeldKarp<Value> {
  template <class GroupView, class Out>
  void branch(const GroupView& group, Out& out) const {
    const hn::CappedTag<Value, kMostLanes> tag;
    const int cities = this->cities;
    Value* const lengths = out.scratch;
    Value* const members = out.scratch + cities + kMostLanes;
    for (int first = 0; first < cities; first += static_cast<int>(hn::Lanes(tag))) {
      auto shortest = hn::Set(tag, kLargest<Value>);
      auto chosen = hn::Zero(tag);
      for (int member = 0; member < group.size; ++member) {
        const auto length =
            hn::Add(hn::Set(tag, group[member][0]),
                    hn::LoadU(tag, &this->leaving[group[member].tag() * cities + first]));
        chosen = hn::IfThenElse(hn::Lt(length, shortest), hn::Set(tag, static_cast<Value>(member)),
                                chosen);
        shortest = hn::Min(shortest, length);
      }
      hn::StoreU(shortest, tag, lengths + first);
      hn::StoreU(chosen, tag, members + first);
    }
    group[0].for_each_missing(
        cities, [&](int city) { this->offer(out, city, {lengths[city], members[city]}); });
  }
};

HWY_FLATTEN void expand_narrow_tours(const HeldKarp<std::int16_t>& model, ExpandTask& task) {
  expand_rows(VectorHeldKarp<std::int16_t>{model}, task);
}
HWY_FLATTEN void expand_wide_tours(const HeldKarp<std::int32_t>& model, ExpandTask& task) {
  expand_rows(VectorHeldKarp<std::int32_t>{model}, task);
}

}  // namespace stagewise::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stagewise::detail {

HWY_EXPORT(expand_narrow_tours);
HWY_EXPORT(expand_wide_tours);

void expand_held_karp_batch(const HeldKarp<std::int16_t>& model, ExpandTask& task) {
  HWY_DYNAMIC_DISPATCH(expand_narrow_tours)(model, task);
}
void expand_held_karp_batch(const HeldKarp<std::int32_t>& model, ExpandTask& task) {
  HWY_DYNAMIC_DISPATCH(expand_wide_tours)(model, task);
}

}  // namespace stagewise::detail
#endif
