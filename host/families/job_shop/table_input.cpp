#include "host/families/job_shop/table_input.hpp"

#include <fmt/format.h>

#include "host/common/shop/shop_options.hpp"
#include "host/families/job_shop/route_input.hpp"

namespace stagewise::detail::families::job_shop {
namespace {

constexpr std::string_view kTaskWords = "task* activity aufgabe* tache tarea";

/// The rows of each job.
using JobRows = std::vector<Sequence>;

/// Of the columns of labels, the first whose names come up again; one called `job` before others.
int column_of_jobs(const Sheet& sheet) {
  Sequence candidates;
  for (const Role role : {Role::kJob, Role::kName, Role::kRow, Role::kId})
    candidates.insert(candidates.end(), sheet.all(role).begin(), sheet.all(role).end());
  std::ranges::stable_partition(candidates, [&](int index) {
    return sheet.about(index).given || sheet.about(index).heading.has_word("job*");
  });
  const auto names_steps = [&](int index) {
    return sheet.about(index).heading.has_word(kTaskWords);
  };
  std::ranges::stable_partition(candidates, std::not_fn(names_steps));
  for (const int index : candidates) {
    const std::vector<std::string> names = sheet.table.texts(index);
    if (sheet.about(index).given || std::set(names.begin(), names.end()).size() < names.size())
      return index;
  }
  return sheet.has(Role::kJob) || sheet.has(Role::kName) || sheet.has(Role::kRow)
             ? candidates[0]
             : sheet.column(Role::kJob);
}

/// The numbers that end a column's cells, as in `2` or `Op 20`, if every cell has one.
std::vector<double> ranks_in(const Sheet& sheet, int column) {
  std::vector<double> ranks;
  for (const Row& row : sheet.table.rows) {
    std::string_view cell = row.cells[column];
    if (!is_number(cell)) cell.remove_prefix(cell.find_last_not_of("0123456789") + 1);
    if (!is_number(cell) || cell.size() > 15) return {};
    ranks.push_back(to_real({cell, row.line}, "a step's number"));
  }
  return ranks;
}

std::vector<double> numbers_in(const Sheet& sheet, int column) {
  std::vector<double> numbers;
  numbers.reserve(sheet.table.rows.size());
  for (const Row& row : sheet.table.rows)
    numbers.push_back(to_real(row.token(column), "a step's number"));
  return numbers;
}

/// Gathers the rows of a job that have the same step on different machines: they are its choices.
/// Leaves the first of each in `jobs`, and lists the others under it. Returns whether the table has
/// steps at all.
bool gather_choices(Sheet& sheet, int job_column, JobRows& jobs, JobRows& others) {
  Sequence columns = sheet.all(Role::kStep);
  for (int index = 0; index < sheet.table.width(); ++index) {
    const Column& column = sheet.about(index);
    if (index != job_column && kLabelRoles.has(column.role) && column.heading.has_word(kTaskWords))
      columns.push_back(index);
  }
  if (columns.empty()) return false;
  const int column = columns[0];
  const int machines = sheet.column(Role::kMachine);
  bool found = false;
  for (Sequence& rows : jobs) {
    std::map<std::string_view, int> first_of;
    std::erase_if(rows, [&](int index) {
      const Row& row = sheet.table.rows[index];
      const int first = first_of.emplace(row.cells[column], index).first->second;
      if (row.cells[column].empty() ||
          sheet.table.rows[first].cells[machines] == row.cells[machines])
        return false;
      others[first].push_back(index);
      return found = true;
    });
  }
  if (!found) return true;
  if (!sheet.about(column).has_quantities() && !sheet.about(column).given &&
      sheet.about(machines).heading.role != Role::kChoices)
    sheet.ask(column,
              "is alike in several rows of a job. Are they one operation? If the column is "
              "ignored, each row is one.",
              {{"step", "they are its choices of a machine"}});
  sheet.table.notes.push_back(
      fmt::format("rows of a job that agree in the column {} were read as a choice of machines for "
                  "one operation",
                  sheet.heading(column)));
  return true;
}

/// Puts each job's rows in the order of their ranks. Returns a row that ties with another, or -1.
int sort_by_ranks(JobRows& jobs, const std::vector<double>& ranks) {
  for (Sequence& rows : jobs) {
    std::ranges::stable_sort(rows, {}, [&](int row) { return ranks[row]; });
    const auto tie = std::ranges::adjacent_find(rows, {}, [&](int row) { return ranks[row]; });
    if (tie != rows.end()) return tie[1];
  }
  return -1;
}

/// Whether each job's ranks rise in equal steps from one start.
bool number_steps(const JobRows& jobs, const std::vector<double>& ranks) {
  const Sequence& longest = *std::ranges::max_element(jobs, {}, &Sequence::size);
  const double first = ranks[longest[0]];
  const double step = longest.size() > 1 ? ranks[longest[1]] - first : 0;
  return (step == 1 || step == 10) && std::ranges::all_of(jobs, [&](const Sequence& rows) {
           return std::ranges::all_of(identity(size_of(rows)), [&](int place) {
             return ranks[rows[place]] == first + place * step;
           });
         });
}

/// A `step` column orders a job's operations; else any column that numbers them does; else the
/// rows.
void order_operations(Sheet& sheet, int job_column, JobRows& jobs) {
  if (sheet.has(Role::kStep) && sheet.about(sheet.all(Role::kStep)[0]).has_quantities()) {
    if (const int tie = sort_by_ranks(jobs, numbers_in(sheet, sheet.all(Role::kStep)[0])); tie >= 0)
      throw ParseError(sheet.table.rows[tie].line, "a job has the same step twice on one machine");
    return;
  }
  std::optional<JobRows> ordered;
  for (int index = 0; index < sheet.table.width(); ++index) {
    const Column& column = sheet.about(index);
    if (index == job_column || (column.role != Role::kUnknown && column.role != Role::kStep &&
                                !kLabelRoles.has(column.role)))
      continue;
    const bool of_steps = column.role == Role::kStep || column.heading.has_word(kTaskWords);
    const std::vector<double> ranks =
        of_steps && column.has_quantities() ? numbers_in(sheet, index) : ranks_in(sheet, index);
    JobRows sorted = jobs;
    if (ranks.empty() || sort_by_ranks(sorted, ranks) >= 0) continue;
    const bool named =
        of_steps || column.heading.has_word("order* stage* phase* rank* folge* ordre orden");
    const bool numbering = number_steps(sorted, ranks);
    if (!ordered && (numbering || named)) {
      if (sorted != jobs && !column.given && (!named || !numbering))
        sheet.ask_role(index, "may order each job's operations. Does it? If not, the rows do.",
                       {Role::kStep});
      ordered = std::move(sorted);
      sheet.set_role(index, Role::kStep);
    } else if (!ordered && sorted != jobs && kLabelRoles.has(column.role) && !column.given) {
      sheet.ask_role(index, "may order each job's operations. Does it? If not, the rows do.",
                     {Role::kStep});
    }
  }
  if (ordered) jobs = std::move(*ordered);
}

JobShopInput read_operations(Sheet& sheet, MachineCells& machines, Facts& facts) {
  const int job_column = column_of_jobs(sheet);
  const bool eligible = sheet.has(Role::kChoices) && !sheet.has(Role::kMachine);
  sheet.let_stand_for(Role::kChoices, Role::kMachine);
  const int machine_column = sheet.column(Role::kMachine);
  const int duration_column = sheet.column(sheet.has(Role::kRate) ? Role::kRate : Role::kDuration);
  sheet.set_role(job_column, Role::kJob);
  const std::vector<Row>& rows = sheet.table.rows;
  LabelIndex names("job", sheet.text);
  JobRows jobs;
  for (int row = 0; row < size_of(rows); ++row) {
    const int job = names.number_of(rows[row].token(job_column));
    jobs.resize(names.names.size());
    jobs[job].push_back(row);
  }
  machines.read(sheet, {machine_column});
  const JobRows all_rows = jobs;
  JobRows others(rows.size());
  // Without steps, a job's eligible machines are those of its one operation.
  const bool parallel =
      !gather_choices(sheet, job_column, jobs, others) && eligible && !machines.has_lists();
  for (Sequence& job : jobs) {
    if (parallel) others[job[0]].assign(job.begin() + 1, job.end());
    if (parallel) job.resize(1);
  }
  order_operations(sheet, job_column, jobs);
  // Names of steps say nothing about their order.
  for (const int index : Sequence(sheet.all(Role::kStep))) {
    if (ranks_in(sheet, index).empty()) sheet.set_role(index, Role::kIgnore);
  }
  JobShopInput shop;
  facts = read_job_columns(
      sheet, all_rows, parallel && sheet.text.options.problem != "jobshop" ? "parallel" : "jobshop",
      {"operations", {Role::kMachine, Role::kStep}, {}, {Role::kStep}}, shop.per_job);
  facts.names = names.names;
  names.ask_about_lookalikes(sheet.text);
  const int setup_column = sheet.has(Role::kSetup) ? sheet.column(Role::kSetup) : -1;
  for (const Sequence& job : jobs) {
    shop.routes.emplace_back();
    for (const int first : job) {
      others[first].insert(others[first].begin(), first);
      for (const int row : others[first]) {
        machines.add(rows[row].token(machine_column), sheet.duration(rows[row], duration_column),
                     row != first, shop);
        if (setup_column >= 0)
          shop.setups.resize(shop.durations.size(), setup_in(sheet, rows[row], setup_column));
      }
    }
  }
  return shop;
}

}  // namespace

bool has_operations(const Sheet& sheet) {
  return sheet.has(Role::kMachine) || sheet.has(Role::kChoices) || has_routes(sheet);
}

Instance read_table(Sheet& sheet) {
  MachineCells machines(sheet.text);
  Facts facts;
  JobShopInput shop = has_routes(sheet) ? read_routes(sheet, machines, facts)
                                        : read_operations(sheet, machines, facts);
  facts.machine_names = machines.names();
  shop.machines = size_of(facts.machine_names);
  Instance instance = shop.build(facts, sheet.text);
  // Routes that are all alike make no flow shop, unless an option calls for one.
  const ProblemOptions& options = sheet.text.options;
  instance.names_its_problem = options.problem.empty() && !options.has(kBlockingOption);
  return instance;
}

}  // namespace stagewise::detail::families::job_shop
