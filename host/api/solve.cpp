#include "stagewise/solve.hpp"

#include "host/api/loaded_instance.hpp"
#include "host/api/user_settings.hpp"
#include "host/registry/read.hpp"
#include "host/report/claims.hpp"
#include "host/report/report.hpp"

namespace stagewise {
namespace detail {
namespace {

/// A city or an instance may be given by its number.
std::string option_text(const JsonField& field) {
  return field.json().is_number() ? field.json().dump() : field.text();
}

std::shared_ptr<const LoadedInstance> load_with(const std::string& path,
                                                const std::optional<std::string>& content,
                                                const Fields& given) {
  const nlohmann::json document = parse_json(Field(given).json());
  const JsonField fields(document, "options");
  std::vector<std::string> keywords{"instance"};
  for (const ProblemOption& option : problem_options()) keywords.push_back(keyword_of(option.name));
  fields.allow_only(std::vector<std::string_view>(keywords.begin(), keywords.end()));

  ProblemOptions options;
  for (const ProblemOption& option : problem_options()) {
    if (!fields.has(keyword_of(option.name))) continue;
    const JsonField field = fields[keyword_of(option.name)];
    if (option.kind != ProblemOption::Kind::kFlag) {
      options.set(option, option_text(field));
    } else if (field.flag()) {
      options.set(option, "yes");
    }
  }
  std::optional<std::string> choice;
  if (fields.has("instance")) choice = option_text(fields["instance"]);
  return std::make_shared<const LoadedInstance>(load_instance({path, content, choice}, options));
}

double in_users_units(std::int64_t scaled, const Scale& scale) {
  return to_real({scale.format(scaled), 0}, "a result");
}

ProblemSolution users_solution(const Problem& problem, const Solution& solution) {
  const auto numbered = [](Sequence items) {
    for (int& item : items) ++item;
    return items;
  };
  const auto each_numbered = [&](std::vector<Sequence> lists) {
    std::ranges::transform(lists, lists.begin(), numbered);
    return lists;
  };
  const auto times = [&](const std::vector<Numbers>& lists) {
    std::vector<std::vector<double>> all;
    for (const Numbers& list : lists) {
      all.emplace_back();
      for (const std::int64_t time : list)
        all.back().push_back(in_users_units(time, problem.facts.time_scale()));
    }
    return all;
  };
  const std::optional<Timetable> table = problem.timetable(solution);
  const auto if_form = [&](SolutionForm form, const std::vector<Sequence>& lists) {
    return problem.facts.form == form ? each_numbered(lists) : std::vector<Sequence>{};
  };
  return {numbered(solution.sequence),
          numbered(solution.columns),
          if_form(SolutionForm::kRoutes, solution.routes),
          numbered(solution.vehicles),
          if_form(SolutionForm::kRoutes, solution.choices),
          times(table ? operation_starts(*table) : std::vector<Numbers>{}),
          times(solution.maintenances),
          if_form(SolutionForm::kMachineSequences, solution.routes),
          each_numbered(operation_machines(table.value_or(Timetable{})))};
}

Solution checked_solution(const Problem& problem, const ProblemSolution& given) {
  Fields fields{{"sequence", given.sequence},
                {"columns", given.columns},
                {"routes", given.routes},
                {"vehicles", given.vehicles},
                {"compartments", given.compartments},
                {"maintenances", given.maintenances},
                {"sequences", given.sequences}};
  // A sequence settles the starts, and the user may have changed it alone.
  if (given.sequence.empty() && given.sequences.empty() && !given.starts.empty())
    fields.insert(fields.end(), {{"starts", given.starts}, {"machines", given.machines}});
  return initial_solution(problem, parse_claims("initial", Field(fields).json()));
}

Progress users_progress(Progress progress, const Facts& facts) {
  const std::int64_t sense = facts.maximise ? -1 : 1;
  if (progress.value)
    progress.value =
        sense * Decimal{divide_up(*progress.value, facts.value_divisor), facts.value_decimals}
                    .scaled_up(0)
                    .value_or(0);
  if (progress.bound)
    progress.bound =
        sense * Decimal{-divide_up(-*progress.bound, facts.value_divisor), facts.value_decimals}
                    .scaled_down(0)
                    .value_or(0);
  return progress;
}

ProblemResult users_result(const Report& report) {
  const Outcome& outcome = report.outcome;
  const auto figure = [&](std::int64_t value) {
    return in_users_units(report.facts().maximise ? -value : value, report.facts().value_scale());
  };
  ProblemResult result{.status = outcome.status,
                       .stopped_by = outcome.stopped_by,
                       .optima = outcome.optima.value_or(0),
                       .optima_complete = outcome.optima_complete,
                       .notes = report.notes(),
                       .engine = outcome.engine,
                       .seconds = outcome.seconds,
                       .statistics = outcome.totals(),
                       .json = to_json(report),
                       .read_as = report.facts().reading};
  if (outcome.bound) result.bound = figure(*outcome.bound);
  if (outcome.best) {
    result.value = figure(outcome.best->value);
    result.solution = users_solution(report.problem, outcome.best->solution);
  }
  for (const Solution& solution : outcome.solutions)
    result.solutions.push_back(users_solution(report.problem, solution));
  return result;
}

}  // namespace
}  // namespace detail

ProblemInstance ProblemInstance::read(const std::string& path, const Fields& options) {
  return ProblemInstance(detail::load_with(path, std::nullopt, options));
}

ProblemInstance ProblemInstance::build(const Fields& fields, const Fields& options) {
  return ProblemInstance(detail::load_with("instance", Field(fields).json(), options));
}

const std::string& ProblemInstance::name() const { return loaded_->facts.instance; }
const std::string& ProblemInstance::problem() const { return loaded_->facts.problem; }
const std::string& ProblemInstance::objective() const { return loaded_->facts.objective; }

ProblemResult solve(const ProblemInstance& instance, const Options& options,
                    const std::optional<ProblemSolution>& initial) {
  const auto problem = instance.loaded_->problem_for(options.resume);
  detail::Facts& facts = problem->facts;
  detail::Settings settings = detail::settings_from(options);
  if (options.upper_bound)
    settings.upper_bound = detail::parse_upper_bound(std::to_string(*options.upper_bound), facts);
  if (initial) settings.initial = detail::checked_solution(*problem, *initial);
  if (options.progress) {
    settings.progress = [&](const Progress& progress) {
      options.progress(detail::users_progress(progress, facts));
    };
  }
  settings.warn = [&](const std::string& message) {
    if (std::ranges::count(facts.notes, message) == 0) facts.notes.push_back(message);
  };
  return detail::solve_for_user(*problem, settings, [&](const detail::Outcome& outcome) {
    detail::require_one_answer(facts, settings, outcome);
    return detail::users_result({*problem, outcome});
  });
}

}  // namespace stagewise
