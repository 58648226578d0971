#include "host/problems/precedences.hpp"

#include <queue>

#include "host/problems/problem.hpp"
#include "host/support/errors.hpp"

namespace stagewise::detail {

Sequence topological_order(const Precedences& pairs, const Sequence& preferred) {
  const int count = size_of(preferred);
  std::vector<Sequence> successors(count);
  Sequence waiting(count);
  for (const auto& [first, second] : pairs) {
    successors[first].push_back(second);
    ++waiting[second];
  }
  const Sequence rank = positions_in(preferred);
  std::priority_queue<int, Sequence, std::greater<>> ready;
  for (int index = 0; index < count; ++index) {
    if (waiting[preferred[index]] == 0) ready.push(index);
  }
  Sequence order;
  while (!ready.empty()) {
    order.push_back(preferred[ready.top()]);
    ready.pop();
    for (const int successor : successors[order.back()]) {
      if (--waiting[successor] == 0) ready.push(rank[successor]);
    }
  }
  return order;
}

Precedences flipped(Precedences pairs) {
  for (auto& [first, second] : pairs) std::swap(first, second);
  return pairs;
}

void require_acyclic(const Precedences& pairs, int count, const std::vector<std::string>& names) {
  std::vector<bool> ordered(count);
  for (const int item : topological_order(pairs, identity(count))) ordered[item] = true;
  // Every item that is left has a predecessor that is left, so going back long enough ends on a
  // cycle.
  Sequence predecessor(count, -1);
  int item = -1;
  for (const auto& [first, second] : pairs) {
    if (!ordered[first]) predecessor[item = second] = first;
  }
  if (item < 0) return;
  for (int step = 0; step < count; ++step) item = predecessor[item];
  Sequence cycle{item};
  do {
    cycle.push_back(predecessor[cycle.back()]);
  } while (cycle.back() != item);
  std::string text;
  for (const int member : reversed(cycle))
    text += (text.empty() ? "" : " before ") + name_or_number(names, member);
  throw InputError("the precedences form a cycle: " + text);
}

PartialOrder::PartialOrder(int count, const Precedences& pairs) : before_(count), after_(count) {
  for (const auto& [first, second] : pairs) add(first, second);
}

bool PartialOrder::add(int first, int second) {
  if (first == second || precedes(first, second) || precedes(second, first)) return false;
  // An item that already precedes `second` precedes all after it, and one that already follows
  // `first` follows all before it.
  const ItemSet earlier = ItemSet(before_[first]).set(first) & ~before_[second];
  const ItemSet later = ItemSet(after_[second]).set(second) & ~after_[first];
  for_each_item(earlier, [&](int item) { after_[item] |= later; });
  for_each_item(later, [&](int item) { before_[item] |= earlier; });
  return true;
}

std::vector<Word> PartialOrder::table_of(const std::vector<ItemSet>& sets) {
  const int count = size_of(sets);
  Grid<Word> table(count, words_for(count));
  for (int item = 0; item < count; ++item)
    for_each_item(sets[item], [&](int other) { add_bit(&table(item, 0), other); });
  return table.cells;
}

std::vector<Word> two_ended_table(int count, const Precedences& pairs) {
  Grid<Word> table(pairs.empty() ? 0 : 2 * count, words_for(count));
  for (const auto& [first, second] : pairs) {
    add_bit(&table(2 * second, 0), first);
    add_bit(&table(2 * first + 1, 0), second);
  }
  return table.cells;
}

}  // namespace stagewise::detail
