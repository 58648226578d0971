#include "host/common/shop/shop_input.hpp"

#include <fmt/format.h>

#include "host/io/float_input.hpp"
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

}  // namespace

Instance ShopInput::build(Facts facts, const Text& text) {
  constexpr int kKeptWeightDigits = 7;
  require_size(jobs, times.size() / std::max(jobs, 1));
  TimeInput{TimeInput::of({&times, &tail}), TimeInput::of({&release}),
            TimeInput::of({&due, &deadline})}
      .unify(text, facts);
  if (!text.options.literal)
    shorten_floats(TimeInput::of({&weight}), kKeptWeightDigits, "weights", facts);
  const int decimals = facts.time_decimals = decimals_of({times, release, due, deadline, tail});
  facts.weight_decimals = decimals_of({weight});
  ShopData data;
  data.times = scale_matrix(times, jobs, decimals);
  data.release = scale(release, decimals);
  data.due = scale(due, decimals);
  data.deadline = scale(deadline, decimals);
  data.tail = scale(tail, decimals);
  data.weight = scale(weight, facts.weight_decimals);
  data.precedences = precedences;
  for (std::size_t job = 0; job < deadline.size(); ++job) {
    if (deadline[job].absent) data.deadline[job] = kInfinity;
  }
  return {std::move(facts), std::move(data)};
}

Instance JobShopInput::build(Facts facts, const Text& text) {
  require_size(routes.size(), machines);
  TimeInput{TimeInput::of({&durations})}.unify(text, facts);
  facts.time_decimals = decimals_of({durations});
  const Numbers scaled = scale(durations, facts.time_decimals);
  JobShopData data{machines, {}, {}, {}};
  auto duration = scaled.begin();
  for (const Sequence& route : routes) {
    auto& job = data.jobs.emplace_back();
    for (const int machine : route) job.push_back({machine, *duration++});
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

Instance read_job_lists(JsonForm& form, std::string_view key, std::vector<Number> times,
                        const char* problem) {
  form.allow_only({key, "release", "due", "deadline", "weight", "tail", "precedences"});
  ShopInput shop;
  shop.jobs = form.items;
  shop.times = std::move(times);
  const auto optional_list = [&](const std::string& name, Sign sign = Sign::kNotNegative) {
    return form.root.has(name) ? form.root[name].times(form.text, form.items, sign)
                               : std::vector<Number>{};
  };
  shop.release = optional_list("release");
  shop.due = optional_list("due", Sign::kAny);
  if (form.root.has("weight")) shop.weight = form.root["weight"].numbers(form.items);
  shop.tail = optional_list("tail");
  for (const JsonField& deadline : form.root.has("deadline")
                                       ? form.root["deadline"].items(form.items)
                                       : std::vector<JsonField>{}) {
    shop.deadline.push_back(deadline.json().is_null() ? Number::none() : deadline.time(form.text));
  }
  shop.precedences = form.precedences();
  return shop.build(form.facts(problem), form.text);
}

Instance read_job_table(Sheet& sheet, const Sequence& machines, const char* problem) {
  using Blanks = Sheet::Blanks;
  // Words such as `high` and `low` are no weights.
  const bool weighted = sheet.has("weight") && sheet.about(sheet.column("weight")).has_quantities();
  Facts found = sheet.facts(problem, "jobs",
                            {"duration", "stage", "release", "due", "deadline", "tail", "after",
                             weighted ? "weight" : "duration"});
  for (const std::string_view role : {"weight", "tail", "after", "release", "due", "deadline"}) {
    if (!sheet.has(role) || !is_guessed(sheet.about(sheet.column(role)))) continue;
    found.warn(fmt::format(
        "the column {0} was taken for `{1}`; --columns {2}={1} or {2}=ignore settles it",
        sheet.heading(sheet.column(role)), role, sheet.column(role) + 1));
  }
  found.names = sheet.names();
  if (sheet.has("job")) {
    const std::vector<std::string> jobs = sheet.table.texts(sheet.column("job"));
    if (std::set(jobs.begin(), jobs.end()).size() < jobs.size() && sheet.all("job").size() == 1 &&
        !sheet.has("id"))
      found.warn(
          "a job comes up in several rows, and each row was read as a job of its own; if they are "
          "its operations, --columns HEADING=machine names their machines");
  }
  sheet.settle({"release", "due", "deadline", "weight", "tail"}, machines);
  ShopInput shop;
  shop.jobs = size_of(sheet.table.rows);
  for (const Row& row : sheet.table.rows) {
    for (const int machine : machines) shop.times.push_back(sheet.time(row, machine));
  }
  shop.release = sheet.times("release", Blanks::kAbsent);
  shop.tail = sheet.times("tail", Blanks::kAbsent);
  shop.deadline = sheet.times("deadline", Blanks::kAbsent);
  shop.due = sheet.times("due", Blanks::kRefused, Sign::kAny);
  if (weighted) shop.weight = sheet.numbers("weight", Blanks::kRefused);
  shop.precedences = read_precedences(sheet, found.names);
  return shop.build(found, sheet.text);
}

}  // namespace stagewise::detail
