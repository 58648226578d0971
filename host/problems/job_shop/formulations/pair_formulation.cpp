#include "host/problems/job_shop/formulations/pair_formulation.hpp"

#include "host/methods/twins.hpp"
#include "host/problems/job_shop/formulations/decision_replay.hpp"
#include "kernels/models/job_shop/maintained_pairs.hpp"

namespace stagewise::detail {
namespace {

/// The sets of operations, over all maintained machines, that one label may have to go through.
constexpr Work kMostMaintainedSets = 50'000;

/// Each machine's uptime, or -1 if all its work fits: `MaintainedPairs::uptime`.
Numbers binding_uptimes(const FlatShop& shop) {
  Numbers uptime = shop.uptime;
  for (int machine = 0; machine < size_of(uptime); ++machine) {
    if (shop.work_on(machine) <= uptime[machine]) uptime[machine] = -1;
  }
  return uptime;
}

Work maintained_sets(const FlatShop& shop) {
  return std::ranges::count_if(binding_uptimes(shop), [](std::int64_t time) { return time >= 0; })
         << shop.most_on_machine();
}

/// The best schedule that has these moves of `PairOrders` or `MaintainedPairs`. There must be one
/// within `limit`.
template <class Model>
Solution decode_pairs(const Model& model, const FlatShop& shop, const Sequence& moves,
                      std::int64_t limit) {
  auto cells = DecisionReplay(model).finish(moves, 0, limit);
  Sequence tasks;
  for (const int own : sorted_by(shop.count(), [&](int index) {
         const int operation = shop.on_machine[index];
         return std::tuple(cells[index], shop.duration[operation] > 0, operation);
       })) {
    const int operation = shop.on_machine[own];
    if constexpr (requires { model.uptime; }) {
      if (model.is_maintained_before(DecisionReplay<Model>::label(cells), own))
        tasks.push_back(shop.jobs() + shop.machine[operation]);
    }
    tasks.push_back(shop.job[operation]);
  }
  return shop.schedule(shop.without_needless_maintenance(std::move(tasks)));
}

template <class Model>
Formulation formulate(std::string name, const Model& model, const TableStore& tables,
                      const FlatShop& shop, std::int64_t limit) {
  Formulation formulation = make_formulation(std::move(name), model, tables);
  formulation.name += shop.twins().empty() ? "" : kTwinsName;
  formulation.decode = [model, tables, &shop, limit](const Sequence& moves) {
    return decode_pairs(model, shop, moves, limit);
  };
  formulation.filter = formulation.dominance = false;
  formulation.parent_cost = 50 * Work{shop.count()};
  formulation.child_cost =
      6 * Work{shop.count()} * shop.most_on_machine() + 120 * maintained_sets(shop);
  return formulation;
}

}  // namespace

// A cycle passes two neighbours of one job, and one of no length does no harm.
bool suits_pair_orders(const FlatShop& shop, std::int64_t limit) {
  const int most = shop.uptime.empty() ? PairShop<std::int64_t>::kMostOnMachine
                                       : MaintainedPairs<std::int64_t>::kMostOnMachine;
  return shop.most_on_machine() <= most && maintained_sets(shop) <= kMostMaintainedSets &&
         std::max(shop.shortest_neighbours(), least_positive(shop.duration)) > limit / kMostLaps;
}

template <class Value>
PairOrders<Value> pair_model(const FlatShop& shop, const TimeWindows& windows, TableStore& tables) {
  const int count = shop.count();
  const Sequence number = positions_in(shop.on_machine);
  const std::int64_t mean = std::max<std::int64_t>(1, sum_of(shop.duration) / count);
  Sequence machine;
  Sequence following(2 * count);
  Numbers duration;
  Sequence weight;
  for (const int operation : shop.on_machine) {
    const int own = number[operation];
    following[own] = shop.after(operation) < 0 ? -1 : number[operation + 1];
    following[count + own] = shop.before(operation) < 0 ? -1 : count + number[operation - 1];
    machine.push_back(shop.machine[operation]);
    duration.push_back(shop.duration[operation]);
    const std::int64_t longer = duration[own] + 1 + mean / PairTuning::kDurationDivisor;
    weight.push_back(rough_logarithm(static_cast<float>(longer)) - rough_logarithm(1));
  }
  duration.resize(count + PairShop<Value>::kPadding);
  PairOrders<Value> model{
      .shop = {shop.machines(), count, shop.most_on_machine(),
               tables.keep_as<std::int16_t>(shop.machine_start),
               tables.keep_as<std::int16_t>(machine), tables.keep_as<std::int16_t>(following),
               tables.keep_as<Value>(duration)},
      .weight = tables.keep_as<std::int16_t>(weight),
      .mean_duration = static_cast<Value>(mean),
      .row = shop.most_on_machine()};

  std::vector<Value> root(model.shop.cells());
  const Sequence twins = shop.twins();
  for (int own = 0; own < count; ++own) {
    const int operation = shop.on_machine[own];
    root[own] = static_cast<Value>(windows.times[operation]);
    root[count + own] = static_cast<Value>(windows.times[count + operation]);
    model.pairs += own - shop.machine_start[machine[own]];
    if (!twins.empty() && twins[operation] >= 0)
      model.shop.order(root.data(), number[twins[operation]], own);
    if (own > 0 && machine[own - 1] == machine[own] &&
        shop.job[shop.on_machine[own - 1]] == shop.job[operation])
      model.shop.order(root.data(), own - 1, own);
  }
  model.root_values = tables.keep(std::move(root));
  return model;
}

template PairOrders<std::int16_t> pair_model(const FlatShop&, const TimeWindows&, TableStore&);
template PairOrders<std::int32_t> pair_model(const FlatShop&, const TimeWindows&, TableStore&);
template PairOrders<std::int64_t> pair_model(const FlatShop&, const TimeWindows&, TableStore&);

Formulation pair_orders(const FlatShop& shop, const TimeWindows& windows, std::int64_t limit) {
  TableStore tables;
  if (shop.uptime.empty()) {
    return with_narrowest_value(3 * limit, [&]<class Value>(Value) {
      return formulate("pair-orders", pair_model<Value>(shop, windows, tables), tables, shop,
                       limit);
    });
  }
  return with_narrowest_value<std::int32_t>(3 * limit, [&]<class Value>(Value) {
    MaintainedPairs<Value> model{pair_model<Value>(shop, windows, tables),
                                 tables.keep_as<Value>(binding_uptimes(shop)),
                                 tables.keep_as<Value>(shop.downtime)};
    model.row += 2;
    return formulate("maintained-pairs", model, tables, shop, limit);
  });
}

}  // namespace stagewise::detail
