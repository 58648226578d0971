#include "host/common/shop/shop_input.hpp"

#include <fmt/format.h>

#include "host/io/float_input.hpp"
#include "host/io/forbidden_arcs.hpp"
#include "host/io/time_input.hpp"
#include "host/io/unicode.hpp"

namespace stagewise::detail {
namespace {

void require_size(std::size_t jobs, std::size_t machines) {
  if (jobs < 1 || jobs > kMostJobs || machines < 1 || machines > kMostMachines) {
    throw InputError(fmt::format("a shop needs 1 to {} jobs and 1 to {} machines, not {} and {}",
                                 kMostJobs, kMostMachines, jobs, machines));
  }
}

/// Whether one word of a heading gave the role, and could mislead, as in `latest start`.
bool is_guessed(const Column& column) {
  if (column.given || column.heading.whole) return false;
  if (column.role == "release")
    return column.heading.has_word("finish* end* complet* due machine*");
  return (column.role != "due" && column.role != "deadline") ||
         column.heading.has_word("start* *beginn begin*");
}

Precedences read_precedences(const Sheet& sheet, const std::vector<std::string>& job_names) {
  Precedences pairs;
  if (!sheet.has("after")) return pairs;
  std::multimap<std::string, int> known;
  const std::vector<std::string> ids =
      sheet.has("id") ? sheet.table.texts(sheet.column("id")) : job_names;
  for (int job = 0; job < size_of(sheet.table.rows); ++job) {
    known.emplace(job_names.empty() ? std::to_string(job + 1) : name_key(job_names[job]), job);
    if (ids != job_names) known.emplace(name_key(ids[job]), job);
  }
  for (int job = 0; job < size_of(sheet.table.rows); ++job) {
    const Token cell = sheet.table.rows[job].token(sheet.column("after"));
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
std::vector<Number> for_each_job(const Sheet& sheet, std::string_view role,
                                 const std::vector<Sequence>& rows, bool required) {
  if (!sheet.has(role)) return {};
  const auto blanks = required && rows.size() == sheet.table.rows.size() ? Sheet::Blanks::kRefused
                                                                         : Sheet::Blanks::kAbsent;
  const std::vector<Number> cells =
      role == "weight" ? sheet.numbers(role, blanks)
                       : sheet.times(role, blanks, role == "due" ? Sign::kAny : Sign::kNotNegative);
  const std::string heading = sheet.heading(sheet.column(role));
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
                                                heading));
    }
    if (number.absent && required)
      throw ParseError(number.line, "the job has no number in the column " + heading);
  }
  return list;
}

}  // namespace

void ShopInput::read_lists(const JsonForm& form, std::string_view key) {
  form.allow_only({key, "release", "due", "deadline", "weight", "tail", "precedences", "setups",
                   "first_setups", "family", "costs", "machines"});
  jobs = form.items;
  const auto optional_list = [&](const std::string& name, Sign sign = Sign::kNotNegative) {
    return form.root.has(name) ? form.root[name].times(form.text, jobs, sign)
                               : std::vector<Number>{};
  };
  release = optional_list("release");
  due = optional_list("due", Sign::kAny);
  if (form.root.has("weight")) weight = form.root["weight"].numbers(jobs);
  tail = optional_list("tail");
  for (const JsonField& time :
       form.root.has("deadline") ? form.root["deadline"].items(jobs) : std::vector<JsonField>{})
    deadline.push_back(time.json().is_null() ? Number::none() : time.time(form.text));
  precedences = form.precedences();
  setups.read_json(form);
  curves.read_json(form);
}

Facts ShopInput::read_columns(Sheet& sheet, const std::vector<Sequence>& rows, const char* problem,
                              std::string_view noun, const Sequence& durations,
                              const std::array<std::string_view, 2>& used) {
  jobs = size_of(rows);
  setups.read_families(sheet, rows);
  // Words such as `high` and `low` are no weights.
  const auto if_numeric = [&](std::string_view role) {
    return sheet.has(role) && sheet.about(sheet.all(role)[0]).has_quantities() ? role : "duration";
  };
  const bool weighted = if_numeric("weight") == "weight";
  Facts found = sheet.facts(
      problem, noun,
      {"duration", "release", "due", "deadline", "tail", if_numeric("weight"), if_numeric("setup"),
       setups.family.empty() ? "duration" : "family", used[0], used[1]});
  for (const std::string_view role : {"weight", "tail", "after", "release", "due", "deadline"}) {
    if (!sheet.has(role) || !is_guessed(sheet.about(sheet.column(role)))) continue;
    found.warn(fmt::format(
        "the column {0} was taken for `{1}`; --columns {2}={1} or {2}=ignore settles it",
        sheet.heading(sheet.column(role)), role, sheet.column(role) + 1));
  }
  if (if_numeric("setup") != "setup") {
    for (const int index : Sequence(sheet.all("setup"))) sheet.set_role(index, "ignore");
  }
  if (sheet.has("setup") && !setups.family.empty())
    found.notes.emplace_back("a job needs no setup of its own after one of the same family");
  Sequence times_columns = durations;
  times_columns.insert(times_columns.end(), sheet.all("setup").begin(), sheet.all("setup").end());
  sheet.settle({"release", "due", "deadline", "weight", "tail"}, times_columns);
  release = for_each_job(sheet, "release", rows, false);
  tail = for_each_job(sheet, "tail", rows, false);
  deadline = for_each_job(sheet, "deadline", rows, false);
  due = for_each_job(sheet, "due", rows, true);
  if (weighted) weight = for_each_job(sheet, "weight", rows, true);
  return found;
}

ShopData ShopInput::unify(int machines, std::vector<Number>& others, Facts& facts,
                          const Text& text) {
  constexpr int kKeptWeightDigits = 7;
  require_size(jobs, machines);
  setups.read_option(text, jobs, machines, facts);
  curves.read_option(text, jobs, facts);
  TimeInput{TimeInput::of({&times, &tail, &others, &setups.own, &setups.changeovers}),
            TimeInput::of({&release}), TimeInput::of({&due, &deadline, &curves.times})}
      .unify(text, facts);
  if (!text.options.literal)
    shorten_floats(TimeInput::of({&weight}), kKeptWeightDigits, "weights", facts);
  const int decimals = facts.time_decimals = decimals_of(
      {times, release, due, deadline, tail, others, setups.own, setups.changeovers, curves.times});
  facts.weight_decimals = decimals_of({weight, curves.costs});
  ShopData data;
  data.release = scale(release, decimals);
  data.due = scale(due, decimals);
  data.deadline = scale(deadline, decimals);
  data.tail = scale(tail, decimals);
  data.weight = scale(weight, facts.weight_decimals);
  data.precedences = precedences;
  data.setups = setups.scaled(jobs, machines, decimals);
  if (data.setups.empty() && largest_of(scale(others, decimals)) == 0) data.setups = {};
  data.curves = curves.scaled(jobs, facts);
  for (std::size_t job = 0; job < deadline.size(); ++job) {
    if (deadline[job].absent) data.deadline[job] = kInfinity;
  }
  return data;
}

Instance ShopInput::build(Facts facts, const Text& text) {
  std::vector<Number> none;
  ShopData data = unify(size_of(times) / std::max(jobs, 1), none, facts, text);
  data.times = scale_matrix(times, jobs, facts.time_decimals);
  for (std::size_t cell = 0; cell < times.size(); ++cell) {
    if (times[cell].absent) data.times.cells[cell] = ShopData::kBarred;
  }
  return {std::move(facts), std::move(data)};
}

Instance JobShopInput::build(Facts facts, const Text& text) {
  per_job.jobs = size_of(routes);
  per_job.times = std::move(durations);
  JobShopData data{.machines = machines, .per_job = per_job.unify(machines, setups, facts, text)};
  const Numbers lengths = scale(per_job.times, facts.time_decimals);
  Numbers own = scale(setups, facts.time_decimals);
  const bool has_modes = largest_of(own) > 0 || std::ranges::count(alternative, true) > 0;
  own.resize(lengths.size());
  alternative.resize(lengths.size());
  std::size_t next = 0;
  for (const Sequence& route : routes) {
    auto& job = data.jobs.emplace_back();
    for (const int machine : route) {
      if (!alternative[next]) job.push_back({machine, lengths[next]});
      if (has_modes && !alternative[next]) data.modes.emplace_back();
      if (has_modes &&
          std::ranges::count(data.modes.back(), machine, &JobShopData::Mode::machine) > 0)
        throw ParseError(per_job.times[next].line,
                         fmt::format("operation {} of job {} lists one machine twice", job.size(),
                                     data.jobs.size()));
      if (has_modes) data.modes.back().push_back({machine, lengths[next], own[next]});
      ++next;
    }
  }
  return {std::move(facts), std::move(data)};
}

ShopSize read_size(Scanner& scanner, std::size_t most_fields) {
  auto row = scanner.row("the numbers of jobs and machines");
  if (row.size() == 1 && !scanner.at_end() && scanner.peek() == scanner.peek_line())
    row.push_back(scanner.word(""));
  if (row.size() < 2 || row.size() > most_fields)
    throw ParseError(row[0].line, "expected the numbers of jobs and machines");
  for (const Token& field : row) to_number(field, "a number");
  return {to_integer(row[0], "the number of jobs", 1, kMostJobs),
          to_integer(row[1], "the number of machines", 1, kMostMachines)};
}

Instances read_taillard(const Text& text,
                        const std::function<Instance(Scanner&, const ShopSize&)>& read_body) {
  Scanner scanner(text.lines);
  Instances instances;
  do {
    scanner.skip_headings();
    const ShopSize size = read_size(scanner, 6);
    instances.push_back(read_body(scanner, size));
  } while (lower(scanner.peek_line()).find("jobs") != std::string::npos);
  scanner.expect_end();
  return instances;
}

bool is_data_heading(const Token& line) {
  return lower(line.text.substr(0, 5)) == "data." && is_number(trim(line.text.substr(5), " \t:="));
}

Instances read_data_blocks(const Text& text, const std::function<Instance(Scanner&)>& read_body) {
  Scanner scanner({std::ranges::find_if(text.lines, is_data_heading), text.lines.end()});
  const auto at_block = [&] { return lower(scanner.peek()).starts_with("data."); };
  Instances instances;
  while (at_block()) {
    const std::string_view name = trim(scanner.take_line("").text, ": \t");
    instances.emplace_back(read_body(scanner)).facts.instance = name;
    // Published answers follow under a heading such as "carl:". They are not read.
    if (!scanner.peek_line().ends_with(':')) continue;
    while (!scanner.at_end() && !at_block()) scanner.take_line("");
  }
  scanner.expect_end();
  return instances;
}

Instance read_job_lists(JsonForm& form, const std::string& key, const char* problem) {
  ShopInput shop;
  const std::vector<JsonField> jobs = form.root[key].items(form.count_items(key));
  for (const JsonField& job : jobs) {
    for (const JsonField& time : key == "times" ? job.items(jobs[0].length()) : std::vector{job}) {
      const bool barred = time.json().is_null() && std::string_view(problem) == "parallel";
      shop.times.push_back(barred ? Number::none() : time.time(form.text));
    }
  }
  shop.read_lists(form, key);
  // Like machines may still differ in their setups.
  if (const JsonField& root = form.root;
      key != "times" && root.has("machines") && root["machines"].json().is_number()) {
    const int machines = root["machines"].integer(1, kMostMachines);
    std::vector<Number> cells;
    for (const Number& time : shop.times) cells.insert(cells.end(), machines, time);
    shop.times = std::move(cells);
    return shop.build(form.facts("parallel"), form.text);
  }
  Instance instance = shop.build(form.facts(problem), form.text);
  instance.pools = pools_in(form);
  return instance;
}

std::string pools_in(const JsonForm& form) {
  if (!form.root.has("machines")) return {};
  if (!form.root["machines"].json().is_array())
    form.root["machines"].fail("must be a list here: how many there are of each machine");
  std::string list;
  for (const JsonField& count : form.root["machines"].items(form.root["machines"].length())) {
    list += list.empty() ? "" : ",";
    list += count.json().is_null() ? "unlimited" : std::to_string(count.integer(1, kMostMachines));
  }
  return list;
}

std::vector<Sequence> row_for_each_job(const Sheet& sheet) {
  std::vector<Sequence> rows(sheet.table.rows.size());
  for (int row = 0; row < size_of(rows); ++row) rows[row] = {row};
  return rows;
}

Instance read_job_table(Sheet& sheet, const Sequence& machines, const char* problem,
                        std::vector<std::string> machine_names) {
  ShopInput shop;
  Facts found = shop.read_columns(sheet, row_for_each_job(sheet), problem, "jobs", machines,
                                  {"stage", "after"});
  found.names = sheet.names();
  found.machine_names = std::move(machine_names);
  if (sheet.has("job")) {
    const std::vector<std::string> jobs = sheet.table.texts(sheet.column("job"));
    if (std::set(jobs.begin(), jobs.end()).size() < jobs.size() && sheet.all("job").size() == 1 &&
        !sheet.has("id"))
      found.warn(
          "a job comes up in several rows, and each row was read as a job of its own; if they are "
          "its operations, --columns HEADING=machine names their machines");
  }
  const Sequence& setups = sheet.all("setup");
  if (setups.size() > 1 && setups.size() != machines.size())
    throw ParseError(
        sheet.table.header.line,
        fmt::format("there are {} columns of setups; give one, or one for each of the {} machines",
                    setups.size(), machines.size()));
  const bool parallel = sheet.text.options.problem == "parallel" && machines.size() > 1;
  for (const Row& row : sheet.table.rows) {
    for (const int machine : machines)
      shop.times.push_back(parallel && marks_no_arc(row.cells[machine]) ? Number::none(row.line)
                                                                        : sheet.time(row, machine));
    for (const int setup : setups) shop.setups.own.push_back(setup_in(sheet, row, setup));
  }
  shop.precedences = read_precedences(sheet, found.names);
  return shop.build(found, sheet.text);
}

}  // namespace stagewise::detail
