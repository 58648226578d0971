#include "host/problems/job_shop/formulations/sequence_formulations.hpp"

#include "host/methods/twins.hpp"
#include "host/problems/precedences.hpp"
#include "kernels/models/job_shop/machine_orders.hpp"
#include "kernels/models/job_shop/ordered_sequences.hpp"
#include "kernels/models/job_shop/partial_schedules.hpp"

namespace stagewise::detail {

Formulation ordered_sequences(const FlatShop& shop, bool reduce) {
  Formulation formulation =
      with_narrowest_value(2 * sum_of(shop.duration), [&]<class Value>(Value) {
        TableStore tables;
        const OrderedSequences<Value> model{shop.view<Value>(tables), reduce};
        return make_formulation("ordered-sequences", model, tables);
      });
  formulation.decode = [&shop](const Sequence& jobs) { return shop.schedule(jobs); };
  return formulation;
}

Formulation partial_schedules(const ScheduleSearch& search) {
  const FlatShop& shop = search.searched;
  const bool backward = &shop != &search.forward;
  const Sequence twins = search.mode == Mode::kBounded ? shop.twins() : Sequence{};
  const bool sparing = search.mode == Mode::kAllOptima && !shop.uptime.empty();
  Numbers times;
  if (search.windows != nullptr) {
    times = search.windows->times;
    for (int operation = 0; backward && operation < shop.count(); ++operation) {
      times[operation] = search.windows->times[shop.count() + shop.mirror(operation)];
      times[shop.count() + operation] = search.windows->times[shop.mirror(operation)];
    }
  }
  // A child ends within the limit; propagation adds three such times, and `normalise` two jobs'
  // work.
  const std::int64_t magnitude = 3 * search.limit +
                                 2 * (largest_of(shop.work_after) + largest_of(shop.duration)) +
                                 largest_of(shop.uptime) + largest_of(shop.downtime);
  Formulation formulation = with_narrowest_value(
      std::max<std::int64_t>(magnitude, shop.count()), [&]<class Value>(Value) {
        TableStore tables;
        const PartialSchedules<Value> model{shop.view<Value>(tables, twins),
                                            search.maintenance.view<Value>(tables),
                                            tables.keep_as<Value>(times),
                                            tables.keep_as<Value>(shop.work_after),
                                            search.exhaustive,
                                            sparing};
        return make_formulation(std::string(sparing             ? "sparing"
                                            : search.exhaustive ? "ranked"
                                                                : "active") +
                                    (backward ? "-backward" : "-forward"),
                                model, tables);
      });
  formulation.decode = [&forward = search.forward, &shop, backward](const Sequence& moves) {
    Sequence next = shop.job_start;
    Sequence tasks;
    for (const int move : moves) {
      const int operation = next[move / 2]++;
      if (move % 2 != 0) tasks.push_back(shop.jobs() + shop.machine[operation]);
      tasks.push_back(move / 2);
    }
    return forward.schedule(backward ? reversed(tasks) : tasks);
  };
  formulation.name += twins.empty() ? "" : kTwinsName;
  formulation.parent_cost = 30 * Work{shop.jobs()};
  formulation.child_cost =
      Work{shop.count()} * (times.empty() ? 10 : 10 + 12 * shop.count() / shop.machines());
  return formulation;
}

std::optional<Formulation> machine_orders(const FlatShop& shop, const TimeWindows& windows,
                                          std::int64_t limit, Mode mode) {
  const Sequence twins = mode == Mode::kBounded ? shop.twins() : Sequence{};
  // A cycle passes two operations of one job, so it is at least as long as the shortest such pair.
  if (shop.shortest_neighbours() <= limit / kMostLaps) return std::nullopt;
  Formulation formulation = with_narrowest_value(
      std::max<std::int64_t>(3 * limit, shop.count() + shop.machines()), [&]<class Value>(Value) {
        TableStore tables;
        const MachineOrders<Value> model{shop.view<Value>(tables, twins),
                                         tables.keep_as<Value>(windows.times)};
        return make_formulation("machine-orders", model, tables);
      });
  formulation.filter = formulation.dominance = false;
  formulation.decode = [&shop](const Sequence& moves) {
    Precedences pairs;
    Sequence last(shop.machines(), -1);
    for (int place = 0; place < shop.count(); ++place) {
      const int operation = moves[place];
      if (shop.before(operation) >= 0) pairs.emplace_back(operation - 1, operation);
      if (const int before = std::exchange(last[shop.machine[operation]], operation); before >= 0)
        pairs.emplace_back(before, operation);
    }
    Sequence tasks = topological_order(pairs, identity(shop.count()));
    for (int& task : tasks) task = shop.job[task];
    return shop.schedule(tasks);
  };
  formulation.name += twins.empty() ? "" : kTwinsName;
  formulation.parent_cost = 20 * Work{shop.count()};
  formulation.child_cost = Work{shop.count()} * (10 + 15 * shop.count() / shop.machines());
  return formulation;
}

}  // namespace stagewise::detail
