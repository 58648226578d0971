#include <fmt/format.h>

#include "host/input/tables/totals.hpp"
#include "host/input/tables/vocabulary.hpp"
#include "host/problems/job_shop/formats/job_shop_formats.hpp"
#include "host/problems/job_shop/formats/machine_input.hpp"
#include "host/problems/machines/formats/shop_options.hpp"

namespace stagewise::detail::families::job_shop {
namespace {

constexpr std::string_view kTaskWords = "task* activity aufgabe* tache tarea";

/// The rows of each job.
using JobRows = std::vector<Sequence>;

/// Of the columns of labels, the one that is most like an order's: a job before an order, that
/// before a product, and a task, a customer or an id only if there is nothing else.
int column_of_jobs(const Sheet& sheet) {
  const auto rank = [&](int index) {
    const Column& column = sheet.about(index);
    const Heading& heading = column.heading;
    const std::vector<std::string> names = sheet.table.texts(index);
    const bool repeats = std::set(names.begin(), names.end()).size() < names.size();
    if (column.given) return column.role == Role::kJob ? 0 : 7;
    if (heading.has_word(kTaskWords)) return 5;
    if (column.role == Role::kId) return repeats ? 3 : 7;
    if (column.role == Role::kName)
      return heading.has_word("job*")                            ? 1
             : heading.has_word("customer client* kunde descr*") ? 6
                                                                 : 4;
    if (heading.has_word("job*")) return 1;
    return column.role == Role::kRow || heading.has_word("produ* prodotto item part sku artikel*")
               ? 3
               : 2;
  };
  Sequence labels =
      sheet.columns_where([](const Column& column) { return kLabelRoles.has(column.role); });
  if (labels.empty()) return sheet.column(Role::kJob);
  std::ranges::stable_sort(labels, {}, rank);
  // An `order` of small numbers beside a product may be that of its operations.
  const std::vector<std::string> first = sheet.table.texts(labels[0]);
  if (labels.size() > 1 && rank(labels[0]) == 2 && rank(labels[1]) <= 4 &&
      !sheet.has(Role::kStep) && (first[0] == "1" || first[0] == "0") &&
      std::ranges::count(first, first[0]) > 1)
    sheet.ask(labels[0], "may number the jobs, or the operations of each.",
              {{"job", "the jobs"}, {"step", "their operations"}});
  // An order may have several parts, each with a route of its own.
  std::map<std::string_view, std::string_view> parts;
  const auto splits = [&](const Row& row) {
    const std::string& part = row.cells[labels[1]];
    return !part.empty() && parts.emplace(row.cells[labels[0]], part).first->second != part;
  };
  if (labels.size() > 1 && rank(labels[0]) == 2 && rank(labels[1]) == 3 &&
      sheet.about(labels[1]).role == Role::kJob && std::ranges::any_of(sheet.table.rows, splits))
    sheet.text.ask(sheet.table.header.line,
                   "which column names the jobs, whose operations follow one another?",
                   {role_answer(sheet.table, labels[0], "job", "this one"),
                    role_answer(sheet.table, labels[1], "job", "this one")});
  return labels[0];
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
  return collect(sheet.table.rows,
                 [&](const Row& row) { return to_real(row.token(column), "a step's number"); });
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
  if (sheet.has(Role::kStep) && sheet.about(Role::kStep).has_quantities()) {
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
    if (ordered) continue;
    const bool moves = sorted != jobs;
    const bool labels = kLabelRoles.has(column.role);
    const bool orders = named || (numbering && (moves || !labels));
    if (moves && !column.given && (orders ? !named || !numbering : labels))
      sheet.ask_role(index, "may order each job's operations. Does it? If not, the rows do.",
                     {Role::kStep});
    if (!orders) continue;
    ordered = std::move(sorted);
    sheet.set_role(index, Role::kStep);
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
  for (int row = 0, job = 0; row < size_of(rows); ++row) {
    // A job's name may stand in its first row alone.
    if (row == 0 || !rows[row].cells[job_column].empty())
      job = names.number_of(rows[row].token(job_column));
    jobs.resize(names.names.size());
    jobs[job].push_back(row);
  }
  machines.read(sheet, {machine_column});
  const JobRows all_rows = jobs;
  JobRows others(rows.size());
  // Without steps, a job's eligible machines are those of its one operation.
  const bool parallel =
      !gather_choices(sheet, job_column, jobs, others) && eligible && !machines.has_lists();
  if (parallel) {
    for (Sequence& job : jobs) {
      others[job[0]].assign(job.begin() + 1, job.end());
      job.resize(1);
    }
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
  facts.reading += ", and the jobs in " + sheet.heading(job_column);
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
  drop_lone_labels(sheet.table);
  if (!has_routes(sheet)) sheet.suspect(kResourceWords, Role::kResource);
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
