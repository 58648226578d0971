#include "host/problems/machines/formats/shop_input.hpp"

#include <fmt/format.h>

#include "host/input/text/float_input.hpp"
#include "host/input/text/time_input.hpp"

namespace stagewise::detail {
namespace {

void require_size(std::size_t jobs, std::size_t machines) {
  if (jobs < 1 || jobs > kMostJobs || machines < 1 || machines > kMostMachines) {
    throw InputError(fmt::format("a shop needs 1 to {} jobs and 1 to {} machines, not {} and {}",
                                 kMostJobs, kMostMachines, jobs, machines));
  }
}

/// A due date that no job reaches, and that makes none the latest, stands for none.
void stand_in_for_blank_dues(const ShopInput& input, std::span<const Number> other_times,
                             int decimals, ShopData& data) {
  if (std::ranges::none_of(input.due, &Number::absent)) return;
  if (std::ranges::all_of(input.due, &Number::absent)) return data.due.clear();
  // No operation needs more than the longest setup of each kind.
  const auto longest = [&](std::span<const Number> times) {
    return largest_of(scale(times, decimals));
  };
  const long double never =
      absolute_sum(scale(input.times, decimals)) + largest_of(data.release) +
      largest_of(data.tail) + largest_of(data.due) +
      static_cast<long double>(input.times.size()) *
          (longest(other_times) + longest(input.setups.own) + longest(input.setups.changeovers));
  require_representable(2 * never, "a schedule's length");
  data.never = 2 * std::max<std::int64_t>(static_cast<std::int64_t>(never), 1);
  for (std::size_t job = 0; job < input.due.size(); ++job) {
    if (input.due[job].absent) data.due[job] = data.never;
  }
}

}  // namespace

void ShopInput::read_lists(const JsonForm& form, std::string_view key) {
  form.allow_only({key, "release", "due", "deadline", "weight", "tail", "precedences", "setups",
                   "first_setups", "family", "costs", "machines"});
  jobs = form.items;
  const auto optional_list = [&](const std::string& name) {
    return form.root.has(name) ? form.root[name].times(form.text, jobs) : std::vector<Number>{};
  };
  release = optional_list("release");
  if (form.root.has("weight")) weight = form.root["weight"].numbers(jobs);
  tail = optional_list("tail");
  for (const auto& [name, list] : {std::pair("due", &due), {"deadline", &deadline}}) {
    for (const JsonField& time : form.root.items_of(name, jobs))
      list->push_back(time.json().is_null()
                          ? Number::none()
                          : time.time(form.text, list == &due ? Sign::kAny : Sign::kNotNegative));
  }
  precedences = form.precedences();
  setups.read_json(form);
  curves.read_json(form);
}

ShopData ShopInput::unify(int machines, std::vector<Number>& others, Facts& facts,
                          const Text& text) {
  constexpr int kKeptWeightDigits = 7;
  require_size(jobs, machines);
  setups.read_option(text, jobs, machines, facts);
  curves.read_option(text, jobs, facts);
  const int decimals = facts.time_decimals =
      TimeInput{.spans = TimeInput::of({&times, &tail, &others, &setups.own, &setups.changeovers}),
                .starts = TimeInput::of({&release}),
                .ends = {TimeInput::of({&due}), TimeInput::of({&deadline})},
                .other_ends = TimeInput::of({&curves.times})}
          .unify(text, facts);

  shorten_floats(TimeInput::of({&weight}), kKeptWeightDigits, "weights", facts);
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
  stand_in_for_blank_dues(*this, others, decimals, data);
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
  const JsonField machines = form.root["machines"];
  if (!machines.json().is_array())
    machines.fail("must be a list here: how many there are of each machine");
  return joined(machines.filled_items(), ",", [](const JsonField& count) {
    return count.json().is_null() ? "unlimited" : std::to_string(count.integer(1, kMostMachines));
  });
}

}  // namespace stagewise::detail
