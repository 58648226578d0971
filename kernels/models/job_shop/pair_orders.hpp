// The job shop by two-way decisions: a move puts one operation before another on their machine.
// Every schedule has one of the two orders, so the children hold all of their parent's. Labels are
// not compared.
//
// Payload: the heads, tails and known orders of pair_propagation.hpp. Bound: that propagation. Once
// every pair has an order, the heads are a schedule, and no other with those orders is shorter.
//
// The choice of the pair is failure-directed. It also prefers long operations with little slack,
// and operations whose other moves rate low.
#pragma once

#include "kernels/models/job_shop/failure_directed.hpp"
#include "kernels/models/job_shop/pair_propagation.hpp"

namespace stagewise::detail {

template <class V>
struct PairOrders {
  using Value = V;
  using Rivals = typename PairShop<Value>::Rivals;

  PairShop<Value> shop;
  Table<Value> root_values;
  Table<std::int16_t> weight;  ///< For each operation, the `rough_logarithm` of its duration.
  Value mean_duration;         ///< At least one.
  int pairs;
  int row;          ///< The moves of one operation.
  Ratings ratings;  ///< The rating of each move, then of each operation.

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    shop.tables(visit);
    visit(weight);
  }

  /// A move is its first operation times `row`, plus the place of the second on their machine. Any
  /// moves past the places come in twos, and are about the first alone.
  STAGEWISE_HD int moves() const { return shop.count * row; }
  STAGEWISE_HD int first_of(int move) const { return move / row; }
  STAGEWISE_HD int second_of(int move) const {
    const int first = first_of(move);
    return move % row < shop.most_on_machine ? first - shop.place(first) + move % row : first;
  }
  STAGEWISE_HD int opposite(int move) const {
    const int past = move % row - shop.most_on_machine;
    return past < 0 ? second_of(move) * row + shop.place(first_of(move)) : move + 1 - 2 * past;
  }
  int rating_count() const { return moves() + shop.count; }

  // A label that is rebuilt from its moves has had no propagation, and the limit may fall after
  // one.
  /// The move that has yet to be propagated, or -1.
  STAGEWISE_HD int pending() const { return shop.cells(); }
  /// The limit for which all earlier moves have been propagated, or -1.
  STAGEWISE_HD int settled() const { return shop.cells() + 1; }
  /// The sum of `room_of` after the last propagation, of which only the low bits are kept.
  STAGEWISE_HD int room() const { return shop.cells() + 2; }

  Shape shape() const {
    return {.item_bits = 0,
            .resources = 0,
            .payload = shop.cells() + PairShop<Value>::kPadding,
            .children = 2,
            .stages = pairs + 1,
            .scratch = PairPropagation<Value, Value*, Value*>::scratch_size(shop)};
  }

  template <class LabelView>
  void root(const LabelView& label) const {
    for (int cell = 0; cell < shop.cells(); ++cell) label[cell] = root_values[cell];
    label[pending()] = label[settled()] = -1;
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    if (!is_settled(label, out.limit) && bound(label, out) > out.limit) return;
    std::int64_t choice = kNoChoice;
    for (int operation = 0; operation < shop.count; ++operation)
      choice = std::min(choice, best_pair_of(label, operation, out.limit));
    offer(label, choice, out);
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int move, int /*depth*/) const {
    note(label, move);
    shop.order(label.values, first_of(move), second_of(move));
  }

  template <class LabelView, class Context>
  STAGEWISE_HD std::int64_t bound(const LabelView& label, const Context& context) const {
    return conclude(label, rules_for(label, context).settle(), context.limit);
  }

  // The parts of `branch`, `apply` and `bound`, for the device's crew and for `MaintainedPairs`.

  template <class LabelView>
  STAGEWISE_HD void note(const LabelView& label, int move) const {
    if (label[pending()] >= 0) label[settled()] = -1;
    label[pending()] = static_cast<Value>(move);
  }

  template <class LabelView, class Context>
  STAGEWISE_HD auto rules_for(const LabelView& label, const Context& context) const {
    const PairPropagation<Value, decltype(label.values), decltype(context.scratch)> rules{
        shop, label.values, context.scratch, context.limit};
    rules.start(changed_machine(label, context.limit));
    return rules;
  }

  template <class LabelView>
  STAGEWISE_HD bool is_settled(const LabelView& label, Value limit) const {
    return label[settled()] == limit && label[pending()] < 0;
  }

  /// The machine from which propagation starts; negative for all.
  template <class LabelView>
  STAGEWISE_HD int changed_machine(const LabelView& label, Value limit) const {
    const auto move = static_cast<int>(label[pending()]);
    return label[settled()] == limit && move >= 0 ? shop.machine[first_of(move)] : -1;
  }

  /// How far an operation can move within its window.
  template <class LabelView>
  STAGEWISE_HD Value slack_of(const LabelView& label, int operation, Value limit) const {
    return static_cast<Value>(limit - label[operation] - shop.duration[operation] -
                              label[shop.time(1, operation)]);
  }

  template <class LabelView>
  STAGEWISE_HD int room_of(const LabelView& label, int operation, Value limit) const {
    const auto extra = static_cast<Value>(1 + mean_duration / PairTuning::kWindowDivisor);
    return rough_logarithm(static_cast<float>(slack_of(label, operation, limit)) +
                           static_cast<float>(extra));
  }

  template <class LabelView>
  STAGEWISE_HD std::int64_t conclude(const LabelView& label, bool open, Value limit) const {
    int room_left = 0;
    for (int operation = 0; operation < (open ? shop.count : 0); ++operation)
      room_left += room_of(label, operation, limit);
    rate(label, open, room_left, limit);
    return bound_if(open);
  }

  /// Open labels all have one bound, so that they stay in the order in which they were offered.
  STAGEWISE_HD static std::int64_t bound_if(bool open) { return open ? 0 : kLargest<std::int64_t>; }

  /// Rates the pending move, and marks the label as settled.
  template <class LabelView>
  STAGEWISE_HD void rate(const LabelView& label, bool open, int room_left, Value limit) const {
    const auto now = static_cast<std::int16_t>(room_left / (256 / kUnitsInBit));
    if (changed_machine(label, limit) >= 0) {
      const int outcome = outcome_of(open, static_cast<int>(label[room()] - now));
      const auto move = static_cast<int>(label[pending()]);
      ratings.report(move, outcome);
      ratings.report(moves() + first_of(move), outcome);
      ratings.report(moves() + second_of(move), outcome);
    }
    label[pending()] = -1;
    label[settled()] = limit;
    label[room()] = now;
  }

  /// The rivals before an operation in the numbering whose order with it is open.
  template <class LabelView>
  STAGEWISE_HD Rivals open_rivals(const LabelView& label, int operation) const {
    return ~(shop.earlier(label.values, 0, operation) | shop.earlier(label.values, 1, operation)) &
           ((Rivals{1} << shop.place(operation)) - 1);
  }

  STAGEWISE_HD int appeal(int operation) const {
    return ratings[moves() + operation] - 2 * weight[operation];
  }

  /// The least choice among the open rivals.
  template <class LabelView>
  STAGEWISE_HD std::int64_t best_pair_of(const LabelView& label, int operation, Value limit) const {
    std::int64_t best = kNoChoice;
    Rivals rest = open_rivals(label, operation);
    if (rest == 0) return best;
    const int place = shop.place(operation);
    // The two orders' slacks add up to those of the windows, less the durations.
    const auto spare = [&](int one) {
      return std::int64_t{slack_of(label, one, limit)} - shop.duration[one];
    };
    const std::int64_t own_spare = spare(operation) + mean_duration;
    const int own_appeal = appeal(operation);
    for (; rest != 0; rest &= rest - 1) {
      const int rival = operation - place + lowest_bit(rest);
      best =
          std::min(best, choice_of(ratings, operation * row + lowest_bit(rest), rival * row + place,
                                   own_appeal + appeal(rival), own_spare + spare(rival)));
    }
    return best;
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void offer(const LabelView& label, std::int64_t choice, Out& out) const {
    if (choice != kNoChoice) {
      out.child(move_of(choice));
      out.child(opposite(move_of(choice)));
      return;
    }
    std::int64_t makespan = 0;
    for (int operation = 0; operation < shop.count; ++operation)
      makespan = std::max<std::int64_t>(makespan, label[operation] + shop.duration[operation]);
    out.finish(moves(), makespan);
  }
};

}  // namespace stagewise::detail
