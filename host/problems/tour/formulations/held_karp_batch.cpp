#include "host/problems/tour/formulations/held_karp_batch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/problems/tour/formulations/held_karp_batch.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace stagewise::detail::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// `arrive` for every city at once.
template <class Value>
HWY_INLINE void arrive_everywhere(const HeldKarp<Value>& model, const Group<RowView<Value>>& group,
                                  Value* lengths, Value* members) {
  const hn::CappedTag<Value, kMostLanes> tag;
  for (int first = 0; first < model.cities; first += static_cast<int>(hn::Lanes(tag))) {
    auto shortest = hn::Set(tag, kLargest<Value>);
    auto chosen = hn::Zero(tag);
    for (int member = 0; member < group.size; ++member) {
      const auto length =
          hn::Add(hn::Set(tag, group[member][0]),
                  hn::LoadU(tag, &model.leaving[group[member].tag() * model.cities + first]));
      chosen = hn::IfThenElse(hn::Lt(length, shortest), hn::Set(tag, static_cast<Value>(member)),
                              chosen);
      shortest = hn::Min(shortest, length);
    }
    hn::StoreU(shortest, tag, lengths + first);
    hn::StoreU(chosen, tag, members + first);
  }
}

template <class Value>
HWY_INLINE void expand_groups(const HeldKarp<Value> model, ExpandTask& task) {
  if (task.layout.words > 1 || !forms_groups(task.step) || task.step.depth == model.cities - 2) {
    expand_rows(model, task);
    return;
  }
  // With these sizes known to the compiler, a child is a few stores.
  Layout layout = task.layout;
  layout.words = 1;
  layout.row_words = 3;
  const RowView<Value> parents(task.parents, layout);
  const RowView<Value> children(task.children, layout);
  Value* const lengths = static_cast<Value*>(task.scratch);
  Value* const members = lengths + model.cities + kMostLanes;
  std::size_t written = task.written;
  while (task.next < task.end && written + model.cities <= task.capacity) {
    const auto group = group_at(layout, parents, task.next, task.end);
    arrive_everywhere(model, group, lengths, members);
    const Word set = group[0].key[0];
    for (Word open = group[0].missing(0, model.cities); open != 0; open &= open - 1) {
      const int city = lowest_bit(open);
      const auto child = children[written];
      children.link(written) = make_link(group.first + members[city], city);
      children.row(written++)[2] = 0;  // The padding too.
      child.key[0] = set;
      child.add(city);
      child.set_tag(city);
      child.bound() = kSmallest<Value>;
      child[0] = lengths[city];
    }
    task.next += group.size;
  }
  task.written = written;
  task.least_bound = kSmallest<Value>;
}

void expand_narrow_tours(const HeldKarp<std::int16_t>& model, ExpandTask& task) {
  expand_groups(model, task);
}
void expand_wide_tours(const HeldKarp<std::int32_t>& model, ExpandTask& task) {
  expand_groups(model, task);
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
