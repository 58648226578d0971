#include "host/problems/precedences.hpp"

#include <queue>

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
  Sequence rank(count);
  std::priority_queue<int, Sequence, std::greater<>> ready;
  for (int index = 0; index < count; ++index) {
    rank[preferred[index]] = index;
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
  for (const int member : reversed(cycle)) {
    text += (text.empty() ? "" : " before ") +
            (names.empty() ? std::to_string(member + 1) : names[member]);
  }
  throw InputError("the precedences form a cycle: " + text);
}

PartialOrder::PartialOrder(int count, const Precedences& pairs) : before_(count), after_(count) {
  for (const auto& [first, second] : pairs) add(first, second);
}

bool PartialOrder::add(int first, int second) {
  if (first == second || precedes(first, second) || precedes(second, first)) return false;
  // An item that already precedes `second` precedes all after it, and the same the other way.
  const ItemSet earlier = ItemSet(before_[first]).set(first) & ~before_[second];
  const ItemSet later = ItemSet(after_[second]).set(second) & ~after_[first];
  for_each_item(earlier, [&](int item) { after_[item] |= later; });
  for_each_item(later, [&](int item) { before_[item] |= earlier; });
  return true;
}

std::vector<Word> PartialOrder::table_of(const std::vector<ItemSet>& sets) {
  const int count = size_of(sets);
  Grid<Word> table(count, words_for(count));
  for (int item = 0; item < count; ++item) {
    for_each_item(sets[item], [&](int other) {
      table(item, other / kWordBits) |= Word{1} << other % kWordBits;
    });
  }
  return table.cells;
}

std::vector<Word> two_ended_table(int count, const Precedences& pairs) {
  Grid<Word> table(pairs.empty() ? 0 : 2 * count, words_for(count));
  for (const auto& [first, second] : pairs) {
    table(2 * second, first / kWordBits) |= Word{1} << first % kWordBits;
    table(2 * first + 1, second / kWordBits) |= Word{1} << second % kWordBits;
  }
  return table.cells;
}

}  // namespace stagewise::detail
