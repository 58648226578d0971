#include <fmt/format.h>

#include "host/problems/flow_shop/formats/flow_shop_formats.hpp"
#include "host/problems/machines/formats/shop_input.hpp"

namespace stagewise::detail::families::flow_shop {
namespace {

ShopInput read_machine_rows(Scanner& scanner, const ShopSize& size) {
  const std::vector<Number> listed = scanner.numbers(size.operations(), "a duration");
  ShopInput shop;
  shop.jobs = size.jobs;
  shop.times.resize(listed.size());
  for (std::size_t cell = 0; cell < listed.size(); ++cell)
    shop.times[cell % size.jobs * size.machines + cell / size.jobs] = listed[cell];
  return shop;
}

/// Rows as long as there are jobs are machines, as in Taillard's files, unless `jobs_first`.
ShopInput read_rows(Scanner& scanner, const ShopSize& size, bool jobs_first) {
  const bool by_machine = std::cmp_equal(split(scanner.peek_line()).size(), size.jobs) &&
                          (size.jobs != size.machines || !jobs_first);
  Scanner rows = scanner;
  for (int row = 0; row < (by_machine ? size.machines : size.jobs); ++row)
    rows.row("a row of durations", by_machine ? size.jobs : size.machines);
  if (by_machine) return read_machine_rows(scanner, size);
  return {size.jobs, scanner.numbers(size.operations(), "a duration")};
}

/// A row for each job, with each machine's number before its duration.
ShopInput read_numbered_rows(Scanner& scanner, const ShopSize& size) {
  ShopInput shop{size.jobs};
  for (int job = 0; job < size.jobs; ++job) {
    const auto row =
        scanner.row("a job's machines and durations", 2 * static_cast<std::size_t>(size.machines));
    for (std::size_t field = 0; field < row.size(); field += 2) {
      const auto machine = static_cast<int>(field / 2);
      to_integer(row[field], "the machine's number", machine, machine);
      shop.times.push_back(to_number(row[field + 1], "a duration"));
    }
  }
  return shop;
}

void expect_heading(Scanner& scanner, const std::string& wanted) {
  if (const Token heading = scanner.take_line(wanted);
      lower(trim(heading.text, ": ")) != lower(wanted))
    throw ParseError(heading.line,
                     fmt::format("expected {}, found {}", wanted, quote(heading.text)));
}

void read_changeovers(Scanner& scanner, ShopInput& shop) {
  for (int job = 0; job < shop.jobs; ++job) {
    for (const Token& cell : scanner.row("a row of setups", shop.jobs))
      shop.setups.changeovers.push_back(to_number(cell, "a setup"));
  }
  shop.setups.changeovers.resize(shop.setups.changeovers.size() + shop.jobs);
}

}  // namespace

Instance read_json(JsonForm& form) { return read_job_lists(form, "times", "flowshop"); }

bool is_taillard(const Text& text) {
  return text.has_heading("processing", 2) && text.has("of jobs");
}

Instances read_taillard_shops(const Text& text) {
  return read_taillard(text, [&](Scanner& scanner, const ShopSize& size) {
    if (lower(scanner.peek()).starts_with("processing")) scanner.take_line("");
    return read_machine_rows(scanner, size).build(text.facts("flowshop"), text);
  });
}

// Blocks that all have three columns may also be lists of r p q.
bool has_shop_blocks(const Text& text) {
  for (std::size_t index = 0; index + 1 < text.lines.size(); ++index) {
    if (!is_data_heading(text.lines[index])) continue;
    const auto size = split(text.lines[index + 1].text);
    if (size.size() == 2 && (size[1] != "3" || text.options.problem == "flowshop")) return true;
  }
  return false;
}

Instances read_shop_blocks(const Text& text) {
  return read_data_blocks(text, [&](Scanner& scanner) {
    const ShopSize size = read_size(scanner, 2);
    return read_rows(scanner, size, true).build(text.facts("flowshop"), text);
  });
}

bool has_reldue(const Text& text) { return text.has_heading("reldue", 1); }

Instances read_reldue(const Text& text) {
  Scanner scanner = Scanner::after_headings(text);
  const ShopSize size = read_size(scanner, 2);
  ShopInput shop = read_numbered_rows(scanner, size);
  expect_heading(scanner, "Reldue");
  for (int job = 0; job < size.jobs; ++job) {
    const auto row = scanner.row("a job's release date, due date and two weights", 4);
    if (row[2].text != "-1" && row[2].text != "0")
      throw ParseError(row[2].line, "a weight on earliness is not supported");
    if (row[0].text != "-1") shop.release.resize(size.jobs);
    if (row[0].text != "-1") shop.release[job] = to_number(row[0], "a release date");
    shop.due.push_back(to_number(row[1], "a due date"));
    shop.weight.push_back(row[3].text == "-1" ? Number{{1}} : to_number(row[3], "a weight"));
  }
  scanner.expect_end();
  return just(shop.build(text.facts("flowshop"), text));
}

bool has_ssd(const Text& text) { return text.has_heading("ssd", 1); }

Instances read_ssd(const Text& text) {
  Scanner scanner = Scanner::after_headings(text);
  const ShopSize size = read_size(scanner, 2);
  ShopInput shop = read_numbered_rows(scanner, size);
  expect_heading(scanner, "SSD");
  for (int machine = 0; machine < size.machines; ++machine) {
    expect_heading(scanner, fmt::format("M{}", machine));
    read_changeovers(scanner, shop);
  }
  scanner.expect_end();
  return just(shop.build(text.facts("flowshop"), text));
}

Instances read_setup_matrices(const Text& text) {
  Scanner scanner(text.lines);
  const ShopSize size = read_size(scanner, 2);
  ShopInput shop = read_rows(scanner, size, true);
  for (int machine = 0; machine < size.machines; ++machine) read_changeovers(scanner, shop);
  scanner.expect_end();
  return just(shop.build(text.facts("flowshop"), text));
}

Instances read_time_matrix(const Text& text) {
  Scanner scanner = Scanner::after_headings(text);
  const bool has_seed = split(scanner.peek_line()).size() > 2;
  ShopSize size = read_size(scanner, 5);
  const bool transposed = !text.option(kTransposeOption).empty();
  const bool square = size.jobs == size.machines;
  if (transposed) std::swap(size.jobs, size.machines);
  const std::string rows = square ? text.option(kRowsOption, {"jobs", "machines"}) : "";
  ShopInput shop = read_rows(scanner, size, transposed || rows == "jobs");
  scanner.expect_end();
  Facts facts =
      text.facts("flowshop", fmt::format(" of {} jobs on {} machines", size.jobs, size.machines));
  if (square && size.jobs > 1 && !has_seed && !transposed && rows.empty())
    text.ask(0, "there are as many jobs as machines. What are the rows?",
             {{kRowsOption, "machines", "as in Taillard's files"},
              {kRowsOption, "jobs", "each column is a machine"}});
  return just(shop.build(facts, text));
}

}  // namespace stagewise::detail::families::flow_shop
