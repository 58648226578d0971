#include "host/families/one_machine/formats.hpp"

#include <fmt/format.h>

#include "host/common/shop/shop_input.hpp"

namespace stagewise::detail::families::one_machine {
namespace {

constexpr std::size_t kInstancesInLibraryFile = 125;

ShopInput read_triples(Scanner& scanner) {
  const auto head = scanner.row("the number of jobs");
  if (head.size() > 2 || (head.size() == 2 && head[1].text != "3"))
    throw ParseError(head[0].line, "expected the number of jobs");
  ShopInput shop;
  shop.jobs = to_integer(head[0], "the number of jobs", 1, kMostJobs);
  for (int job = 0; job < shop.jobs; ++job) {
    const auto row = scanner.row("a job's release date, duration and tail", 3);
    shop.release.push_back(to_number(row[0], "a release date"));
    shop.times.push_back(to_number(row[1], "a duration"));
    shop.tail.push_back(to_number(row[2], "a tail"));
  }
  return shop;
}

/// The files do not say how many jobs an instance has.
int jobs_in_each(const Text& text, std::size_t numbers) {
  if (text.options.has(kJobsOption)) return text.options.count(kJobsOption);
  const std::string stem = lower(text.stem);
  const std::string digits =
      stem.starts_with("wt") ? stem.substr(2, stem.find_first_not_of("0123456789", 2) - 2) : "";
  if (!digits.empty())
    return to_integer({digits, 0}, "the number of jobs in the file's name", 1, kMostJobs);
  if (numbers % (3 * kInstancesInLibraryFile) == 0 && numbers >= kInstancesInLibraryFile * 3 * 40) {
    return static_cast<int>(numbers / (3 * kInstancesInLibraryFile));
  }
  throw ParseError(0, "the number of jobs is not stated; give --jobs N");
}

}  // namespace

Instance read_json(JsonForm& form) {
  form.count_items("durations");
  return read_job_lists(form, "durations", form.root["durations"].numbers(), "single");
}

bool has_durations(const Sheet& sheet) {
  return !sheet.has("machine") && (sheet.text.options.problem == "single" || sheet.has("duration"));
}

Instance read_table(Sheet& sheet) {
  const int durations = sheet.column("duration");
  if (sheet.text.options.problem == "flowshop" && !sheet.others.empty()) {
    throw ParseError(
        sheet.table.header.line,
        fmt::format(
            "{} means `duration`, so it cannot name one of a flow shop's machines; rename it",
            quote(sheet.table.header.cells[durations])));
  }
  return read_job_table(sheet, {durations}, "single");
}

bool has_data_blocks(const Text& text) {
  return std::any_of(text.lines.begin(), text.lines.end(), [](const Token& line) {
    return lower(line.text.substr(0, 5)) == "data." &&
           is_number(trim(line.text.substr(5), " \t:="));
  });
}

Instances read_heads_and_tails(const Text& text) {
  Scanner scanner(text.lines);
  scanner.skip_headings();
  const ShopInput shop = read_triples(scanner);
  scanner.expect_end();
  return just(shop.build(text.facts("single")));
}

Instances read_heads_and_tails_blocks(const Text& text) {
  Scanner scanner(std::span<const Token>(text.lines).subspan(text.find("data.")));
  const auto at_block = [&] { return lower(scanner.peek()).starts_with("data."); };
  Instances instances;
  while (at_block()) {
    Facts facts = text.facts("single");
    facts.instance = trim(scanner.take_line("").text, ": \t");
    instances.push_back(read_triples(scanner).build(facts));
    // Published answers follow under a heading such as "carl:". They are not read.
    if (!scanner.peek_line().ends_with(':')) continue;
    while (!scanner.at_end() && !at_block()) scanner.take_line("");
  }
  scanner.expect_end();
  return instances;
}

Instances read_durations_and_due_dates(const Text& text) {
  Scanner scanner(text.lines);
  scanner.skip_headings();
  ShopInput shop;
  shop.jobs =
      to_integer(scanner.row("the number of jobs", 1)[0], "the number of jobs", 1, kMostJobs);
  for (int job = 0; job < shop.jobs; ++job) {
    const auto row = scanner.row("a job's duration and due date", 2);
    shop.times.push_back(to_number(row[0], "a duration"));
    shop.due.push_back(to_number(row[1], "a due date", Sign::kAny));
  }
  scanner.expect_end();
  return just(shop.build(text.facts("single")));
}

Instances read_weighted_tardiness(const Text& text) {
  Scanner scanner(text.lines);
  scanner.skip_headings();
  std::size_t numbers = 0;
  for (Scanner counter = scanner; !counter.at_end(); counter.word("")) ++numbers;
  const int jobs = jobs_in_each(text, numbers);
  Instances instances;
  do {
    ShopInput shop;
    shop.jobs = jobs;
    shop.times = scanner.numbers(jobs, "a duration");
    shop.weight = scanner.numbers(jobs, "a weight");
    shop.due = scanner.numbers(jobs, "a due date", Sign::kAny);
    instances.push_back(shop.build(text.facts("single")));
  } while (!scanner.at_end());
  return instances;
}

}  // namespace stagewise::detail::families::one_machine
