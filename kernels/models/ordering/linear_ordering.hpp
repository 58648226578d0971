// Linear ordering: put the items in the order with the most weight from earlier to later ones. It
// uses only the public model interface. Practical to about 30 items.
//
// Each pair is worth its larger weight, less a loss if it is the other way round. Key: the items
// placed. Resource: minus the most that the order can still be worth. Placing an item settles all
// its pairs with the unplaced ones, whatever came before, so the lower resource dominates.
//
// Bound: the items are cut into blocks, and a table has the least loss within each subset of a
// block. The unplaced items of different blocks share no pair, so their losses add up, and the
// losses between blocks are never negative. The other bound is that of cycle_packing.hpp, from the
// cycles whose items are all unplaced.
#pragma once

#include "kernels/fine_unit.hpp"

namespace stagewise::detail {

template <class V>
struct LinearOrdering {
  using Value = V;

  int items;
  Table<Value> advantage;  ///< What row before column is worth, less the other way round.
  Table<Value> row_total;
  Value most;
  bool prune;
  bool selective;  ///< Use the rule that keeps some optimum, not all.
  int block_items;
  Table<Value> least_loss;  ///< For each block, then each subset of it.
  Table<Word> cycles;       ///< The set of items of each cycle.
  Table<Value> cycle_loss;
  int unit_bits;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(advantage, row_total, least_loss, cycles, cycle_loss);
  }

  Shape shape() const {
    return {.item_bits = items, .children = items, .stages = items, .scratch = 2 * items};
  }

  template <class LabelView>
  void root(const LabelView& label) const {
    label[0] = -most;
  }

  struct Placement {
    Value ahead = 0;  ///< The advantage over the unplaced items.
    Value loss = 0;
  };

  template <class LabelView>
  STAGEWISE_HD Placement place(const LabelView& label, int item) const {
    Placement result;
    label.for_each_missing(items, [&](int other) {
      result.ahead += advantage[item * items + other];
      result.loss -= std::min<Value>(0, advantage[item * items + other]);
    });
    return result;
  }

  /// Where `least_loss` has the unplaced items of a block.
  template <class LabelView>
  STAGEWISE_HD int unplaced(const LabelView& label, int block) const {
    int index = block << block_items;
    for (int bit = 0; bit < block_items && block * block_items + bit < items; ++bit)
      index |= (label.has(block * block_items + bit) ? 0 : 1) << bit;
    return index;
  }

  /// Returns what the cycles of unplaced items lose, and adds each one's loss to its items.
  template <class LabelView, class Cells>
  STAGEWISE_HD Value open_cycles(const LabelView& label, Cells through) const {
    const int words = words_for(items);
    Value total = 0;
    for (int cycle = 0; cycle < static_cast<int>(cycle_loss.size); ++cycle) {
      Word placed = 0;
      for (int word = 0; word < words; ++word)
        placed |= cycles[cycle * words + word] & label.key[word];
      if (placed != 0) continue;
      total += cycle_loss[cycle];
      for (int word = 0; word < words; ++word) {
        for (Word rest = cycles[cycle * words + word]; rest != 0; rest &= rest - 1)
          through[word * kWordBits + lowest_bit(rest)] += cycle_loss[cycle];
      }
    }
    return total;
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    const auto loss = out.scratch;
    const auto through = out.scratch + items;
    int forced = -1;
    label.for_each_missing(items, [&](int item) {
      if (forced >= 0) return;
      const Placement next = place(label, item);
      // No optimum has an item that would be strictly better at the very end, or at the very front.
      const bool beaten = prune && (next.ahead < 0 || row_total[item] - next.ahead > 0);
      loss[item] = beaten ? -1 : next.loss;
      through[item] = 0;
      // An item that loses nothing by coming next can be moved there in any optimum.
      if (selective && next.loss == 0) forced = item;
    });
    if (forced >= 0 && out.depth < items - 1) {
      if (loss[forced] == 0) out.child(forced, label[0]);
      return;
    }
    Value within = 0;
    for (int block = 0; block * block_items < items; ++block)
      within += least_loss[unplaced(label, block)];
    const Value packed = open_cycles(label, through);
    int block = -1;
    int index = 0;
    label.for_each_missing(items, [&](int item) {
      if (loss[item] < 0) return;
      if (out.depth == items - 1) {
        out.finish(item, label[0]);
        return;
      }
      if (item / block_items != block) index = unplaced(label, block = item / block_items);
      const Value relief = least_loss[index] - least_loss[index ^ 1 << item % block_items];
      out.child(item, label[0] + loss[item] +
                          std::max<std::int64_t>(within - relief,
                                                 to_whole(packed - through[item], unit_bits)));
    });
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int item, int /*depth*/) const {
    label[0] += place(label, item).loss;
    label.add(item);
  }
};

}  // namespace stagewise::detail
