#include "host/registry/registry.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace stagewise::detail {
namespace {

bool lists_option(const std::vector<ProblemOption>& options, std::string_view name) {
  return std::ranges::count(options, name, &ProblemOption::name) > 0;
}

std::vector<ProblemOption> with_other_options(std::vector<ProblemOption> options) {
  options.insert(options.end(), kReadingOptions.begin(), kReadingOptions.end());
  for (const Family& family : all_families()) {
    for (const ProblemOption& option : family.options) {
      if (!lists_option(options, option.name)) options.push_back(option);
    }
  }
  return options;
}

/// A line for each group of families that have the same objectives.
std::string describe_objectives() {
  std::string text;
  for (const Family& family : all_families()) {
    std::vector<std::string_view> alike;
    for (const Family& other : all_families()) {
      if (other.objectives == family.objectives) alike.push_back(other.name);
    }
    if (alike.front() != family.name) continue;
    text += fmt::format("{}{}:", text.empty() ? "" : "\n", fmt::join(alike, ", "));
    for (int index = 0; index < size_of(family.objectives); ++index) {
      text += index == 0 ? " " : index % 4 == 0 ? ",\n  " : ", ";
      text += family.objectives[index];
    }
  }
  return text;
}

void require_applicable(const Family& family, const Instance& instance,
                        const ProblemOptions& options) {
  const Facts& facts = instance.facts;
  if (!options.problem.empty() && options.problem != family.name &&
      options.problem != instance.stands_for) {
    throw InputError(
        fmt::format("the input describes a {} problem, not {}", family.name, options.problem));
  }
  if (std::ranges::count(family.objectives, facts.objective) == 0) {
    throw InputError(fmt::format("the objective {} does not apply to {}; choose from {}",
                                 quote(facts.objective), family.name,
                                 fmt::join(family.objectives, ", ")));
  }
  for (const ProblemOption& option : problem_options()) {
    if (options.has(option) && !option.for_reading && !lists_option(family.options, option.name))
      throw InputError(fmt::format("--{} does not apply to {}", option.name, family.name));
  }
  if (!options.round.empty() && facts.rounding.empty())
    throw InputError(fmt::format("--round does not apply to {}", family.name));
}

}  // namespace

#define STAGEWISE_FAMILY(name) \
  namespace families::name {   \
  Family describe();           \
  }
#include "host/registry/families.inc"
#undef STAGEWISE_FAMILY

const std::vector<Family>& all_families() {
  static const std::vector<Family> all{
#define STAGEWISE_FAMILY(name) families::name::describe(),
#include "host/registry/families.inc"
#undef STAGEWISE_FAMILY
  };
  return all;
}

const Family* find_family(std::string_view name) {
  const auto found = std::ranges::find(all_families(), name, &Family::name);
  return found == all_families().end() ? nullptr : &*found;
}

std::string family_names(bool (*chosen)(const Family&)) {
  std::vector<std::string_view> names;
  for (const Family& family : all_families()) {
    if (chosen == nullptr || chosen(family)) names.push_back(family.name);
  }
  return fmt::format("{}", fmt::join(names, ", "));
}

const std::vector<ProblemOption>& problem_options() {
  static const std::string problems = family_names();
  static const std::string objectives = describe_objectives();
  static const std::vector<ProblemOption> all = with_other_options(
      {{kProblemOption.name, kProblemOption.kind, kProblemOption.placeholder, problems},
       {kObjectiveOption.name, kObjectiveOption.kind, kObjectiveOption.placeholder, objectives},
       kRoundOption,
       kEncodingOption,
       kDecimalMarkOption});
  return all;
}

std::unique_ptr<Problem> make_problem(Instance instance, const ProblemOptions& options) {
  Facts& facts = instance.facts;
  if (const auto classify = find_family(facts.problem)->classify) classify(instance, options);
  const Family& family = *find_family(facts.problem);
  if (!options.objective.empty()) facts.objective = options.objective;
  if (facts.objective.empty()) facts.objective = family.objectives.front();
  require_applicable(family, instance, options);
  facts.form = family.form;
  facts.maximise = family.maximises;
  facts.value_decimals = facts.time_decimals;
  facts.value_divisor = facts.time_divisor;
  facts.value_is_time = facts.value_is_time || facts.objective != "cost";
  std::unique_ptr<Problem> problem = family.build(instance, options);
  problem->facts = std::move(facts);
  return problem;
}

}  // namespace stagewise::detail
