#pragma once

#include <array>
#include <bit>
#include <bitset>
#include <string>

#include "host/methods/word_sets.hpp"
#include "host/support/lists.hpp"

namespace stagewise::detail {

/// Pairs of an item and one that may only come after it.
using Precedences = std::vector<std::pair<int, int>>;

/// The items in an order that respects the pairs, taking the first possible one of `preferred` each
/// time. Items on or after a cycle are left out.
Sequence topological_order(const Precedences& pairs, const Sequence& preferred);

/// The pairs turned round, for a sequence that is read backwards.
Precedences flipped(Precedences pairs);

/// Throws `InputError`, naming a cycle, if there is one. `names` may be empty.
void require_acyclic(const Precedences& pairs, int count, const std::vector<std::string>& names);

using ItemSet = std::bitset<kMaxItems>;

template <class Visit>
void for_each_item(const ItemSet& items, Visit&& visit) {
  for_each_bit(std::bit_cast<std::array<Word, kMaxItems / kWordBits>>(items), visit);
}

/// A transitively closed order on at most `kMaxItems` items.
class PartialOrder {
 public:
  explicit PartialOrder(int count, const Precedences& pairs = {});

  bool precedes(int first, int second) const { return before_[second][first]; }
  const ItemSet& before(int item) const { return before_[item]; }
  const ItemSet& after(int item) const { return after_[item]; }

  /// Adds a pair and all that follows from it. False, and no change, if it is known or makes a
  /// cycle.
  bool add(int first, int second);

  /// Each item's predecessors or successors, in the form that `Label::includes` reads.
  std::vector<Word> predecessor_table() const { return table_of(before_); }
  std::vector<Word> successor_table() const { return table_of(after_); }

 private:
  static std::vector<Word> table_of(const std::vector<ItemSet>& sets);

  std::vector<ItemSet> before_;
  std::vector<ItemSet> after_;
};

/// For each item its predecessors, then its successors, as `Label::includes` reads them. Empty
/// without pairs.
std::vector<Word> two_ended_table(int count, const Precedences& pairs);

}  // namespace stagewise::detail
