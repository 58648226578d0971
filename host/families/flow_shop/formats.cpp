#include "host/families/flow_shop/formats.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/common/shop/shop_input.hpp"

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

}  // namespace

Instance read_json(JsonForm& form) {
  return read_job_lists(form, "times", form.matrix("times", Sign::kNotNegative).cells, "flowshop");
}

Instance read_table(Sheet& sheet) {
  const Sequence machines = sheet.take_numeric_columns();
  const CsvTable::Row& header = sheet.table.header;
  if (machines.size() < (sheet.text.options.problem == "flowshop" ? 1U : 2U)) {
    throw ParseError(header.line,
                     "the table has no `duration` column (one machine), no two machine columns "
                     "(flow shop), and no `x` and `y` or `lat` and `lon` (tour)");
  }
  Instance instance = read_job_table(sheet, machines, "flowshop");
  Facts& found = instance.facts;
  for (const int machine : machines) {
    const std::string heading = lower(found.machine_names.emplace_back(header.cells[machine]));
    if (heading == "total" || heading == "sum")
      throw ParseError(header.line, "the column " + quote(heading) +
                                        " looks like a total, not a machine; remove or rename it");
  }
  found.notes.push_back(fmt::format("read as a permutation flow shop on the machines {}",
                                    fmt::join(found.machine_names, ", ")));
  return instance;
}

Instance read_matrix(Sheet& sheet) {
  MatrixInput matrix = sheet.read_matrix(false, Sign::kNotNegative);
  return ShopInput{matrix.rows, std::move(matrix.cells)}.build(sheet.facts("flowshop", {}));
}

bool is_taillard(const Text& text) {
  return text.has_heading("processing", 2) && text.has("of jobs");
}

Instances read_taillard_shops(const Text& text) {
  return read_taillard(text, [&](Scanner& scanner, const ShopSize& size) {
    if (lower(scanner.peek()).starts_with("processing")) scanner.take_line("");
    return read_machine_rows(scanner, size).build(text.facts("flowshop"));
  });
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

}  // namespace stagewise::detail::families::flow_shop
