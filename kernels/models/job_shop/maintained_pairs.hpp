// pair_orders.hpp under maintenance. A move may also decide whether a maintenance comes just before
// an operation. Propagation adds maintained_machine.hpp, which takes time and memory for each set
// of a machine's operations, so there must be few.
#pragma once

#include "kernels/models/job_shop/maintained_machine.hpp"
#include "kernels/models/job_shop/pair_orders.hpp"

namespace stagewise::detail {

template <class V>
struct MaintainedPairs : PairOrders<V> {
  using Value = V;
  using Orders = PairOrders<Value>;
  using Orders::shop;
  static constexpr int kMostOnMachine = 12;

  Table<Value> uptime;  ///< Negative for a machine whose work fits it.
  Table<Value> downtime;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    Orders::tables(visit);
    visit(uptime, downtime);
  }

  /// The cell of `MaintainedMachine::decided`.
  STAGEWISE_HD int decided(int machine) const { return this->room() + 1 + 2 * machine; }

  Shape shape() const {
    Shape shape = Orders::shape();
    shape.payload += 2 * shop.machines;
    shape.stages += shop.count;
    shape.scratch += MaintainedMachine<Value, Value*, Value*>::scratch_size(shop.most_on_machine);
    return shape;
  }

  template <class LabelView>
  void root(const LabelView& label) const {
    Orders::root(label);
    for (int machine = 0; machine < shop.machines; ++machine)
      label[decided(machine)] = uptime[machine] < 0 ? -1 : 0;
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    if (!this->is_settled(label, out.limit) && bound(label, out) > out.limit) return;
    std::int64_t choice = kNoChoice;
    for (int operation = 0; operation < shop.count; ++operation) {
      choice = std::min(choice, std::min(this->best_pair_of(label, operation, out.limit),
                                         maintenance_choice(label, operation, out.limit)));
    }
    this->offer(label, choice, out);
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int move, int depth) const {
    const int maintain = move % this->row - shop.most_on_machine;
    if (maintain < 0) return Orders::apply(label, move, depth);
    const int operation = this->first_of(move);
    this->note(label, move);
    label[decided(shop.machine[operation]) + maintain] |=
        static_cast<Value>(1 << shop.place(operation));
  }

  template <class LabelView, class Context>
  STAGEWISE_HD std::int64_t bound(const LabelView& label, const Context& context) const {
    auto rules = this->rules_for(label, context);
    for (int machine = 0, calm = 0; calm < shop.machines && rules.settle();
         machine = machine + 1 == shop.machines ? 0 : machine + 1) {
      calm = uptime[machine] >= 0 && rules.was_visited(machine) ? 0 : calm + 1;
      if (calm == 0) narrow(label, machine, rules);
    }
    return this->conclude(label, !rules.refuted, context.limit);
  }

  template <class LabelView>
  STAGEWISE_HD bool is_maintained_before(const LabelView& label, int operation) const {
    return (label[decided(shop.machine[operation]) + 1] >> shop.place(operation) & 1) != 0;
  }

 private:
  template <class LabelView, class Rules>
  STAGEWISE_HD void narrow(const LabelView& label, int machine, Rules& rules) const {
    const int first = shop.machine_start[machine];
    const MaintainedMachine<Value, decltype(label.values), decltype(rules.scratch)> sequences{
        shop,
        label.values,
        label.values + decided(machine),
        rules.scratch + shop.machines,
        first,
        shop.size(machine),
        uptime[machine],
        downtime[machine],
        rules.limit};
    rules.refuted = !sequences.narrow();
    // A job that comes back may raise one of these further, and then they are looked at again.
    bool stand = true;
    for (int item = 0; item < 2 * sequences.size && !rules.refuted; ++item)
      rules.raise(item % 2, first + item / 2, sequences.least(item % 2, item / 2));
    for (int item = 0; item < 2 * sequences.size && !rules.refuted; ++item)
      stand &= label[shop.time(item % 2, first + item / 2)] == sequences.least(item % 2, item / 2);
    if (stand) rules.forget(machine);
  }

  /// The choice of a maintenance before an operation, scored as `best_pair_of` scores a rival.
  template <class LabelView>
  STAGEWISE_HD std::int64_t maintenance_choice(const LabelView& label, int operation,
                                               Value limit) const {
    const int cell = decided(shop.machine[operation]);
    if (((label[cell] | label[cell + 1]) >> shop.place(operation) & 1) != 0) return kNoChoice;
    const int without = operation * this->row + shop.most_on_machine;
    return choice_of(
        this->ratings, without, without + 1,
        2 * this->appeal(operation) + PairTuning::kMaintenanceHandicap,
        2 * std::int64_t{this->slack_of(label, operation, limit)} + this->mean_duration);
  }
};

}  // namespace stagewise::detail
