#include "host/common/shop/job_table_input.hpp"

#include <fmt/format.h>

#include "host/io/forbidden_arcs.hpp"
#include "host/io/unicode.hpp"
#include "host/tables/vocabulary.hpp"

namespace stagewise::detail {
namespace {

/// Whether one word of a heading gave the role, and could mislead, as in `latest start`.
bool is_doubtful(const Column& column) {
  const Heading& heading = column.heading;
  if (column.given || heading.whole) return false;
  if (column.role == Role::kRelease) return heading.has_word("finish* end* complet* due machine*");
  if (column.role == Role::kWeight)
    return !heading.has_word(kLateWords) &&
           !(heading.words.size() == 2 && heading.has_word("job order priority factor"));
  if (column.role == Role::kAfter)
    return !heading.has_word("predeces* prerequisit* depend* vorg* voorganger*");
  return column.role == Role::kTail || heading.has_word("start* *beginn begin*");
}

/// As --columns takes it, with a number for each of the column's words.
std::string weights_for_words(const Sheet& sheet, int index) {
  constexpr std::size_t kMostWords = 12;
  std::string list = "weight";
  std::set<std::string> seen{""};
  for (const Row& row : sheet.table.rows) {
    const std::string& cell = row.cells[index];
    if (seen.size() > kMostWords || !seen.insert(name_key(cell)).second) continue;
    const Heading words(cell);
    list += fmt::format(",{}={}", cell,
                        words.has_word("urgent critical highest rush express")           ? 10
                        : words.has_word("high hoch haut* alt* hoog yes a")              ? 5
                        : words.has_word("medium normal standard mittel moyen* medi* b") ? 3
                                                                                         : 1);
  }
  return list;
}

/// Leaves a column of weights or of ranks, if it is clear what its cells mean.
void settle_weights(Sheet& sheet, bool matter) {
  for (const Role role : {Role::kWeight, Role::kPriority}) {
    for (const int index : Sequence(sheet.all(role))) {
      const Column& column = sheet.about(index);
      if (role == Role::kWeight && (column.has_quantities() || !column.values.empty())) continue;
      if (!column.given && (!matter || sheet.is_constant(index))) {
        sheet.set_role(index, Role::kRemark);
        continue;
      }
      if (column.has_quantities()) {
        sheet.ask_role(index, "has priorities. Which way do they go?",
                       {Role::kRank, Role::kWeight});
      } else {
        sheet.ask(
            index, "has words, and each needs a weight.",
            {{weights_for_words(sheet, index), "or any other numbers; a larger one counts more"}});
      }
      sheet.set_role(index, Role::kIgnore);
    }
  }
}

void ask_about_headings(const Sheet& sheet) {
  using enum Role;
  for (const Role role : {kWeight, kTail, kAfter, kRelease, kDue, kDeadline}) {
    if (sheet.has(role) && is_doubtful(sheet.about(sheet.all(role)[0])))
      sheet.ask_role(sheet.all(role)[0], fmt::format("may mean `{}`. Does it?", name_of(role)),
                     {role});
  }
  if (sheet.has(kDeadline) && !sheet.has(kDue) && !sheet.about(sheet.all(kDeadline)[0]).given &&
      (sheet.text.options.objective.find("tard") != std::string::npos ||
       (sheet.has(kWeight) && sheet.about(sheet.all(kWeight)[0]).heading.has_word(kPenaltyWords))))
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

/// The last rank weighs 1, and each before it 1 more. A job without a due date needs no weight.
void read_weights(const Sheet& sheet, const std::vector<Sequence>& rows, ShopInput& shop) {
  const Role role = sheet.has(Role::kRank) ? Role::kRank : Role::kWeight;
  if (role == Role::kRank && sheet.has(Role::kWeight))
    throw InputError("a table may have ranks or weights, but not both");
  shop.weight = for_each_job(sheet, role, rows);
  std::int64_t last = 0;
  for (int job = 0; job < size_of(shop.weight); ++job) {
    const Number& weight = shop.weight[job];
    if (weight.absent && (shop.due.empty() || !shop.due[job].absent ||
                          sheet.text.options.objective == "weighted-flowtime"))
      throw ParseError(weight.line,
                       "the job has no number in the column " + sheet.heading(sheet.column(role)));
    if (role == Role::kRank && weight.places != 0)
      throw ParseError(weight.line, "a rank must be a whole number");
    last = std::max(last, weight.digits);
  }
  for (Number& weight : shop.weight) {
    if (weight.absent) weight.digits = 1;
    if (role == Role::kRank && !weight.absent) weight.digits = last + 1 - weight.digits;
  }
}

}  // namespace

Facts read_job_columns(Sheet& sheet, const std::vector<Sequence>& rows, const char* problem,
                       TableUse use, ShopInput& shop) {
  using enum Role;
  const ProblemOptions& options = sheet.text.options;
  shop.jobs = size_of(rows);
  sheet.suspect(kResourceWords, kResource);
  shop.setups.read_families(sheet, rows);
  const bool weights_matter = options.objective.empty()
                                  ? !options.has(kCostsOption)
                                  : options.objective.find("weighted") != std::string::npos;
  settle_weights(sheet, weights_matter);
  ask_about_headings(sheet);
  const bool by_piece = std::ranges::any_of(identity(sheet.table.width()), [&](int index) {
    return Roles{kDuration, kStage, kRate}.has(sheet.about(index).role) &&
           sheet.counts_pieces(index);
  });
  use.used = use.used | Roles{kDuration,
                              kRate,
                              kRelease,
                              kDue,
                              kDeadline,
                              kTail,
                              kWeight,
                              kRank,
                              by_piece ? kDemand : kDue,
                              sheet.has_quantities(kSetup) ? kSetup : kDue,
                              shop.setups.family.empty() ? kDue : kFamily};
  if (!weights_matter) use.harmless = use.harmless | Roles{kFigure, kPrize};
  use.offered.insert(use.offered.end(), {kWeight, kDue, kRelease, kSetup, kDemand});
  if (options.has(kSetupsOption)) use.offered.push_back(kFamily);
  Facts found = sheet.facts(problem, use);
  if (!use.used.has(kSetup)) {
    for (const int index : Sequence(sheet.all(kSetup))) sheet.set_role(index, kIgnore);
  }
  if (sheet.has(kSetup) && !shop.setups.family.empty())
    found.notes.emplace_back("a job needs no setup of its own after one of the same family");
  sheet.settle({kDuration, kRate, kStage, kSetup, kRelease, kDue, kDeadline, kWeight, kRank, kTail,
                by_piece ? kDemand : kDue});
  shop.release = for_each_job(sheet, kRelease, rows);
  shop.tail = for_each_job(sheet, kTail, rows);
  shop.deadline = for_each_job(sheet, kDeadline, rows);
  shop.due = for_each_job(sheet, kDue, rows);
  read_weights(sheet, rows, shop);
  return found;
}

std::vector<Sequence> row_for_each_job(const Sheet& sheet) {
  std::vector<Sequence> rows(sheet.table.rows.size());
  for (int row = 0; row < size_of(rows); ++row) rows[row] = {row};
  return rows;
}

Instance read_job_table(Sheet& sheet, const Sequence& machines, const char* problem,
                        std::vector<std::string> machine_names) {
  using enum Role;
  ShopInput shop;
  Facts found = read_job_columns(
      sheet, row_for_each_job(sheet), problem,
      {"jobs", {kStage, kAfter}, {}, {machines.size() > 1 ? kStage : kMachine}}, shop);
  found.names = sheet.names();
  found.machine_names = std::move(machine_names);
  if (sheet.all(kJob).size() == 1 && !sheet.has(kId) && !sheet.has(kName) &&
      !sheet.about(sheet.column(kJob)).given &&
      std::set(found.names.begin(), found.names.end()).size() < found.names.size() &&
      !sheet.about(sheet.column(kJob)).heading.has_word("product* produ* item sku part artikel"))
    sheet.text.ask(
        sheet.table.header.line,
        "a job has several rows. If they are its operations, they need a `machine` column.",
        {role_answer(sheet.table, sheet.column(kJob), "name", "each row is a job of its own")});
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
