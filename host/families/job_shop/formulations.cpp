#include "host/families/job_shop/formulations.hpp"

#include "host/problem/precedences.hpp"
#include "kernels/models/job_shop/machine_orders.hpp"
#include "kernels/models/job_shop/ordered_sequences.hpp"
#include "kernels/models/job_shop/partial_schedules.hpp"

namespace stagewise::detail {
namespace {

constexpr int kMostTabulatedOperations = 16;
constexpr std::int64_t kMostTableEntries = 4'000'000;

}  // namespace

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

// Some operation of the set is first. It fits the uptime, or a maintenance comes before it.
MaintenanceTables::MaintenanceTables(const FlatShop& shop) : start(shop.uptime.size(), -1) {
  for (int machine = 0; machine < size_of(shop.uptime); ++machine) {
    const int* const operations = shop.on_machine.data() + shop.machine_start[machine];
    const int count = shop.machine_start[machine + 1] - shop.machine_start[machine];
    const std::int64_t width = shop.uptime[machine] + 1;
    if (count > kMostTabulatedOperations || width > (kMostTableEntries - size_of(times)) >> count)
      continue;
    start[machine] = size_of(times);
    times.resize(times.size() + (width << count), kInfinity);
    std::int64_t* const table = times.data() + start[machine];
    std::fill_n(table, width, 0);
    for (Word set = 1; set < Word{1} << count; ++set) {
      std::int64_t* const row = table + set * width;
      for (Word rest = set; rest != 0; rest &= rest - 1) {
        const int operation = operations[lowest_bit(rest)];
        const std::int64_t duration = shop.duration[operation];
        const std::int64_t* const next = table + (set ^ Word{1} << lowest_bit(rest)) * width;
        for (std::int64_t used = 0; used + duration < width; ++used) {
          row[used] = std::min(
              row[used], duration + std::max(shop.work_after[operation], next[used + duration]));
        }
      }
      for (std::int64_t used = 1; used < width; ++used)
        row[used] = std::min(row[used], row[0] + shop.downtime[machine]);
    }
  }
}

std::int64_t maintenance_root_bound(const FlatShop& shop, const MaintenanceTables& tables) {
  TableStore store;
  const Maintenance<std::int64_t> view{store.keep(shop.uptime),
                                       store.keep(shop.downtime),
                                       store.keep(tables.start),
                                       {tables.times.data(), tables.times.size()}};
  std::int64_t bound = 0;
  for (int machine = 0; machine < size_of(shop.uptime); ++machine) {
    std::int64_t work = 0;
    for (int operation = 0; operation < shop.count(); ++operation)
      work += shop.machine[operation] == machine ? shop.duration[operation] : 0;
    bound = std::max(
        bound, view.time_for(
                   machine, low_bits(shop.machine_start[machine + 1] - shop.machine_start[machine]),
                   work, 0, 0));
  }
  return bound;
}

Formulation partial_schedules(const ScheduleSearch& search) {
  const FlatShop& shop = search.searched;
  const bool backward = &shop != &search.forward;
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
        const Maintenance<Value> maintenance{
            tables.keep_as<Value>(shop.uptime), tables.keep_as<Value>(shop.downtime),
            tables.keep(search.maintenance.start), tables.keep_as<Value>(search.maintenance.times)};
        const PartialSchedules<Value> model{
            shop.view<Value>(tables), maintenance, tables.keep_as<Value>(times),
            tables.keep_as<Value>(shop.work_after), search.exhaustive};
        return make_formulation(std::string(search.exhaustive ? "ranked" : "active") +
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
  formulation.parent_cost = 30 * Work{shop.jobs()};
  formulation.child_cost =
      Work{shop.count()} * (times.empty() ? 10 : 10 + 12 * shop.count() / shop.machines());
  return formulation;
}

std::optional<Formulation> machine_orders(const FlatShop& shop, const TimeWindows& windows,
                                          std::int64_t limit) {
  // A cycle passes two operations of one job, so it is at least as long as the shortest such pair.
  constexpr std::int64_t kMostLaps = 10'000;
  for (int second = 0; second < shop.count(); ++second) {
    if (shop.before(second) >= 0 &&
        shop.duration[second - 1] + shop.duration[second] <= limit / kMostLaps)
      return std::nullopt;
  }
  Formulation formulation = with_narrowest_value(
      std::max<std::int64_t>(3 * limit, shop.count() + shop.machines()), [&]<class Value>(Value) {
        TableStore tables;
        const MachineOrders<Value> model{shop.view<Value>(tables),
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
  formulation.parent_cost = 20 * Work{shop.count()};
  formulation.child_cost = Work{shop.count()} * (10 + 15 * shop.count() / shop.machines());
  return formulation;
}

}  // namespace stagewise::detail
