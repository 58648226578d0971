#include <fmt/format.h>

#include "host/input/family.hpp"
#include "host/problems/flow_shop/flow_shop_problem.hpp"
#include "host/problems/job_shop/flexible_problem.hpp"
#include "host/problems/job_shop/formats/job_shop_formats.hpp"
#include "host/problems/job_shop/job_shop_problem.hpp"
#include "host/problems/machines/formats/shop_options.hpp"
#include "host/problems/machines/no_wait.hpp"

namespace stagewise::detail::families::job_shop {
namespace {

void add_maintenance(const std::string& pairs, JobShopData& data, Facts& facts) {
  std::vector<Decimal> numbers;
  int decimals = facts.time_decimals;
  for (const std::string_view pair : split(pairs, ",")) {
    const auto halves = split(pair, ":");
    for (const std::string_view half : halves) {
      const auto number = parse_decimal(trim(half));
      if (halves.size() != 2 || !number || number->digits < 0 || !number->exact) {
        throw InputError(fmt::format(
            "--maintenance takes UPTIME:DOWNTIME pairs of numbers that are not negative, not {}",
            quote(pair)));
      }
      decimals = std::max(decimals, numbers.emplace_back(*number).places);
    }
  }
  if (numbers.size() != 2 && size_of(numbers) != 2 * data.machines) {
    throw InputError(
        fmt::format("--maintenance has {} pairs: give one, or one for each of the {} machines",
                    numbers.size() / 2, data.machines));
  }
  const auto scaled = [&](const Decimal& number, std::int64_t factor = 1) {
    const auto value = number.scaled_down(decimals);
    require_representable(
        value ? static_cast<long double>(*value) * static_cast<long double>(factor) : 1e19L,
        "a time");
    return value.value_or(0) * factor;
  };
  for (auto& job : data.jobs) {
    for (auto& operation : job)
      operation.duration = scaled({operation.duration, facts.time_decimals});
  }
  for (std::int64_t& due : data.per_job.due) due = scaled({due, facts.time_decimals});
  if (std::int64_t& never = data.per_job.never; never < kInfinity)
    never = scaled({never, facts.time_decimals});
  facts.value_decimals = facts.time_decimals = decimals;
  data.uptime = data.downtime = Numbers(data.machines);
  for (std::size_t machine = 0; machine < data.uptime.size(); ++machine) {
    data.uptime[machine] = scaled(numbers[2 * machine % numbers.size()], facts.time_divisor);
    data.downtime[machine] = scaled(numbers[2 * machine % numbers.size() + 1], facts.time_divisor);
  }
}

std::unique_ptr<Problem> build(Instance& instance, const ProblemOptions& options) {
  auto data = instance.take<JobShopData>();
  settle_objective(data.per_job, instance.facts);
  if (options.has(kMaintenanceOption)) {
    features_of(data).require_within(kClassicalShopSupports, "a shop with --maintenance");
    add_maintenance(options.text(kMaintenanceOption), data, instance.facts);
  }
  if (!options.has(kNoWaitOption))
    return features_of(data).within(kClassicalShopSupports) ? make_job_shop(std::move(data))
                                                            : make_flexible_shop(std::move(data));
  features_of(data).require_within(kNoWaitShopSupports, "a job shop with --no-wait");
  std::optional<ShopData> table = as_table(data);
  if (!table)
    throw InputError("--no-wait needs a job shop in which every job visits every machine once");
  instance.facts.notes.emplace_back(
      "no job waits or passes another: all machines take the jobs in one order");
  table->no_wait = true;
  return make_flow_shop(std::move(*table));
}

}  // namespace

Family describe() {
  return {
      .name = "jobshop",
      .objectives = shop_objectives(),
      .form = SolutionForm::kSchedule,
      .options = {kNoWaitOption, kMaintenanceOption, kMachinesOption},
      .classify = classify_shop,
      .build = build,
      .read_json = read_json,
      .telling_key = "machines_matrix",
      .usual_form = "a table with a row for each operation, such as `job,machine,duration`",
      .table = {has_operations, read_table},
      .keyword_formats = {{"the OR-Library's format", is_or_library, read_or_library_shops},
                          {"Taillard's job-shop format", is_taillard, read_taillard_shops},
                          {"a flexible job shop in the .fjs format", is_flexible,
                           read_flexible_shop}},
      .bare_formats = {{.description = "two sizes and pairs of machine and duration",
                        .example = "2 2 / 0 3 1 2 / 1 2 0 4",
                        .read = read_operation_pairs,
                        .also_for = "flowshop"},
                       {.description = "two sizes, the durations and the machines",
                        .example = "2 2 / 3 2 / 2 4 / 1 2 / 2 1",
                        .read = read_time_and_machine_matrices,
                        .also_for = "flowshop"},
                       {.description = "a flexible job shop in the .fjs format",
                        .example = "1 2 / 1 2 1 3 2 4",
                        .read = read_flexible_shop,
                        .fit = BareFormat::Fit::kLast}},
      .named_instances = {"ta01 ... ta10", "Taillard's 15 x 15 job shops", taillard_instance},
      .random_kinds =
          {{"jobshop", "random routes, durations from 1 to 99", kMostJobs, random_shop},
           {"jobshop-flexible",
            "the same; an operation may also use each other machine with the chance spread (0.3)",
            kMaxItems, random_flexible_shop}},
      .self_tests = {{"jobshop", {"jobshop", 5, 4}},
                     {"jobshop, a choice of machines", {"jobshop-flexible", 4, 3}},
                     {"jobshop, flow time", {"jobshop", 4, 3}, {.objective = "flowtime"}},
                     {"jobshop, maintenance",
                      {"jobshop", 4, 3},
                      {.of_families = {{"maintenance", "120:30"}}}}}};
}

}  // namespace stagewise::detail::families::job_shop
