#include "host/common/shop/shop_input.hpp"

#include <fmt/format.h>

namespace stagewise::detail {
namespace {

void require_size(std::size_t jobs, std::size_t machines) {
  if (jobs < 1 || jobs > kMostJobs || machines < 1 || machines > kMostMachines) {
    throw InputError(fmt::format("a shop needs 1 to {} jobs and 1 to {} machines, not {} and {}",
                                 kMostJobs, kMostMachines, jobs, machines));
  }
}

Precedences read_precedences(const Sheet& sheet, const std::vector<std::string>& job_names) {
  Precedences pairs;
  if (!sheet.has("after")) return pairs;
  std::multimap<std::string, int> known;
  const std::vector<std::string> ids =
      sheet.has("id") ? sheet.texts(sheet.column("id")) : job_names;
  for (int job = 0; job < size_of(sheet.table.rows); ++job) {
    known.emplace(job_names.empty() ? std::to_string(job + 1) : lower(job_names[job]), job);
    if (ids != job_names) known.emplace(lower(ids[job]), job);
  }
  for (int job = 0; job < size_of(sheet.table.rows); ++job) {
    const Token cell = CsvTable::cell(sheet.table.rows[job], sheet.column("after"));
    if (cell.text.empty()) continue;
    for (const std::string_view part :
         known.contains(lower(cell.text)) ? std::vector{cell.text} : split(cell.text, ",;|")) {
      for (const std::string_view name :
           known.contains(lower(trim(part))) ? std::vector{trim(part)} : split(part)) {
        if (known.count(lower(name)) != 1) {
          throw ParseError(cell.line,
                           fmt::format("the predecessor {} names {} job", quote(name),
                                       known.contains(lower(name)) ? "more than one" : "no"));
        }
        pairs.emplace_back(known.find(lower(name))->second, job);
      }
    }
  }
  return pairs;
}

}  // namespace

Instance ShopInput::build(Facts facts) const {
  require_size(jobs, times.size() / std::max(jobs, 1));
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
  for (std::size_t job = 0; job < without_deadline.size(); ++job) {
    if (without_deadline[job]) data.deadline[job] = kInfinity;
  }
  return {std::move(facts), std::move(data)};
}

Instance JobShopInput::build(Facts facts) const {
  require_size(routes.size(), machines);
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
  const auto row = scanner.row("the numbers of jobs and machines");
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

Instance read_job_lists(JsonForm& form, std::string_view key, std::vector<Number> times,
                        const char* problem) {
  form.allow_only({key, "release", "due", "deadline", "weight", "tail", "precedences"});
  ShopInput shop;
  shop.jobs = form.items;
  shop.times = std::move(times);
  const auto optional_list = [&](const std::string& name, Sign sign = Sign::kNotNegative) {
    return form.root.has(name) ? form.root[name].numbers(form.items, sign) : std::vector<Number>{};
  };
  shop.release = optional_list("release");
  shop.due = optional_list("due", Sign::kAny);
  shop.weight = optional_list("weight");
  shop.tail = optional_list("tail");
  for (const JsonField& deadline : form.root.has("deadline")
                                       ? form.root["deadline"].items(form.items)
                                       : std::vector<JsonField>{}) {
    shop.without_deadline.push_back(deadline.json().is_null());
    shop.deadline.push_back(deadline.json().is_null() ? Number{} : deadline.number());
  }
  shop.precedences = form.precedences();
  return shop.build(form.text.facts(problem));
}

Instance read_job_table(Sheet& sheet, const Sequence& machines, const char* problem) {
  Facts found =
      sheet.facts(problem, {"duration", "release", "due", "deadline", "weight", "tail", "after"});
  found.names = sheet.names();
  sheet.settle({"release", "due", "deadline", "weight", "tail"}, machines);
  ShopInput shop;
  shop.jobs = size_of(sheet.table.rows);
  for (const auto& row : sheet.table.rows) {
    for (const int machine : machines) shop.times.push_back(sheet.number(row, machine));
    if (sheet.has("deadline"))
      shop.without_deadline.push_back(row.cells[sheet.column("deadline")].empty());
  }
  shop.release = sheet.numbers("release", true);
  shop.tail = sheet.numbers("tail", true);
  shop.deadline = sheet.numbers("deadline", true);
  shop.due = sheet.numbers("due", false, Sign::kAny);
  shop.weight = sheet.numbers("weight", false);
  shop.precedences = read_precedences(sheet, found.names);
  return shop.build(found);
}

}  // namespace stagewise::detail
