// The flow-shop and job-shop files of Taillard, the OR-Library, JSPLIB and Vallada, Ruiz and
// Framinan.
#include <fmt/core.h>

#include "host/io/formats/formats.hpp"
#include "host/io/shop_input.hpp"

namespace stagewise::detail {
namespace {

struct ShopSize {
  int jobs;
  int machines;

  std::size_t operations() const { return static_cast<std::size_t>(jobs) * machines; }
};

/// Seeds and published bounds may follow the two counts; they are not used.
ShopSize read_size(Scanner& scanner, std::size_t most_fields) {
  const auto row = scanner.row("the numbers of jobs and machines");
  if (row.size() < 2 || row.size() > most_fields)
    throw ParseError(row[0].line, "expected the numbers of jobs and machines");
  for (const Token& field : row) to_number(field, "a number");
  return {to_integer(row[0], "the number of jobs", 1, kMostJobs),
          to_integer(row[1], "the number of machines", 1, kMostMachines)};
}

/// Machines count from 0, or from 1 in a file that names the last machine and never 0.
void number_machines(JobShopInput& shop, int line_of_highest) {
  int lowest = shop.machines;
  for (const Sequence& route : shop.routes)
    lowest = std::min(lowest, *std::min_element(route.begin(), route.end()));
  if (line_of_highest == 0) return;
  if (lowest == 0) {
    throw ParseError(
        line_of_highest,
        fmt::format("machine {0} is unknown: the {0} machines count from 0 here", shop.machines));
  }
  for (Sequence& route : shop.routes) {
    for (int& machine : route) --machine;
  }
}

JobShopInput read_pairs(Scanner& scanner) {
  const ShopSize size = read_size(scanner, 2);
  JobShopInput shop{size.machines, {}, {}};
  int line_of_highest = 0;
  for (int job = 0; job < size.jobs; ++job) {
    auto row = scanner.row(fmt::format("the line of job {} of {}", job + 1, size.jobs));
    if (row.size() % 2 != 0)
      throw ParseError(
          row[0].line,
          "a job's line must have pairs of a machine and a duration, but a number is left over");
    // Some collections pad or close a short job with "-1 -1".
    while (row.size() > 2 && row.back().text == "-1" && row[row.size() - 2].text == "-1")
      row.resize(row.size() - 2);
    Sequence& route = shop.routes.emplace_back();
    for (std::size_t field = 0; field < row.size(); field += 2) {
      const int machine = to_integer(row[field], "a machine's number", INT32_MIN, INT32_MAX);
      if (machine < 0 || machine > size.machines) {
        throw ParseError(row[0].line, fmt::format("machine {} is unknown: there are {}", machine,
                                                  size.machines));
      }
      if (machine == size.machines && line_of_highest == 0) line_of_highest = row[0].line;
      route.push_back(machine);
      shop.durations.push_back(to_number(row[field + 1], "a duration"));
    }
  }
  number_machines(shop, line_of_highest);
  return shop;
}

/// Jobs may differ in length, so a file cut inside its last line could pass for whole.
void require_whole_last_job(const JobShopInput& shop, const Text& text, Facts& facts) {
  const auto is_full = [&](const Sequence& route) { return size_of(route) == shop.machines; };
  if (size_of(shop.routes.back()) >= shop.machines ||
      !std::all_of(shop.routes.begin(), shop.routes.end() - 1, is_full))
    return;
  if (!text.content.ends_with('\n')) {
    throw ParseError(text.lines.back().line,
                     "the last job alone is short and its line has no end: is the file cut short? "
                     "If not, end the line");
  }
  facts.notes.emplace_back("the last job alone has fewer operations than there are machines");
}

ShopInput read_machine_rows(Scanner& scanner, const ShopSize& size) {
  const std::vector<Number> listed = scanner.numbers(size.operations(), "a duration");
  ShopInput shop;
  shop.jobs = size.jobs;
  shop.times.resize(listed.size());
  for (std::size_t cell = 0; cell < listed.size(); ++cell)
    shop.times[cell % size.jobs * size.machines + cell / size.jobs] = listed[cell];
  return shop;
}

JobShopInput read_two_matrices(Scanner& scanner, const ShopSize& size) {
  JobShopInput shop{size.machines, {}, {}};
  if (lower(scanner.peek()).starts_with("times")) scanner.take_line("");
  shop.durations = scanner.numbers(size.operations(), "a duration");
  if (lower(scanner.peek()).starts_with("machines")) scanner.take_line("");
  for (int job = 0; job < size.jobs; ++job) {
    Sequence& route = shop.routes.emplace_back();
    for (const Token& machine : scanner.row("a job's machines", size.machines)) {
      route.push_back(to_integer(machine, "a machine's number", 1, size.machines) - 1);
    }
  }
  return shop;
}

/// Reads one instance after each heading that names the number of jobs.
template <class ReadBody>
Instances read_taillard(const Text& text, const char* problem, ReadBody&& read_body) {
  Scanner scanner(text.lines);
  Instances instances;
  do {
    scanner.skip_headings();
    const ShopSize size = read_size(scanner, 6);
    instances.push_back(read_body(scanner, size).build(text.facts(problem)));
  } while (lower(scanner.peek_line()).find("jobs") != std::string::npos);
  scanner.expect_end();
  return instances;
}

}  // namespace

Instances read_taillard_flow_shops(const Text& text) {
  return read_taillard(text, "flowshop", [](Scanner& scanner, const ShopSize& size) {
    if (lower(scanner.peek()).starts_with("processing")) scanner.take_line("");
    return read_machine_rows(scanner, size);
  });
}

Instances read_taillard_job_shops(const Text& text) {
  return read_taillard(text, "", read_two_matrices);
}

Instances read_or_library_shops(const Text& text) {
  Instances instances;
  const std::span<const Token> lines = text.lines;
  for (std::size_t index = 0; index < lines.size(); ++index) {
    const auto words = split(lines[index].text.substr(0, 200));
    if (words.size() != 2 || lower(words[0]) != "instance") continue;
    // A rule and a description, which may start with a digit, come before the line with the size.
    std::size_t first = index + 1;
    const auto is_size = [&](const Token& line) {
      const auto fields = split(line.text);
      return fields.size() == 2 && is_number(fields[0]) && is_number(fields[1]);
    };
    while (first < lines.size() && first < index + 4 && !is_size(lines[first])) ++first;
    if (first == lines.size())
      throw ParseError(lines.back().line, "the instance has no data: is the file cut short?");
    std::size_t end = first;
    while (end < lines.size() && !lines[end].text.starts_with("+++") &&
           !lower(lines[end].text.substr(0, 9)).starts_with("instance"))
      ++end;
    if (end == first)
      throw ParseError(lines[first].line, "expected the numbers of jobs and machines");
    Scanner scanner(lines.subspan(first, end - first));
    const JobShopInput shop = read_pairs(scanner);
    scanner.expect_end();
    Facts facts = text.facts("");
    facts.instance = words[1];
    if (end == lines.size()) require_whole_last_job(shop, text, facts);
    instances.push_back(shop.build(facts));
    index = end - 1;
  }
  if (instances.empty()) throw ParseError(lines.back().line, "expected a line `instance NAME`");
  return instances;
}

Instances read_operation_pairs(const Text& text) {
  Scanner scanner(text.lines);
  scanner.skip_headings();
  const JobShopInput shop = read_pairs(scanner);
  scanner.expect_end();
  Facts facts = text.facts("");
  require_whole_last_job(shop, text, facts);
  return just(shop.build(facts));
}

Instances read_time_matrix(const Text& text) {
  Scanner scanner(text.lines);
  scanner.skip_headings();
  const ShopSize size = read_size(scanner, 5);
  const bool by_machine = std::cmp_equal(split(scanner.peek_line()).size(), size.jobs);
  Scanner rows = scanner;
  for (int row = 0; row < (by_machine ? size.machines : size.jobs); ++row) {
    rows.row("a row of durations", by_machine ? size.jobs : size.machines);
  }
  rows.expect_end();
  Facts facts = text.facts("flowshop");
  if (size.jobs == size.machines && size.jobs > 1)
    facts.notes.emplace_back(
        "each row of the square matrix was read as a machine, as in Taillard's files");
  if (by_machine) return just(read_machine_rows(scanner, size).build(facts));
  ShopInput shop;
  shop.jobs = size.jobs;
  shop.times = scanner.numbers(size.operations(), "a duration");
  return just(shop.build(facts));
}

Instances read_time_and_machine_matrices(const Text& text) {
  Scanner scanner(text.lines);
  scanner.skip_headings();
  const ShopSize size = read_size(scanner, 6);
  const JobShopInput shop = read_two_matrices(scanner, size);
  scanner.expect_end();
  return just(shop.build(text.facts("")));
}

}  // namespace stagewise::detail
