// The general job shop by two-way decisions: an operation uses a mode or does not, or one of two
// fixed modes comes first on their machine. Every schedule is on one side of each. Labels are not
// compared.
//
// Payload: mode_windows.hpp. Bound: mode_propagation.hpp. Once the heads of fixed modes are a
// schedule, no other that the decisions allow has any job end sooner. The choice of the decision is
// failure-directed.
#pragma once

#include "kernels/models/job_shop/failure_directed.hpp"
#include "kernels/models/job_shop/mode_propagation.hpp"

namespace stagewise::detail {

template <class V>
struct ModeDecisions {
  using Value = V;

  /// A mode's moves. Those that put it before each other mode of its machine follow.
  enum Kind : std::uint8_t { kUse, kAvoid, kAvoidTwins, kBefore };

  WindowShop<Value> shop;
  Table<Value> root_values;
  Table<int> first_move;  ///< Each mode's first move.
  Table<std::uint16_t> mode_of;
  /// For each machine, the next that has the same modes and setups, or -1.
  Table<std::int16_t> next_twin;
  Value mean_duration;  ///< At least one.
  Ratings ratings;      ///< The rating of each move, then of each operation.

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    shop.tables(visit);
    visit(root_values, first_move, mode_of, next_twin);
  }

  STAGEWISE_HD int moves() const { return static_cast<int>(mode_of.size); }
  int rating_count() const { return moves() + shop.operations; }

  // Three cells, as in `PairOrders`: the move that has yet to be propagated or -1, the limit for
  // which all others have been, and the room at that time.
  static constexpr Value kUnsettled = kSmallest<Value>;
  STAGEWISE_HD int pending() const { return shop.cells(); }
  STAGEWISE_HD int settled() const { return shop.cells() + 1; }
  STAGEWISE_HD int room() const { return shop.cells() + 2; }

  Shape shape() const {
    return {.resources = 0,
            .payload = room() + 1,
            .children = 2,
            .stages = moves() / 2 + 1,
            .scratch = ModePropagation<Value, Value*, Value*>::scratch_size(shop)};
  }

  template <class LabelView>
  void root(const LabelView& label) const {
    for (int cell = 0; cell < static_cast<int>(root_values.size); ++cell)
      label[cell] = root_values[cell];
    label[pending()] = -1;
    label[settled()] = kUnsettled;
  }

  template <class LabelView>
  STAGEWISE_HD auto windows_of(const LabelView& label) const {
    return ModeWindows<Value, decltype(label.values)>{shop, label.values};
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    if ((label[settled()] != out.limit || label[pending()] >= 0) && bound(label, out) > out.limit)
      return;
    const auto windows = windows_of(label);
    std::int64_t choice = kNoChoice;
    bool clash = shop.gaps.size > 0;
    for (int machine = 0; machine < shop.machines; ++machine)
      choice = std::min(choice, best_on(machine, windows, out.scratch, clash));
    if (choice == kNoChoice || !clash) {
      std::int64_t value = shop.costs.nothing();
      for (int job = 0; job < shop.jobs; ++job)
        value = shop.costs.combine(value, shop.costs.of(job, windows.end_of_job(job)));
      out.finish(moves(), value);
      return;
    }
    const int move = move_of(choice);
    const int mode = mode_of[move];
    const int kind = move - first_move[mode];
    if (kind >= kBefore) {
      out.child(move);
      out.child(first_move[rival_of(move)] + kBefore + shop.place(mode));
      return;
    }
    const int avoid =
        first_move[mode] + (is_like_its_twins(shop.machine[mode], windows) ? kAvoidTwins : kAvoid);
    out.child(kind == kUse ? move : avoid);
    out.child(kind == kUse ? avoid : first_move[mode] + kUse);
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int move, int /*depth*/) const {
    if (label[pending()] >= 0) label[settled()] = kUnsettled;
    label[pending()] = static_cast<Value>(move);
    const auto windows = windows_of(label);
    const int mode = mode_of[move];
    const int kind = move - first_move[mode];
    if (kind == kAvoid || kind == kAvoidTwins) {
      for (int machine = shop.machine[mode]; machine >= 0;
           machine = kind == kAvoid ? -1 : next_twin[machine])
        windows.rule_out(shop.machine_start[machine] + shop.place(mode));
      return;
    }
    windows.fix(mode);
    if (kind == kUse) return;
    windows.fix(rival_of(move));
    windows.order(mode, rival_of(move));
  }

  /// Open labels all have one bound, so that they stay in the order in which they were offered.
  template <class LabelView, class Context>
  STAGEWISE_HD std::int64_t bound(const LabelView& label, const Context& context) const {
    const int move = label[settled()] == context.limit ? static_cast<int>(label[pending()]) : -1;
    ModePropagation<Value, decltype(label.values), decltype(context.scratch)> rules{
        windows_of(label), context.scratch, context.limit};
    rules.start(move < 0 ? -1 : shop.operation[mode_of[move]]);
    const bool open = rules.settle();
    const Value now = open ? room_left(rules) : 0;
    if (move >= 0) {
      const int outcome = outcome_of(open, static_cast<int>(label[room()] - now));
      const int mode = mode_of[move];
      const int kind = move - first_move[mode];
      ratings.report(kind == kAvoidTwins ? move - 1 : move, outcome);
      ratings.report(moves() + shop.operation[mode], outcome);
      if (kind >= kBefore) ratings.report(moves() + shop.operation[rival_of(move)], outcome);
    }
    label[pending()] = -1;
    label[settled()] = open ? context.limit : Value{kUnsettled};
    label[room()] = now;
    return open ? kSmallest<Value> : kLargest<std::int64_t>;
  }

 private:
  STAGEWISE_HD int rival_of(int move) const {
    const int mode = mode_of[move];
    return shop.machine_start[shop.machine[mode]] + move - first_move[mode] - kBefore;
  }

  /// While the same operations may use each of some twins, none is fixed to one, and the twins can
  /// trade their whole schedules. An operation that uses any of them may then use the first.
  template <class Windows>
  STAGEWISE_HD bool is_like_its_twins(int machine, const Windows& windows) const {
    for (int twin = next_twin[machine]; twin >= 0; twin = next_twin[twin]) {
      for (int place = 0; place < shop.size(machine); ++place) {
        if (windows.is_possible(shop.machine_start[machine] + place) !=
            windows.is_possible(shop.machine_start[twin] + place))
          return false;
      }
    }
    return next_twin[machine] >= 0;
  }

  template <class Windows>
  STAGEWISE_HD Value room_left(const Windows& windows) const {
    const std::int64_t whole_extra = 1 + mean_duration / PairTuning::kWindowDivisor;
    const auto extra = static_cast<float>(whole_extra);
    std::int64_t total = 0;
    for (int operation = 0; operation < shop.operations; ++operation) {
      float width = 0;
      shop.for_each_mode(operation, [&](int mode) {
        if (windows.is_possible(mode)) width += static_cast<float>(windows.slack(mode)) + extra;
      });
      total += rough_logarithm(width);
    }
    return static_cast<Value>(total / (256 / kUnitsInBit));
  }

  STAGEWISE_HD int appeal(int mode) const {
    const Value longer = shop.duration[mode] + 1 + mean_duration / PairTuning::kDurationDivisor;
    return ratings[moves() + shop.operation[mode]] -
           2 * (rough_logarithm(static_cast<float>(longer)) - rough_logarithm(1));
  }

  /// The least choice among a machine's decisions. `clash` is set unless its heads are a schedule.
  template <class Windows, class Cells>
  STAGEWISE_HD std::int64_t best_on(int machine, const Windows& windows, Cells fixed,
                                    bool& clash) const {
    const int base = shop.machine_start[machine];
    std::int64_t best = kNoChoice;
    for (int mode = base, count = 0; mode < shop.machine_start[machine + 1]; ++mode) {
      if (!windows.is_possible(mode)) continue;
      const int own_appeal = appeal(mode);
      if (windows.is_open(shop.operation[mode])) {
        clash = true;
        best = std::min(best, choice_of(ratings, first_move[mode] + kUse, first_move[mode] + kAvoid,
                                        2 * own_appeal - PairTuning::kModeAdvantage,
                                        2 * std::int64_t{windows.slack(mode)} + mean_duration));
        continue;
      }
      if (shop.unlimited[machine] != 0) continue;
      for (int index = 0; index < count; ++index) {
        const auto rival = static_cast<int>(fixed[index]);
        const std::int64_t lag = std::int64_t{windows.end(0, mode)} + shop.gap(mode, rival);
        const std::int64_t other_lag = std::int64_t{windows.end(0, rival)} + shop.gap(rival, mode);
        const std::int64_t slack = shop.horizon - lag - windows.end(1, rival);
        const std::int64_t other_slack = shop.horizon - other_lag - windows.end(1, mode);
        if (slack < 0 || other_slack < 0 || shop.job[rival] == shop.job[mode] ||
            windows.was_put_before(0, rival - base, mode) ||
            windows.was_put_before(1, rival - base, mode))
          continue;
        clash = clash || (lag > windows.head(0, rival) && other_lag > windows.head(0, mode));
        best = std::min(
            best, choice_of(ratings, first_move[mode] + kBefore + rival - base,
                            first_move[rival] + kBefore + mode - base, own_appeal + appeal(rival),
                            slack + other_slack + mean_duration));
      }
      fixed[count++] = static_cast<Value>(mode);
    }
    return best;
  }
};

}  // namespace stagewise::detail
