#include "host/problems/machines/formats/shop_options.hpp"

#include <fmt/format.h>

#include "host/input/text/collect.hpp"
#include "host/support/errors.hpp"

namespace stagewise::detail {
namespace {

JobShopData as_job_shop(ShopData shop) {
  JobShopData result{.machines = shop.machines()};
  for (int job = 0; job < shop.jobs(); ++job) {
    auto& operations = result.jobs.emplace_back();
    for (int machine = 0; machine < shop.machines(); ++machine) {
      operations.push_back({machine, shop.times(job, machine)});
      if (!shop.setups.own.cells.empty())
        result.modes.push_back(
            {{machine, shop.times(job, machine), shop.setups.own_part(job, machine)}});
    }
  }
  shop.times = shop.setups.own = {};
  result.per_job = std::move(shop);
  return result;
}

ShopData as_flow_shop(const ShopData& table, Facts& facts) {
  const Sequence route = table.routes.front();
  ShopData data = table;
  data.routes.clear();
  std::vector<std::string> names;
  for (int step = 0; step < table.machines(); ++step) {
    for (int job = 0; job < table.jobs(); ++job)
      data.times(job, step) = table.times(job, route[step]);
    for (int job = 0; job < table.setups.own.rows; ++job)
      data.setups.own(job, step % data.setups.own.columns) =
          table.setups.own_part(job, route[step]);
    if (table.setups.changeovers.size() > 1)
      data.setups.changeovers[step] = table.setups.changeovers[route[step]];
    names.push_back(facts.machine_names.empty() ? fmt::format("M{}", route[step] + 1)
                                                : facts.machine_names[route[step]]);
  }
  facts.machine_names = names;
  return data;
}

/// Takes all the operations of a job as its choices among parallel machines.
ShopData as_parallel(const JobShopData& shop) {
  ShopData data = shop.per_job;
  data.times = Matrix(size_of(shop.jobs), shop.machines, ShopData::kBarred);
  Matrix own(data.jobs(), shop.machines);
  const auto modes = shop.all_modes();
  auto operation = modes.begin();
  for (int job = 0; job < data.jobs(); ++job) {
    for (std::size_t step = 0; step < shop.jobs[job].size(); ++step) {
      for (const JobShopData::Mode& mode : *operation++) {
        if (std::exchange(data.times(job, mode.machine), mode.duration) != ShopData::kBarred)
          throw InputError(fmt::format("job {} lists one of the parallel machines twice", job + 1));
        own(job, mode.machine) = mode.setup;
      }
    }
  }
  if (largest_of(own.cells) > 0) data.setups.own = own;
  return data;
}

void choose_objective(const ShopData& data, Facts& facts) {
  if (!facts.objective.empty()) return;
  facts.objective = !data.curves.empty() ? "cost"
                    : !data.due.empty() ? (data.weight.empty() ? "tardiness" : "weighted-tardiness")
                    : data.weight.empty() ? "makespan"
                                          : "weighted-flowtime";
}

/// Turns a job shop whose jobs share one route into a flow shop, unless it is to stay.
void look_for_flow_shop(Instance& instance, const std::string& asked, bool stays) {
  const std::optional<ShopData> table = as_table(std::any_cast<const JobShopData&>(instance.data));
  const bool one_route =
      table && std::equal(table->routes.begin() + 1, table->routes.end(), table->routes.begin());
  if (asked == "flowshop" && !one_route)
    throw InputError(
        "this is no flow shop: its jobs do not all visit the same machines in the same order");
  if (asked != "flowshop" && (!one_route || stays)) return;
  instance.data = as_flow_shop(*table, instance.facts);
  instance.facts.problem = "flowshop";
  if (asked.empty()) {
    instance.facts.notes.emplace_back(
        "all jobs share one route, so this is taken as a permutation flow shop; --problem "
        "jobshop lets jobs pass each other");
  }
}

/// Scales the costs so that a curve is a whole number at every whole time, or else nearly so.
void refine_curves(ShopData& data, Facts& facts) {
  constexpr int kMoreDecimals = 6;
  constexpr std::int64_t kFinest = 1'000'000;
  std::int64_t factor = 1;
  for (const auto& curve : data.curves) {
    for (std::size_t next = 1; next < curve.size() && factor <= kFinest; ++next) {
      const std::int64_t run = curve[next].time - curve[next - 1].time;
      const std::int64_t parts =
          run == 0 ? 1 : run / std::gcd(run, curve[next].cost - curve[next - 1].cost);
      factor = parts > kFinest ? parts : std::lcm(factor, parts);
    }
  }
  facts.value_decimals = facts.weight_decimals;
  facts.value_divisor = factor;
  if (factor > kFinest) {
    factor = kFinest;
    facts.value_divisor = 1;
    facts.value_decimals += kMoreDecimals;
    facts.notes.push_back(
        fmt::format("each job's cost is rounded down to {} decimals", facts.value_decimals));
  }
  for (auto& curve : data.curves) {
    for (CostPoint& point : curve) {
      require_representable(static_cast<long double>(point.cost) * factor, "a cost");
      point.cost *= factor;
    }
  }
}

}  // namespace

void classify_shop(Instance& instance, const ProblemOptions& options) {
  Facts& facts = instance.facts;
  const std::string& asked = options.problem;
  if (options.has(kMachinesOption) && !instance.pools.empty())
    throw InputError("the file has `machines`, so --machines does not apply");
  const std::string pools =
      options.has(kMachinesOption) ? options.text(kMachinesOption) : instance.pools;
  const auto table = [&] { return std::any_cast<ShopData>(&instance.data); };
  if (facts.problem == "parallel" ||
      (asked == "parallel" && (!instance.names_its_problem || facts.problem == "single")) ||
      (!pools.empty() && facts.problem == "single" && asked != "jobshop")) {
    ShopData shop = table() != nullptr ? *table() : as_parallel(instance.take<JobShopData>());
    if (pools.empty() && shop.machines() == 1 && facts.problem != "parallel")
      throw InputError("the number of parallel machines is not stated; give --machines K");
    shop.parallel = true;
    choose_objective(shop, facts);
    instance.data = pools.empty() ? shop : parallel_with_pools(shop, pools, facts);
    facts.problem = "parallel";
    return;
  }
  const bool wants_job_shop =
      asked == "jobshop" || !pools.empty() || (asked.empty() && options.has(kMaintenanceOption));
  if (table() == nullptr)
    look_for_flow_shop(instance, asked, wants_job_shop || instance.names_its_problem);
  if (table() != nullptr && !wants_job_shop) {
    choose_objective(*table(), facts);
    const bool single = table()->machines() == 1 && asked != "flowshop" &&
                        (facts.problem != "flowshop" || asked == "single");
    facts.problem = single ? "single" : "flowshop";
    return;
  }
  if (table() != nullptr && !pools.empty()) {
    instance.stands_for = "flowshop";
    facts.notes.emplace_back(
        "a flow shop with pools of machines is solved as a job shop: jobs may pass each other");
  }
  JobShopData shop = table() != nullptr ? as_job_shop(*table()) : instance.take<JobShopData>();
  choose_objective(shop.per_job, facts);
  instance.data = pools.empty() ? std::move(shop) : with_pools(shop, pools, facts);
  facts.problem = "jobshop";
}

std::vector<std::string_view> shop_objectives() {
  return collect(kObjectives, &ObjectiveTraits::name);
}

void settle_objective(ShopData& data, Facts& facts) {
  data.objective = static_cast<Objective>(
      std::ranges::find(kObjectives, facts.objective, &ObjectiveTraits::name) -
      kObjectives.begin());
  const ObjectiveTraits& traits = traits_of(data.objective);
  const bool lacks_due = traits.needs_due && data.due.empty();
  if (lacks_due || (traits.needs_weight && data.weight.empty()))
    throw InputError(fmt::format(
        "the objective {} needs a `{}` column, which the input lacks; --columns can name one",
        traits.name, lacks_due ? "due" : "weight"));
  if (traits.penalty == Penalty::kUnit) {
    facts.value_decimals = 0;
    facts.value_divisor = 1;
  }
  facts.value_is_time = traits.penalty != Penalty::kUnit && !traits.needs_weight;
  if (traits.needs_weight) facts.value_decimals += facts.weight_decimals;
  if (traits.penalty != Penalty::kCurve) return;
  if (data.curves.empty())
    throw InputError(fmt::format(
        "the objective {} needs a cost curve for each job, from --costs or `costs`", traits.name));
  facts.value_is_time = false;
  refine_curves(data, facts);
}

ShopData take_shop(Instance& instance, const ProblemOptions& options) {
  auto data = instance.take<ShopData>();
  Facts& facts = instance.facts;
  settle_objective(data, facts);
  if (data.machines() > 1 && !data.parallel)
    facts.reading += "; all machines take the jobs in one order";
  require_acyclic(data.precedences, data.jobs(), facts.names);
  data.no_wait = options.has(kNoWaitOption);
  data.blocking = options.has(kBlockingOption);
  return data;
}

}  // namespace stagewise::detail
