#include "host/problems/machines/formats/job_table_input.hpp"

#include <fmt/format.h>

#include "host/input/tables/totals.hpp"
#include "host/input/tables/vocabulary.hpp"
#include "host/input/text/forbidden_arcs.hpp"
#include "host/input/text/unicode.hpp"

namespace stagewise::detail {
namespace {

/// Whether one word of a heading gave the role, and could mislead, as in `latest start`.
bool is_doubtful(const Column& column) {
  const Heading& heading = column.heading;
  if (column.given || heading.whole) return false;
  if (column.role == Role::kRelease) return heading.has_word("finish* end* complet* due machine*");
  if (column.role == Role::kWeight)
    return !heading.has_word(kLateWords) &&
           (heading.words.size() != 2 || !heading.has_word("job order priority factor"));
  if (column.role == Role::kAfter)
    return !heading.has_word("predeces* prerequisit* depend* vorg* voorganger*");
  return column.role == Role::kTail || heading.has_word("start* *beginn begin*");
}

/// Months, shifts and the weeks of the calendar cannot be converted.
void ask_about_units(const Sheet& sheet) {
  using enum Role;
  const Sequence times = sheet.columns_where([](const Column& column) {
    return Roles{kDuration, kStage, kSetup, kRelease, kDue, kDeadline, kTail}.has(column.role);
  });
  for (const int index : times) {
    const Column& column = sheet.about(index);
    const auto differs = [&](int other) {
      const Column& second = sheet.about(other);
      return second.heading.unit != 0 || second.has_moments() ||
             (!second.heading.measure.empty() && second.heading.measure != column.heading.measure);
    };
    if (column.given || column.has_moments()) continue;
    if (column.heading.unit == 0 && !column.heading.measure.empty() &&
        std::ranges::any_of(times, differs))
      sheet.ask(index,
                fmt::format(
                    "is in {}, which cannot be converted. Write it in the unit of the other times.",
                    quote(column.heading.measure)),
                {{std::string(name_of(column.role)), "it is in their unit"}});
    if (column.heading.per == Heading::Per::kTimePerPiece && !sheet.has(kDemand) &&
        !column.heading.has_word("cycle takt* zyklus*"))
      sheet.ask(
          index,
          "is for each piece, but no column has quantities. --columns HEADING=quantity names one.",
          {{std::string(name_of(column.role)), "each row is one piece"}});
  }
}

/// A job's several rows may be its operations, above all if some text tells them apart.
void ask_about_repeats(const Sheet& sheet) {
  const Sequence& jobs = sheet.all(sheet.has(Role::kJob) ? Role::kJob : Role::kRow);
  if (jobs.size() != 1 || sheet.has(Role::kId) || sheet.about(jobs[0]).given) return;
  const std::vector<std::string> labels = sheet.table.texts(jobs[0]);
  if (std::set(labels.begin(), labels.end()).size() == labels.size()) return;
  std::vector<Answer> answers;
  for (const int index : sheet.all(Role::kUnknown)) {
    if (!sheet.has(Role::kStage) && !sheet.about(index).has_quantities() &&
        !sheet.is_constant(index))
      answers.push_back(
          role_answer(sheet.table, index, "machine", "they are operations on these machines"));
  }
  // A product may well be ordered twice.
  if (answers.empty() && (!sheet.has(Role::kJob) ||
                          sheet.about(jobs[0]).heading.has_word("produ* item sku part artikel")))
    return;
  answers.push_back(role_answer(sheet.table, jobs[0], "name", "each row is a job of its own"));
  sheet.text.ask(
      sheet.table.header.line,
      "a job has several rows. If they are its operations, they need a `machine` column.", answers);
}

void ask_about_headings(const Sheet& sheet) {
  using enum Role;
  for (const Role role : {kWeight, kTail, kAfter, kRelease, kDue, kDeadline}) {
    if (sheet.has(role) && is_doubtful(sheet.about(role)))
      sheet.ask_role(sheet.all(role)[0], fmt::format("may mean `{}`. Does it?", name_of(role)),
                     {role});
  }
  if (sheet.has(kDeadline) && !sheet.has(kDue) && !sheet.about(kDeadline).given &&
      (sheet.text.options.objective.find("tard") != std::string::npos ||
       (sheet.has(kWeight) && sheet.about(kWeight).heading.has_word(kPenaltyWords))))
    sheet.ask_role(sheet.all(kDeadline)[0],
                   "has deadlines, but lateness has a cost. May they be missed?",
                   {kDue, kDeadline});
}

Precedences read_precedences(const Sheet& sheet, const std::vector<std::string>& job_names) {
  Precedences pairs;
  if (!sheet.has(Role::kAfter)) return pairs;
  std::multimap<std::string, int> known;
  const std::vector<std::string> ids =
      sheet.has(Role::kId) ? sheet.table.texts(sheet.column(Role::kId)) : job_names;
  for (int job = 0; job < size_of(sheet.table.rows); ++job) {
    known.emplace(job_names.empty() ? std::to_string(job + 1) : name_key(job_names[job]), job);
    if (ids != job_names) known.emplace(name_key(ids[job]), job);
  }
  for (int job = 0; job < size_of(sheet.table.rows); ++job) {
    const Token cell = sheet.table.rows[job].token(sheet.column(Role::kAfter));
    if (cell.text.empty() || (cell.text == "-" && !known.contains("-"))) continue;
    for (const std::string_view part :
         known.contains(name_key(cell.text)) ? std::vector{cell.text} : split(cell.text, ",;|")) {
      for (const std::string_view name :
           known.contains(name_key(trim(part))) ? std::vector{trim(part)} : split(part)) {
        if (known.count(name_key(name)) != 1) {
          throw ParseError(cell.line,
                           fmt::format("the predecessor {} names {} job", quote(name),
                                       known.contains(name_key(name)) ? "more than one" : "no"));
        }
        pairs.emplace_back(known.find(name_key(name))->second, job);
      }
    }
  }
  return pairs;
}

/// One number for each job, from any of its rows.
std::vector<Number> for_each_job(const Sheet& sheet, Role role, const std::vector<Sequence>& rows) {
  if (!sheet.has(role)) return {};
  const std::vector<Number> cells =
      role == Role::kWeight || role == Role::kRank
          ? sheet.numbers(role)
          : sheet.times(role, role == Role::kDue ? Sign::kAny : Sign::kNotNegative);
  std::vector<Number> list;
  for (const Sequence& job : rows) {
    Number& number = list.emplace_back(cells[job[0]]);
    for (const int row : job) {
      const Number& cell = cells[row];
      if (number.absent) number = cell;
      if (!cell.absent && std::tie(cell.digits, cell.places, cell.unit) !=
                              std::tie(number.digits, number.places, number.unit))
        throw ParseError(cell.line, fmt::format("the column {} differs between the operations of a "
                                                "job, but is taken to be the whole job's",
                                                sheet.heading(sheet.column(role))));
    }
  }
  return list;
}

}  // namespace

Facts read_job_columns(Sheet& sheet, const std::vector<Sequence>& rows, const char* problem,
                       SheetUse use, ShopInput& shop) {
  using enum Role;
  const ProblemOptions& options = sheet.text.options;
  shop.jobs = size_of(rows);
  shop.setups.read_families(sheet, rows);
  const bool weights_matter = options.objective.empty()
                                  ? !options.has(kCostsOption)
                                  : options.objective.find("weighted") != std::string::npos;
  settle_weights(sheet, weights_matter);
  ask_about_headings(sheet);
  ask_about_units(sheet);
  const bool by_piece = std::ranges::any_of(identity(sheet.table.width()), [&](int index) {
    return Roles{kDuration, kStage, kRate}.has(sheet.about(index).role) &&
           sheet.counts_pieces(index);
  });
  Roles numbers{kDuration, kRate, kRelease, kDue, kDeadline, kTail, kWeight, kRank};
  if (by_piece) numbers = numbers | Roles{kDemand};
  use.used = use.used | numbers;
  if (sheet.has_quantities(kSetup)) use.used = use.used | Roles{kSetup};
  if (!shop.setups.family.empty()) use.used = use.used | Roles{kFamily};
  if (!weights_matter) use.harmless = use.harmless | Roles{kFigure, kPrize};
  use.offered.insert(use.offered.end(), {kWeight, kDue, kRelease, kSetup, kDemand});
  if (options.has(kSetupsOption)) use.offered.push_back(kFamily);
  Facts found = sheet.facts(problem, use);
  if (!use.used.has(kSetup)) {
    for (const int index : Sequence(sheet.all(kSetup))) sheet.set_role(index, kIgnore);
  }
  if (sheet.has(kSetup) && !shop.setups.family.empty())
    found.notes.emplace_back("a job needs no setup of its own after one of the same family");
  sheet.settle(numbers | Roles{kStage, kSetup});
  shop.release = for_each_job(sheet, kRelease, rows);
  shop.tail = for_each_job(sheet, kTail, rows);
  shop.deadline = for_each_job(sheet, kDeadline, rows);
  shop.due = for_each_job(sheet, kDue, rows);
  shop.weight =
      as_weights(for_each_job(sheet, sheet.has(kRank) ? kRank : kWeight, rows), sheet, shop.due);
  return found;
}

std::vector<Sequence> row_for_each_job(const Sheet& sheet) {
  return collect(identity(size_of(sheet.table.rows)), [](int row) { return Sequence{row}; });
}

Instance read_job_table(Sheet& sheet, const Sequence& machines, const char* problem,
                        std::vector<std::string> machine_names) {
  using enum Role;
  drop_lone_labels(sheet.table);
  sheet.suspect(kResourceWords, kResource);
  // One machine does one job at a time anyway.
  for (const int index : Sequence(sheet.all(kResource))) {
    if (machines.size() == 1 && !sheet.text.options.of_families.contains("machines") &&
        sheet.is_constant(index))
      sheet.set_role(index, kRemark);
  }
  ShopInput shop;
  Facts found = read_job_columns(
      sheet, row_for_each_job(sheet), problem,
      {"jobs", {kStage, kAfter}, {}, {machines.size() > 1 ? kStage : kMachine}}, shop);
  found.names = sheet.names();
  found.machine_names = std::move(machine_names);
  ask_about_repeats(sheet);
  const Sequence& setups = sheet.all(kSetup);
  if (setups.size() > 1 && setups.size() != machines.size())
    throw ParseError(
        sheet.table.header.line,
        fmt::format("there are {} columns of setups; give one, or one for each of the {} machines",
                    setups.size(), machines.size()));
  // Reading goes on after the question whether the machines are parallel.
  const bool parallel = machines.size() > 1 && (sheet.text.options.problem == "parallel" ||
                                                !sheet.text.inquiry->questions.empty());
  for (const Row& row : sheet.table.rows) {
    for (const int machine : machines)
      shop.times.push_back(parallel && marks_no_arc(row.cells[machine])
                               ? Number::none(row.line)
                               : sheet.duration(row, machine));
    for (const int setup : setups) shop.setups.own.push_back(setup_in(sheet, row, setup));
  }
  shop.precedences = read_precedences(sheet, found.names);
  return shop.build(found, sheet.text);
}

}  // namespace stagewise::detail
