
#include "host/input/tables/column_roles.hpp"

namespace stagewise::detail {
namespace {

using enum Role;

/// Whether two columns look like latitudes and longitudes, such as 48.85 and 2.35.
bool looks_like_degrees(const CellGrid& table, int first) {
  return std::ranges::all_of(table.rows, [&](const Row& row) {
    const Decimal north = parse_decimal(row.cells[first]).value_or(Decimal{});
    const Decimal east = parse_decimal(row.cells[first + 1]).value_or(Decimal{});
    return std::max(north.places, east.places) >= 2 &&
           std::abs(north.scaled_down(0).value_or(kInfinity)) <= 180 &&
           std::abs(east.scaled_down(0).value_or(kInfinity)) <= 180;
  });
}

/// The roles that repeat over the columns from `first` on; none if the user must be asked.
std::vector<Role> settled_roles(const CellGrid& table, const std::vector<Column>& columns,
                                int first) {
  const ProblemOptions& options = table.text.options;
  const int values = table.width() - first;
  const bool named = columns[0].content == Column::Content::kText;
  if (options.problem == "jobshop" && values % 2 == 0) return {kMachine, kDuration};
  if ((options.problem == "single" || options.problem == "parallel") && values == 1)
    return {kDuration};
  if (options.has(kRowsOption) || (named && mostly(table.texts(0), &Heading::names_a_job)) ||
      (table.transposed && (options.problem == "flowshop" || options.problem == "parallel")))
    return {kStage};
  if (values == 1 && columns[first].content == Column::Content::kPairs) return {kUnknown};
  if (options.problem == "tsp" && values == 2 && !looks_like_degrees(table, first)) return {kX, kY};
  return {};
}

}  // namespace

void name_columns(const CellGrid& table, std::vector<Column>& columns) {
  const auto is_text = [&](int index) { return columns[index].content == Column::Content::kText; };
  const int first =
      is_text(0) || (table.width() > 2 && table.rows.size() > 2 && counts_up(table.texts(0))) ? 1
                                                                                              : 0;
  const int values = table.width() - first;
  const bool roads =
      table.width() == 3 && is_text(0) && is_text(1) && table.text.options.problem != "jobshop";
  const std::vector<Role> roles =
      roads ? std::vector{kTo, kDistance}
            : settled_roles(table, columns, std::min(first, table.width() - 1));
  for (int index = 0; index < table.width() && !roles.empty(); ++index) {
    columns[index].role = index >= first ? roles[(index - first) % roles.size()]
                          : roads        ? kFrom
                                         : kName;
    columns[index].given = columns[index].role != kUnknown;
  }
  if (!roles.empty()) return;

  std::vector<Answer> answers;
  const auto offer = [&](int skipped, std::string_view list, const char* meaning) {
    std::vector<std::string_view> names = split(list, ",");
    names.insert(names.begin(), skipped, "name");
    if (size_of(names) != table.width()) return;
    const auto item = [&](std::string_view name) {
      return table.text.own_item(kColumnsOption, std::string(name), "").value;
    };
    answers.push_back({kColumnsOption, joined(names, ",", item), meaning});
  };
  offer(first, "x,y", "points");
  offer(first, "lat,lon", "degrees");
  offer(first, "x,y,z", "points in space");
  offer(first, "x,y,demand", "customers");
  offer(0, "from,to,distance", "roads");
  offer(first, "duration", "jobs on one machine");
  offer(first, "duration,due", "jobs on one machine");
  offer(first, "duration,due,weight", "jobs on one machine");
  if (values > 1 && table.text.companion_of.empty())
    answers.insert(answers.end(),
                   {{kRowsOption, "jobs", "a flow shop, with a column for each machine"},
                    {kRowsOption, "machines", "a flow shop, with a column for each job"}});
  if (size_of(table.rows) == table.width() && table.text.options.problem.empty())
    answers.push_back({kProblemOption, "tsp", "a matrix of distances"});
  table.text.ask(
      table.header.line,
      "the table has no header. What are its columns? Add one, or name them in any order.",
      answers);
  throw OpenQuestions(table.text.inquiry->questions);
}

}  // namespace stagewise::detail
