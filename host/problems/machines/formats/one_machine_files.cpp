
#include "host/problems/machines/formats/job_table_input.hpp"
#include "host/problems/machines/formats/one_machine_formats.hpp"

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

Sequence unnamed_numbers(const Sheet& sheet) {
  return sheet.columns_where([](const Column& column) {
    return column.role == Role::kUnknown && column.has_quantities();
  });
}

/// The lists of the literature follow Potts and Van Wassenhove: whole durations from 1 to 100, and
/// due dates that spread over a share of their sum, beyond the durations' range.
bool is_benchmark_list(const ShopInput& shop) {
  constexpr int kFewestJobs = 10;
  constexpr std::int64_t kLongest = 100;
  if (shop.jobs < kFewestJobs || decimals_of({shop.times, shop.due}) > 0) return false;
  const Numbers durations = scale(shop.times, 0);
  const auto [shortest, longest] = std::ranges::minmax(durations);
  const auto [earliest, latest] = std::ranges::minmax(scale(shop.due, 0));
  if (shortest < 1 || longest > kLongest) return false;
  const std::int64_t sum = absolute_sum(durations);
  return earliest >= -sum && latest <= 2 * sum && latest - earliest >= sum / 10 &&
         (latest > 3 * kLongest / 2 || earliest < 0);
}

/// The files do not say how many jobs an instance has.
int jobs_in_each(const Text& text, std::size_t numbers) {
  if (!text.option(kJobsOption).empty()) return text.options.count(kJobsOption);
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
  using enum Role;
  const std::string& asked = sheet.text.options.problem;
  const bool one_unknown = unnamed_numbers(sheet).size() + sheet.all(kService).size() == 1 &&
                           !sheet.has(kStage) && (sheet.has(kDue) || sheet.has(kDeadline));
  return !sheet.has(kMachine) && !sheet.has(kChoices) && !sheet.has(kStage) &&
         (asked == "single" || sheet.has(kDuration) || sheet.has(kRate) ||
          (one_unknown && asked.empty()));
}

Instance read_table(Sheet& sheet) {
  using enum Role;
  sheet.let_stand_for(kService, kDuration);
  const Sequence unnamed = unnamed_numbers(sheet);
  if (!sheet.has(kDuration) && !sheet.has(kRate) && unnamed.size() == 1) {
    sheet.set_role(unnamed[0], kDuration);
    sheet.ask_role(unnamed[0], "is the only one that could give the durations. Does it?",
                   sheet.has(kDemand) ? std::vector{kDuration, kRate} : std::vector{kDuration});
  }
  const int durations = sheet.column(sheet.has(kRate) ? kRate : kDuration);
  if (sheet.text.options.problem == "flowshop" && !unnamed.empty())
    sheet.ask_role(durations, "means `duration`, but stands among a flow shop's machines.",
                   {kStage});
  return read_job_table(sheet, {durations}, "single");
}

bool has_data_blocks(const Text& text) { return std::ranges::any_of(text.lines, is_data_heading); }

Instances read_heads_and_tails(const Text& text) {
  Scanner scanner = Scanner::after_headings(text);
  ShopInput shop = read_triples(scanner);
  scanner.expect_end();
  if (text.options.problem.empty())
    text.ask(0, "the three columns have no names. What are they?",
             {{kProblemOption, "single", "release, duration and tail"},
              {kColumnsOption, "duration,due,weight", "or these in any order"},
              {kColumnsOption, "name,x,y", "numbered points"}});
  return just(shop.build(text.facts("single"), text));
}

Instances read_heads_and_tails_blocks(const Text& text) {
  return read_data_blocks(text, [&](Scanner& scanner) {
    if (text.options.problem.empty() && scanner.peek() != scanner.peek_line())
      text.ask(0, "the blocks have three columns. What are they?",
               {{kProblemOption, "single", "release, duration and tail"},
                {kProblemOption, "flowshop", "machines"}});
    return read_triples(scanner).build(text.facts("single"), text);
  });
}

Instances read_durations_and_due_dates(const Text& text) {
  Scanner scanner = Scanner::after_headings(text);
  ShopInput shop;
  shop.jobs = scanner.count_line("the number of jobs", kMostJobs);
  for (int job = 0; job < shop.jobs; ++job) {
    const auto row = scanner.row("a job's duration and due date", 2);
    shop.times.push_back(to_number(row[0], "a duration"));
    shop.due.push_back(to_number(row[1], "a due date", Sign::kAny));
  }
  scanner.expect_end();
  if (text.options.problem.empty() && !is_benchmark_list(shop))
    text.ask(
        0, "the two columns have no names. What are they?",
        {{kProblemOption, "single", "duration and due date"}, {kColumnsOption, "x,y", "points"}});
  return just(shop.build(text.facts("single"), text));
}

Instances read_weighted_tardiness(const Text& text) {
  Scanner scanner = Scanner::after_headings(text);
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
