// The files of Taillard, the OR-Library, JSPLIB and Vallada, Ruiz and Framinan that list each job's
// route. Some of them hold flow shops.
#include <fmt/format.h>

#include "host/problems/job_shop/formats/job_shop_formats.hpp"
#include "host/problems/machines/formats/shop_input.hpp"

namespace stagewise::detail::families::job_shop {
namespace {

bool uses_machine_zero(const JobShopInput& shop) {
  return std::ranges::any_of(
      shop.routes, [](const Sequence& route) { return std::ranges::count(route, 0) > 0; });
}

/// Machines count from 0, or from 1 in a file that names the last machine and never 0.
void number_machines(JobShopInput& shop, int line_of_highest) {
  if (line_of_highest == 0) return;
  if (uses_machine_zero(shop)) {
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

}  // namespace

bool is_or_library(const Text& text) { return text.has_heading("instance", 2) && text.has("+++"); }

Instances read_or_library_shops(const Text& text) {
  Instances instances;
  const std::span<const Token> lines = text.lines;
  for (std::size_t index = 0; index < lines.size(); ++index) {
    const auto words = split(lines[index].text.substr(0, 200));
    if (words.size() != 2 || lower(words[0]) != "instance") continue;
    // A rule and a description, which may start with a digit, come before the line with the size.
    std::size_t first = index + 1;

    while (first < lines.size() && first < index + 4 && !two_numbers_in(lines[first].text, kBlanks))
      ++first;
    if (first == lines.size())
      throw ParseError(lines.back().line, "the instance has no data: is the file cut short?");
    std::size_t end = first;
    while (end < lines.size() && !lines[end].text.starts_with("+++") &&
           !lower(lines[end].text.substr(0, 9)).starts_with("instance"))
      ++end;
    if (end == first)
      throw ParseError(lines[first].line, "expected the numbers of jobs and machines");
    Scanner scanner(lines.subspan(first, end - first));
    JobShopInput shop = read_pairs(scanner);
    scanner.expect_end();
    Facts facts = text.facts("jobshop");
    facts.instance = words[1];
    if (end == lines.size()) require_whole_last_job(shop, text, facts);
    instances.push_back(shop.build(facts, text));
    index = end - 1;
  }
  if (instances.empty()) throw ParseError(lines.back().line, "expected a line `instance NAME`");
  return instances;
}

bool is_taillard(const Text& text) { return text.has("of jobs") && text.has_heading("times", 1); }

Instances read_taillard_shops(const Text& text) {
  return read_taillard(text, [&](Scanner& scanner, const ShopSize& size) {
    return read_two_matrices(scanner, size).build(text.facts("jobshop"), text);
  });
}

Instances read_operation_pairs(const Text& text) {
  Scanner scanner = Scanner::after_headings(text);
  JobShopInput shop = read_pairs(scanner);
  scanner.expect_end();
  Facts facts = text.facts("jobshop");
  require_whole_last_job(shop, text, facts);
  return just(shop.build(facts, text));
}

bool is_flexible(const Text& text) { return text.extension == ".fjs"; }

Instances read_flexible_shop(const Text& text) {
  Scanner scanner = Scanner::after_headings(text);
  const ShopSize size = read_size(scanner, 3);
  JobShopInput shop{size.machines, {}, {}};
  int line_of_highest = 0;
  for (int job = 0; job < size.jobs; ++job) {
    Sequence& route = shop.routes.emplace_back();
    for (int left = scanner.integer("a job's number of operations", 1, kMostJobs); left > 0;
         --left) {
      const int choices = scanner.integer("an operation's number of machines", 1, size.machines);
      for (int choice = 0; choice < choices; ++choice) {
        const int line = scanner.line();
        route.push_back(scanner.integer("a machine's number", 0, size.machines));
        if (route.back() == size.machines && line_of_highest == 0) line_of_highest = line;
        shop.durations.push_back(scanner.number("a duration"));
        shop.alternative.push_back(choice > 0);
      }
    }
    if (!scanner.at_end() && scanner.line() == shop.durations.back().line)
      throw ParseError(scanner.line(), "a job's line has more numbers than its counts call for");
  }
  scanner.expect_end();
  // Here machines count from 1 unless there is a machine 0.
  number_machines(shop, uses_machine_zero(shop) ? line_of_highest : 1);
  return just(shop.build(text.facts("jobshop"), text));
}

Instances read_time_and_machine_matrices(const Text& text) {
  Scanner scanner = Scanner::after_headings(text);
  const ShopSize size = read_size(scanner, 6);
  JobShopInput shop = read_two_matrices(scanner, size);
  scanner.expect_end();
  return just(shop.build(text.facts("jobshop"), text));
}

}  // namespace stagewise::detail::families::job_shop
