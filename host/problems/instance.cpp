#include "host/problems/instance.hpp"

#include <fmt/format.h>

#include "host/problems/flowshop/flow_shop.hpp"
#include "host/problems/single/single_machine.hpp"
#include "host/support/decimal.hpp"
#include "host/support/errors.hpp"
#include "host/support/strings.hpp"

namespace stagewise::detail {
namespace {

Objective shop_objective(const std::string& name) {
  std::vector<std::string_view> names;
  for (const ObjectiveTraits& traits : kObjectives) {
    if (traits.name == name) return static_cast<Objective>(names.size());
    names.push_back(traits.name);
  }
  throw InputError(fmt::format("the objective {} is not one for a schedule; choose from {}",
                               quote(name), fmt::join(names, ", ")));
}

/// The shop as a table of jobs and machines, if every job visits every machine once.
std::optional<ShopData> as_table(const JobShopData& shop) {
  ShopData table;
  for (const auto& job : shop.jobs) {
    if (size_of(job) != shop.machines) return std::nullopt;
  }
  table.times = Matrix(size_of(shop.jobs), shop.machines, -1);
  for (int job = 0; job < table.jobs(); ++job) {
    Sequence& route = table.routes.emplace_back();
    for (const auto& [machine, duration] : shop.jobs[job]) {
      if (std::exchange(table.times(job, machine), duration) >= 0) return std::nullopt;
      route.push_back(machine);
    }
  }
  return table;
}

JobShopData as_job_shop(const ShopData& shop) {
  if (!shop.release.empty() || !shop.deadline.empty() || !shop.tail.empty() ||
      !shop.precedences.empty()) {
    throw InputError(
        "a job shop, and so --maintenance, takes no release dates, deadlines, tails or "
        "precedences");
  }
  JobShopData result{shop.machines(), {}, {}, {}};
  for (int job = 0; job < shop.jobs(); ++job) {
    auto& operations = result.jobs.emplace_back();
    for (int machine = 0; machine < shop.machines(); ++machine)
      operations.push_back({machine, shop.times(job, machine)});
  }
  return result;
}

class Builder {
 public:
  Builder(Facts& facts, const ProblemOptions& options) : facts_(facts), options_(options) {}

  std::unique_ptr<Problem> operator()(TourData& data) {
    settle("tsp", {"cost"});
    data.open |= options_.open || !options_.start.empty() || !options_.end.empty();
    if (!options_.start.empty()) data.first = city(options_.start);
    if (!options_.end.empty()) data.last = city(options_.end);
    return make_tsp(std::move(data));
  }

  std::unique_ptr<Problem> operator()(ConstrainedTourData& data) {
    if (data.earliest.empty()) {
      settle("sop", {"cost"});
    } else {
      settle("tsptw", {"cost", "makespan"});
    }
    data.makespan = facts_.objective == "makespan";
    require_acyclic(data.precedences, data.travel.rows, facts_.names);
    return make_constrained_tour(std::move(data));
  }

  std::unique_ptr<Problem> operator()(FleetData& data) {
    settle("vrp", {"cost", "makespan"});
    data.makespan = facts_.objective == "makespan";
    if (options_.vehicles > 0) {
      if (data.vehicles.size() > 1)
        throw InputError(
            "--vehicles does not apply to a mixed fleet: set each type's count in the file");
      data.vehicles[0].count = options_.vehicles;
    }
    return make_vehicle_routing(std::move(data));
  }

  std::unique_ptr<Problem> operator()(LinearOrderingData& data) {
    settle("lop", {"weight"});
    facts_.maximise = true;
    return make_linear_ordering(std::move(data));
  }

  std::unique_ptr<Problem> operator()(QuadraticAssignmentData& data) {
    settle("qap", {"cost"});
    facts_.value_decimals += facts_.weight_decimals;
    return make_quadratic_assignment(std::move(data));
  }

  std::unique_ptr<Problem> operator()(ClusterData& data) {
    settle("cluster", {"bond-energy"});
    facts_.maximise = true;
    facts_.value_decimals *= 2;
    return make_cluster(std::move(data));
  }

  std::unique_ptr<Problem> operator()(JobShopData& data) {
    std::optional<ShopData> table = as_table(data);
    const bool one_route =
        table && std::equal(table->routes.begin() + 1, table->routes.end(), table->routes.begin());
    const bool wants_job_shop = options_.problem == "jobshop" || facts_.problem == "jobshop" ||
                                !options_.maintenance.empty();
    if (one_route && (!wants_job_shop || options_.problem == "flowshop"))
      return flow_shop_from(*table);
    if (options_.problem == "flowshop")
      throw InputError(
          "this is no flow shop: its jobs do not all visit the same machines in the same order");
    if (!options_.no_wait) return job_shop(std::move(data));
    settle("jobshop", {"makespan"});
    if (!options_.maintenance.empty())
      throw InputError("--no-wait and --maintenance cannot be combined");
    if (!table)
      throw InputError("--no-wait needs a job shop in which every job visits every machine once");
    facts_.notes.emplace_back(
        "no job waits or passes another: all machines take the jobs in one order");
    table->no_wait = true;
    require_tabulated(*table);
    return make_no_wait_shop(std::move(*table));
  }

  std::unique_ptr<Problem> operator()(ShopData& data) {
    if (options_.problem == "jobshop" ||
        (!options_.maintenance.empty() && options_.problem.empty())) {
      facts_.problem = "jobshop";
      JobShopData shop = as_job_shop(data);
      return (*this)(shop);
    }
    if (facts_.objective.empty()) facts_.objective = usual_objective(data);
    data.objective =
        shop_objective(options_.objective.empty() ? facts_.objective : options_.objective);
    const ObjectiveTraits& traits = traits_of(data.objective);
    const bool single = data.machines() == 1 && options_.problem != "flowshop" &&
                        (facts_.problem != "flowshop" || options_.problem == "single");
    settle(single ? "single" : "flowshop", {traits.name});
    if (traits.needs_due && data.due.empty())
      throw InputError(
          fmt::format("the objective {} needs a `due` column, which the input lacks", traits.name));
    if (traits.needs_weight && data.weight.empty())
      throw InputError(fmt::format(
          "the objective {} needs a `weight` column, which the input lacks", traits.name));
    if (traits.penalty == Penalty::kUnit) facts_.value_decimals = 0;
    if (traits.needs_weight) facts_.value_decimals += facts_.weight_decimals;
    require_acyclic(data.precedences, data.jobs(), facts_.names);
    data.no_wait = options_.no_wait;

    if (data.machines() == 1) return make_single_machine(std::move(data));
    const bool classic = data.objective == Objective::kMakespan && largest_of(data.release) == 0 &&
                         data.deadline.empty() && data.tail.empty() && data.precedences.empty();
    if (!classic) return make_general_flow_shop(std::move(data));
    if (!data.no_wait) return make_makespan_flow_shop(std::move(data));
    require_tabulated(data);
    return make_no_wait_shop(std::move(data));
  }

 private:
  /// Fixes the problem and the objective, and refuses the options that do not apply to them.
  void settle(const std::string& problem, std::initializer_list<std::string_view> objectives) {
    if (!options_.problem.empty() && options_.problem != problem) {
      throw InputError(
          fmt::format("the input describes a {} problem, not {}", problem, options_.problem));
    }
    facts_.problem = problem;
    if (!options_.objective.empty()) facts_.objective = options_.objective;
    if (facts_.objective.empty()) facts_.objective = *objectives.begin();
    if (std::find(objectives.begin(), objectives.end(), facts_.objective) == objectives.end()) {
      throw InputError(fmt::format("the objective {} does not apply to {}; choose from {}",
                                   quote(facts_.objective), problem, fmt::join(objectives, ", ")));
    }
    facts_.value_decimals = facts_.time_decimals;
    const auto restrict_to = [&](bool given, bool applies, std::string_view option) {
      if (given && !applies)
        throw InputError(fmt::format("{} does not apply to {}", option, problem));
    };
    restrict_to(options_.no_wait,
                problem == "flowshop" || problem == "jobshop" || problem == "single", "--no-wait");
    restrict_to(!options_.maintenance.empty(), problem == "jobshop", "--maintenance");
    restrict_to(options_.vehicles > 0, problem == "vrp", "--vehicles");
    restrict_to(options_.open || !options_.start.empty() || !options_.end.empty(), problem == "tsp",
                "an open path (--open, --start, --end)");
    restrict_to(!options_.round.empty(), !facts_.rounding.empty(), "--round");
  }

  static std::string usual_objective(const ShopData& data) {
    if (data.machines() > 1 || !data.tail.empty()) return "makespan";
    if (!data.due.empty()) return data.weight.empty() ? "tardiness" : "weighted-tardiness";
    return data.weight.empty() ? "makespan" : "weighted-flowtime";
  }

  static void require_tabulated(const ShopData& data) {
    constexpr int kMostNoWaitJobs = 5000;
    if (data.jobs() > kMostNoWaitJobs)
      throw InputError(fmt::format("--no-wait is limited to {} jobs", kMostNoWaitJobs));
  }

  int city(const std::string& text) const {
    const auto named = std::find(facts_.names.begin(), facts_.names.end(), text);
    if (named != facts_.names.end()) return static_cast<int>(named - facts_.names.begin());
    const auto number = parse_decimal(text);
    if (!number || number->places != 0 || number->digits < 1 || number->digits > kMostCities) {
      throw InputError(fmt::format("there is no city {}", quote(text)));
    }
    return static_cast<int>(number->digits - 1);
  }

  std::unique_ptr<Problem> flow_shop_from(ShopData& table) {
    const Sequence route = table.routes.front();
    ShopData data;
    data.times = Matrix(table.jobs(), table.machines());
    std::vector<std::string> names;
    for (int step = 0; step < table.machines(); ++step) {
      for (int job = 0; job < table.jobs(); ++job)
        data.times(job, step) = table.times(job, route[step]);
      names.push_back(facts_.machine_names.empty() ? fmt::format("M{}", route[step] + 1)
                                                   : facts_.machine_names[route[step]]);
    }
    facts_.machine_names = names;
    facts_.problem = "flowshop";
    if (options_.problem.empty()) {
      facts_.notes.emplace_back(
          "all jobs share one route, so this is taken as a permutation flow shop; --problem "
          "jobshop lets jobs pass each other");
    }
    return (*this)(data);
  }

  std::unique_ptr<Problem> job_shop(JobShopData data) {
    if (!options_.maintenance.empty()) add_maintenance(data);
    settle("jobshop", {"makespan"});
    return make_job_shop(std::move(data));
  }

  void add_maintenance(JobShopData& data) {
    std::vector<Decimal> numbers;
    int decimals = facts_.time_decimals;
    for (const std::string_view pair : split(options_.maintenance, ",")) {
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
    const auto scaled = [&](const Decimal& number) {
      const auto value = number.scaled_down(decimals);
      require_representable(value ? static_cast<long double>(*value) : 1e19L, "a time");
      return value.value_or(0);
    };
    for (auto& job : data.jobs) {
      for (auto& operation : job)
        operation.duration = scaled({operation.duration, facts_.time_decimals});
    }
    facts_.time_decimals = decimals;
    data.uptime = data.downtime = Numbers(data.machines);
    for (std::size_t machine = 0; machine < data.uptime.size(); ++machine) {
      data.uptime[machine] = scaled(numbers[2 * machine % numbers.size()]);
      data.downtime[machine] = scaled(numbers[2 * machine % numbers.size() + 1]);
    }
  }

  Facts& facts_;
  const ProblemOptions& options_;
};

}  // namespace

std::unique_ptr<Problem> make_problem(Instance instance, const ProblemOptions& options) {
  std::unique_ptr<Problem> problem = std::visit(Builder(instance.facts, options), instance.data);
  problem->facts = std::move(instance.facts);
  return problem;
}

}  // namespace stagewise::detail
