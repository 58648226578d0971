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

Instance read_json(JsonForm& form) { return read_job_lists(form, "durations", "single"); }

bool has_durations(const Sheet& sheet) {
  const bool one_unknown = sheet.all("").size() + sheet.all("service").size() == 1 &&
                           (sheet.has("due") || sheet.has("deadline")) && !sheet.has("stage");
  return !sheet.has("machine") &&
         (sheet.text.options.problem == "single" || sheet.has("duration") ||
          (one_unknown && sheet.text.options.problem.empty()));
}

Instance read_table(Sheet& sheet) {
  sheet.let_stand_for("service", "duration");
  if (!sheet.has("duration") && sheet.all("").size() == 1 &&
      sheet.about(sheet.column("")).has_quantities()) {
    sheet.table.notes.push_back(fmt::format(
        "warning: the column {} was taken for the durations; --columns {}=duration confirms it",
        sheet.heading(sheet.column("")), sheet.column("") + 1));
    sheet.let_stand_for("", "duration");
  }
  const int durations = sheet.column("duration");
  const auto is_numeric_column = [&](int index) { return sheet.about(index).has_quantities(); };
  if (sheet.text.options.problem == "flowshop" &&
      std::ranges::any_of(sheet.all(""), is_numeric_column)) {
    throw ParseError(sheet.table.header.line,
                     fmt::format("{} means `duration`, so it cannot name one of a flow shop's "
                                 "machines; rename it, or give --columns {}=stage",
                                 sheet.heading(durations), durations + 1));
  }
  return read_job_table(sheet, {durations}, "single");
}

bool has_data_blocks(const Text& text) { return std::ranges::any_of(text.lines, is_data_heading); }

Instances read_heads_and_tails(const Text& text) {
  Scanner scanner(text.lines);
  scanner.skip_headings();
  ShopInput shop = read_triples(scanner);
  scanner.expect_end();
  Facts facts = text.facts("single");
  facts.warn(
      "the columns have no names, and were read as r p q (release, duration, tail); --columns "
      "names them, as in --columns p,d,w");
  return just(shop.build(facts, text));
}

Instances read_heads_and_tails_blocks(const Text& text) {
  return read_data_blocks(text, [&](Scanner& scanner) {
    Facts facts = text.facts("single");
    if (text.options.problem.empty() && scanner.peek() != scanner.peek_line())
      facts.warn(
          "the three columns were read as r p q; if they are machines, give --problem flowshop");
    return read_triples(scanner).build(facts, text);
  });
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
  Facts facts = text.facts("single");
  facts.warn(
      "the columns have no names, and were read as p d (duration, due date); --columns names them, "
      "as in --columns x,y");
  return just(shop.build(facts, text));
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
    instances.push_back(shop.build(text.facts("single"), text));
  } while (!scanner.at_end());
  return instances;
}

}  // namespace stagewise::detail::families::one_machine
