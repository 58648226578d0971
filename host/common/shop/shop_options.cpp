#include "host/common/shop/shop_options.hpp"

#include <fmt/format.h>

#include "host/support/errors.hpp"

namespace stagewise::detail {
namespace {

JobShopData as_job_shop(const ShopData& shop) {
  features_of(shop).require_within({feature::kZeroDurations},
                                   "a job shop, or a shop with --maintenance,");
  JobShopData result{shop.machines(), {}, {}, {}};
  for (int job = 0; job < shop.jobs(); ++job) {
    auto& operations = result.jobs.emplace_back();
    for (int machine = 0; machine < shop.machines(); ++machine)
      operations.push_back({machine, shop.times(job, machine)});
  }
  return result;
}

ShopData as_flow_shop(const ShopData& table, Facts& facts) {
  const Sequence route = table.routes.front();
  ShopData data;
  data.times = Matrix(table.jobs(), table.machines());
  std::vector<std::string> names;
  for (int step = 0; step < table.machines(); ++step) {
    for (int job = 0; job < table.jobs(); ++job)
      data.times(job, step) = table.times(job, route[step]);
    names.push_back(facts.machine_names.empty() ? fmt::format("M{}", route[step] + 1)
                                                : facts.machine_names[route[step]]);
  }
  facts.machine_names = names;
  return data;
}

std::string usual_objective(const ShopData& data) {
  if (data.machines() > 1 || !data.tail.empty()) return "makespan";
  if (!data.due.empty()) return data.weight.empty() ? "tardiness" : "weighted-tardiness";
  return data.weight.empty() ? "makespan" : "weighted-flowtime";
}

}  // namespace

void classify_shop(Instance& instance, const ProblemOptions& options) {
  Facts& facts = instance.facts;
  const std::string& asked = options.problem;
  const bool wants_job_shop =
      asked == "jobshop" || (asked.empty() && options.has(kMaintenanceOption));
  if (const auto* const shop = std::any_cast<JobShopData>(&instance.data)) {
    const std::optional<ShopData> table = as_table(*shop);
    const bool one_route =
        table && std::equal(table->routes.begin() + 1, table->routes.end(), table->routes.begin());
    if (asked == "flowshop" && !one_route)
      throw InputError(
          "this is no flow shop: its jobs do not all visit the same machines in the same order");
    if (asked != "flowshop" && (!one_route || wants_job_shop || instance.names_its_problem)) return;
    instance.data = as_flow_shop(*table, facts);
    facts.problem = "flowshop";
    if (asked.empty()) {
      facts.notes.emplace_back(
          "all jobs share one route, so this is taken as a permutation flow shop; --problem "
          "jobshop lets jobs pass each other");
    }
  }
  const auto& shop = std::any_cast<const ShopData&>(instance.data);
  if (wants_job_shop) {
    instance.data = as_job_shop(shop);
    facts.problem = "jobshop";
    return;
  }
  if (facts.objective.empty()) {
    facts.objective = usual_objective(shop);
    if (options.objective.empty() && facts.objective == "makespan" &&
        (!shop.due.empty() || !shop.weight.empty())) {
      facts.warn(fmt::format("the {} play no part in the makespan; --objective {} uses them",
                             shop.due.empty() ? "weights" : "due dates",
                             shop.due.empty() ? "weighted-flowtime" : "tardiness"));
    }
  }
  const bool single = shop.machines() == 1 && asked != "flowshop" &&
                      (facts.problem != "flowshop" || asked == "single");
  facts.problem = single ? "single" : "flowshop";
}

std::vector<std::string_view> shop_objectives() {
  std::vector<std::string_view> names(kObjectives.size());
  std::ranges::transform(kObjectives, names.begin(), &ObjectiveTraits::name);
  return names;
}

ShopData take_shop(Instance& instance, const ProblemOptions& options) {
  auto data = instance.take<ShopData>();
  Facts& facts = instance.facts;
  data.objective = static_cast<Objective>(
      std::ranges::find(kObjectives, facts.objective, &ObjectiveTraits::name) -
      kObjectives.begin());
  const ObjectiveTraits& traits = traits_of(data.objective);
  if (traits.needs_due && data.due.empty())
    throw InputError(fmt::format(
        "the objective {} needs a `due` column, which the input lacks; --columns can name one",
        traits.name));
  if (traits.needs_weight && data.weight.empty())
    throw InputError(fmt::format(
        "the objective {} needs a `weight` column, which the input lacks; --columns can name one",
        traits.name));
  if (traits.penalty == Penalty::kUnit) {
    facts.value_decimals = 0;
    facts.value_divisor = 1;
  }
  facts.value_is_time = traits.penalty != Penalty::kUnit && !traits.needs_weight;
  if (data.machines() > 1) facts.reading += "; all machines take the jobs in one order";
  if (traits.needs_weight) facts.value_decimals += facts.weight_decimals;
  require_acyclic(data.precedences, data.jobs(), facts.names);
  data.no_wait = options.has(kNoWaitOption);
  return data;
}

}  // namespace stagewise::detail
