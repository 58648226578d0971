#include "host/families/job_shop/operations_input.hpp"

#include <fmt/format.h>

#include "host/common/shop/shop_input.hpp"
#include "host/io/decode.hpp"

namespace stagewise::detail::families::job_shop {
namespace {

/// A slip in a repeated name makes a new job or machine, and so changes the answer.
void warn_of_lookalikes(const std::vector<std::string>& names, const char* what, Facts& facts) {
  std::map<std::string, std::string_view> seen;
  for (const std::string& name : names) {
    const auto [first, added] = seen.emplace(outline_of(name), name);
    if (added) continue;
    facts.notes.push_back(fmt::format("warning: {} and {} look alike, but count as two {}",
                                      quote(first->second), quote(name), what));
    return;
  }
}

}  // namespace

Instance read_json(JsonForm& form) {
  form.allow_only({"jobs"});
  form.count_items("jobs");
  JobShopInput shop;
  Sequence used;
  for (const JsonField& job : form.root["jobs"].items()) {
    Sequence& route = shop.routes.emplace_back();
    for (const JsonField& operation : job.items(job.length())) {
      const auto pair = operation.items(2);
      used.push_back(route.emplace_back(pair[0].integer(0, kMostMachines)));
      shop.durations.push_back(pair[1].number());
    }
  }
  // Machine numbers are labels: they may count from 0 or 1, and are taken in rising order.
  std::sort(used.begin(), used.end());
  used.erase(std::unique(used.begin(), used.end()), used.end());
  Facts facts = form.text.facts("jobshop");
  for (const int machine : used) facts.machine_names.push_back("M" + std::to_string(machine));
  for (Sequence& route : shop.routes) {
    for (int& machine : route)
      machine =
          static_cast<int>(std::lower_bound(used.begin(), used.end(), machine) - used.begin());
  }
  shop.machines = size_of(used);
  return shop.build(facts);
}

Instance read_table(Sheet& sheet) {
  Facts found = sheet.facts("jobshop", {"machine", "duration", "step"});
  const int job_column = sheet.column(sheet.has("job") || !sheet.has("name") ? "job" : "name");
  const int duration_column = sheet.column("duration");
  sheet.settle({"duration"});
  const auto index_in = [](std::map<std::string, int>& known, std::vector<std::string>& order,
                           const Token& cell, const char* what) {
    if (cell.text.empty()) throw ParseError(cell.line, fmt::format("the {} is missing", what));
    const auto number = parse_decimal(cell.text);
    const std::string key = number && number->exact && number->places >= 0
                                ? format_decimal(number->digits, std::min(number->places, 40))
                                : lower(cell.text);
    if (known.emplace(key, size_of(order)).second) order.emplace_back(cell.text);
    return known[key];
  };
  std::map<std::string, int> jobs;
  std::map<std::string, int> machines;
  struct Operation {
    int job;
    double step;
    int machine;
    Number duration;
  };
  // A `step` column orders a job's operations if it has numbers; else the rows do.
  const bool stepped =
      sheet.has("step") && is_number(sheet.table.rows[0].cells[sheet.column("step")]);
  std::vector<Operation> operations;
  operations.reserve(sheet.table.rows.size());
  for (const auto& row : sheet.table.rows) {
    operations.push_back(
        {index_in(jobs, found.names, CsvTable::cell(row, job_column), "job"),
         stepped ? to_real(CsvTable::cell(row, sheet.column("step")), "a step's number") : row.line,
         index_in(machines, found.machine_names, CsvTable::cell(row, sheet.column("machine")),
                  "machine"),
         sheet.number(row, duration_column)});
  }
  warn_of_lookalikes(found.names, "jobs", found);
  warn_of_lookalikes(found.machine_names, "machines", found);
  const auto place = [&](int index) {
    return std::pair(operations[index].job, operations[index].step);
  };
  JobShopInput shop{size_of(machines), std::vector<Sequence>(jobs.size()), {}};
  int previous = -1;
  for (const int index : sorted_by(size_of(operations), place)) {
    if (previous >= 0 && place(previous) == place(index))
      throw ParseError(operations[index].duration.line, "a job has the same step twice");
    shop.routes[operations[index].job].push_back(operations[index].machine);
    shop.durations.push_back(operations[index].duration);
    previous = index;
  }
  return shop.build(found);
}

}  // namespace stagewise::detail::families::job_shop
