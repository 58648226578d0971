#include "host/io/sheet.hpp"

#include <fmt/format.h>

#include <set>

namespace stagewise::detail {
namespace {

/// Each role, then its synonyms, without case, spaces or punctuation.
constexpr std::array<std::string_view, 16> kHeadings{
    "name label city town place location stop site node customer jobname taskname cityname "
    "description",
    "job jobs jobid jobno jobnumber task taskid order orderid orderno ordernumber item product "
    "part",
    "id no nr number index",
    "machine machineid machineno machinename resource workcenter workcentre station",
    "duration durations p pj time processing processingtime proctime runtime length minutes hours",
    "release r rj releasedate releasetime ready readytime head arrival arrivaltime earliest "
    "earlieststart available",
    "due d dj duedate duetime",
    "deadline deadlines harddeadline latest latestend latestfinish",
    "weight weights w wj priority importance penalty",
    "tail tails q qj delivery deliverytime",
    "after predecessor predecessors pred depends dependson prerequisites",
    "step operation op operationno sequence seq position",
    "x xcoord xcoordinate easting",
    "y ycoord ycoordinate northing",
    "lat latitude",
    "lon lng long longitude"};

/// The role of a heading, or nothing. A unit in brackets does not count.
std::string_view role_of(std::string_view heading) {
  std::string bare = lower(heading.substr(0, heading.find_first_of("([")));
  std::erase_if(bare, [](char letter) {
    return std::string_view(" \t\n_-./#:").find(letter) != std::string_view::npos;
  });
  if (bare.empty() && heading == "#") return "id";
  for (const std::string_view entry : kHeadings) {
    const auto words = split(entry);
    if (std::find(words.begin(), words.end(), bare) != words.end()) return words.front();
  }
  return bare == "z" ? "z" : "";
}

}  // namespace

bool is_csv_header(std::string_view line, std::size_t columns) {
  const auto words = split(line);
  return words.size() == columns &&
         std::none_of(words.begin(), words.end(),
                      [](std::string_view word) { return role_of(word).empty(); });
}

Sheet::Sheet(const Text& source)
    : text(source), table(source, [](std::string_view cell) { return !role_of(cell).empty(); }) {}

int Sheet::column(std::string_view role) const {
  if (!has(role))
    throw ParseError(table.header.line, fmt::format("the table has no `{}` column", role));
  return columns_.at(role);
}

Facts Sheet::facts(const char* problem, std::initializer_list<std::string_view> used) const {
  Facts facts = text.facts(problem);
  facts.notes.insert(facts.notes.end(), table.notes.begin(), table.notes.end());
  for (const auto& [role, index] : columns_) {
    if (role == "name" || role == "job" || role == "id" || role == "row" ||
        std::find(used.begin(), used.end(), role) != used.end())
      continue;
    throw ParseError(
        table.header.line,
        fmt::format("the column {} is not supported in this kind of table, and ignoring it could "
                    "change the answer; remove it if it does not matter",
                    quote(table.header.cells[index])));
  }
  for (const int index : others)
    facts.notes.push_back(fmt::format("the column {} is not a known one and was ignored",
                                      quote(table.header.cells[index])));
  return facts;
}

std::vector<std::string> Sheet::texts(int index) const {
  std::vector<std::string> cells;
  cells.reserve(table.rows.size());
  for (const auto& row : table.rows) cells.push_back(row.cells[index]);
  return cells;
}

std::vector<std::string> Sheet::names() const {
  for (const std::string_view role : {"name", "job", "id", "row"}) {
    if (!has(role)) continue;
    const std::string last = lower(table.rows.back().cells[column(role)]);
    if (last == "total" || last == "totals" || last == "sum")
      throw ParseError(table.rows.back().line,
                       "the last row looks like a total, not an item; remove or rename it");
    return texts(column(role));
  }
  return {};
}

void Sheet::settle(std::initializer_list<std::string_view> roles, Sequence indices) {
  for (const std::string_view role : roles) {
    if (has(role)) indices.push_back(column(role));
  }
  table.settle_numbers(indices);
}

Number Sheet::number(const CsvTable::Row& row, int index, Sign sign) const {
  return to_number(CsvTable::cell(row, index),
                   fmt::format("a number in the column {}", quote(table.header.cells[index])),
                   sign);
}

std::vector<Number> Sheet::numbers(std::string_view role, bool blank_is_zero, Sign sign) const {
  std::vector<Number> list;
  if (!has(role)) return list;
  for (const auto& row : table.rows) {
    list.push_back(blank_is_zero && row.cells[column(role)].empty()
                       ? Number{}
                       : number(row, column(role), sign));
  }
  return list;
}

bool Sheet::is_labelled_matrix() const {
  const std::vector<std::string> labels = texts(0);
  std::set<std::string> down;
  for (const std::string& label : labels) down.insert(lower(label));
  const auto shared =
      std::count_if(table.header.cells.begin() + 1, table.header.cells.end(),
                    [&](const std::string& label) { return down.contains(lower(label)); });
  return shared > 0 && 2 * shared >= table.width() - 1 &&
         (table.header.cells[0].empty() || role_of(table.header.cells[0]) != "job" ||
          !text.options.problem.empty());
}

void Sheet::match_columns_to_rows(Sequence& indices) const {
  std::multimap<std::string, int> across;
  for (const int index : indices) across.emplace(lower(table.header.cells[index]), index);
  for (std::size_t row = 0; row < indices.size(); ++row) {
    const std::string label = lower(table.rows[row].cells[0]);
    const auto match = across.lower_bound(label);
    if (match == across.end() || match->first != label)
      throw ParseError(table.rows[row].line, fmt::format("no column of the matrix is labelled {}",
                                                         quote(table.rows[row].cells[0])));
    indices[row] = across.extract(match).mapped();
  }
}

Sequence Sheet::take_numeric_columns() {
  const auto numeric = std::stable_partition(others.begin(), others.end(), [&](int index) {
    return std::all_of(table.rows.begin(), table.rows.end(),
                       [&](const auto& row) {
                         return row.cells[index].find_first_of("0123456789") == std::string::npos;
                       }) &&
           size_of(table.rows) > 1;
  });
  Sequence taken(numeric, others.end());
  others.erase(numeric, others.end());
  return taken;
}

// Machines called A, B, C, D or P, Q, R are not due dates, durations, tails and release dates.
void Sheet::assign_roles() {
  const auto& headings = table.header.cells;
  const bool lettered = std::any_of(
      headings.begin(), headings.end(),
      [](const std::string& heading) { return heading.size() == 1 && role_of(heading).empty(); });
  for (int index = 0; index < table.width(); ++index) {
    std::string_view role = lettered && headings[index].size() == 1 ? "" : role_of(headings[index]);
    const bool blank = std::all_of(table.rows.begin(), table.rows.end(),
                                   [&](const auto& row) { return row.cells[index].empty(); });
    if (headings[index].empty()) {
      if (blank) continue;
      if (!columns_.empty() || !others.empty())
        throw ParseError(table.header.line,
                         fmt::format("column {} has data but no heading", index + 1));
      role = "row";
    }
    const bool labels = role == "name" || role == "job" || role == "id";
    if (role.empty()) {
      others.push_back(index);
    } else if (!columns_.emplace(role, index).second && !labels) {
      throw ParseError(table.header.line,
                       fmt::format("both {} and {} mean `{}`; remove or rename one",
                                   quote(headings[column(role)]), quote(headings[index]), role));
    }
  }
}

MatrixInput Sheet::read_matrix(bool between_items, Sign sign) {
  const bool labelled =
      table.has_header && (table.header.cells[0].empty() || !is_number(table.rows[0].cells[0]) ||
                           size_of(table.rows) + 1 == table.width());
  Sequence indices = identity(table.width());
  if (labelled) indices.erase(indices.begin());
  if (indices.empty()) throw ParseError(table.header.line, "the matrix has no columns");
  if (labelled && between_items && indices.size() == table.rows.size())
    match_columns_to_rows(indices);
  table.settle_numbers(indices);
  std::vector<Number> cells;
  for (int row = 0; row < size_of(table.rows); ++row) {
    for (int place = 0; place < size_of(indices); ++place) {
      const bool unused = row == place && between_items;
      cells.push_back(unused ? Number{}
                             : to_number(CsvTable::cell(table.rows[row], indices[place]),
                                         "an entry of the matrix", sign));
    }
  }
  MatrixInput matrix{std::move(cells), size_of(table.rows)};
  if (labelled) matrix.row_names = texts(0);
  for (const int index : table.has_header ? indices : Sequence{})
    matrix.column_names.push_back(table.header.cells[index]);
  return matrix;
}

}  // namespace stagewise::detail
