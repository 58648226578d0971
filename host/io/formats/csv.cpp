// The CSV tables. Their headings say which problem they are.
#include <fmt/format.h>

#include <map>
#include <set>

#include "host/io/decode.hpp"
#include "host/io/distance_input.hpp"
#include "host/io/formats/formats.hpp"
#include "host/io/shop_input.hpp"
#include "host/io/table.hpp"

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

/// A slip in a repeated name makes a new job or machine, and so changes the answer.
void warn_of_lookalikes(const std::vector<std::string>& names, const char* what, Facts& facts) {
  std::map<std::string, std::string_view> seen;
  for (const std::string& name : names) {
    const auto [first, added] = seen.emplace(outline_of(name), name);
    if (added) continue;
    facts.notes.push_back(fmt::format("warning: {} and {} look alike, but count as two {}",
                                      quote(first->second), quote(name), what));
    return;
  }
}

class CsvReader {
 public:
  explicit CsvReader(const Text& text)
      : text_(text),
        problem_(text.options.problem),
        table_(text, [](std::string_view cell) { return !role_of(cell).empty(); }) {}

  Instance read() {
    if (!table_.has_header || problem_ == "lop" || problem_ == "cluster" || is_labelled_matrix())
      return read_matrix();
    assign_roles();
    const bool planar = has("x") && has("y");
    if (problem_ == "tsp" || (problem_.empty() && (planar || has("lat") || has("lon"))))
      return read_points(planar);
    if (has("machine")) return read_operations();
    return read_jobs();
  }

 private:
  bool has(std::string_view role) const { return columns_.contains(role); }

  int column(std::string_view role) const {
    if (!has(role))
      throw ParseError(table_.header.line, fmt::format("the table has no `{}` column", role));
    return columns_.at(role);
  }

  // Machines called A, B, C, D or P, Q, R are not due dates, durations, tails and release dates.
  void assign_roles() {
    const auto& headings = table_.header.cells;
    const bool lettered = std::any_of(
        headings.begin(), headings.end(),
        [](const std::string& heading) { return heading.size() == 1 && role_of(heading).empty(); });
    for (int index = 0; index < table_.width(); ++index) {
      std::string_view role =
          lettered && headings[index].size() == 1 ? "" : role_of(headings[index]);
      const bool blank = std::all_of(table_.rows.begin(), table_.rows.end(),
                                     [&](const auto& row) { return row.cells[index].empty(); });
      if (headings[index].empty()) {
        if (blank) continue;
        if (!columns_.empty() || !others_.empty())
          throw ParseError(table_.header.line,
                           fmt::format("column {} has data but no heading", index + 1));
        role = "row";
      }
      const bool labels = role == "name" || role == "job" || role == "id";
      if (role.empty()) {
        others_.push_back(index);
      } else if (!columns_.emplace(role, index).second && !labels) {
        throw ParseError(table_.header.line,
                         fmt::format("both {} and {} mean `{}`; remove or rename one",
                                     quote(headings[column(role)]), quote(headings[index]), role));
      }
    }
  }

  Facts facts(const char* problem, std::initializer_list<std::string_view> used) const {
    Facts facts = text_.facts(problem);
    facts.notes.insert(facts.notes.end(), table_.notes.begin(), table_.notes.end());
    for (const auto& [role, index] : columns_) {
      if (role == "name" || role == "job" || role == "id" || role == "row" ||
          std::find(used.begin(), used.end(), role) != used.end())
        continue;
      throw ParseError(
          table_.header.line,
          fmt::format("the column {} is not supported in this kind of table, and ignoring it could "
                      "change the answer; remove it if it does not matter",
                      quote(table_.header.cells[index])));
    }
    for (const int index : others_)
      facts.notes.push_back(fmt::format("the column {} is not a known one and was ignored",
                                        quote(table_.header.cells[index])));
    return facts;
  }

  std::vector<std::string> texts(int index) const {
    std::vector<std::string> cells;
    cells.reserve(table_.rows.size());
    for (const auto& row : table_.rows) cells.push_back(row.cells[index]);
    return cells;
  }

  std::vector<std::string> names() const {
    for (const std::string_view role : {"name", "job", "id", "row"}) {
      if (!has(role)) continue;
      const std::string last = lower(table_.rows.back().cells[column(role)]);
      if (last == "total" || last == "totals" || last == "sum")
        throw ParseError(table_.rows.back().line,
                         "the last row looks like a total, not an item; remove or rename it");
      return texts(column(role));
    }
    return {};
  }

  void settle(std::initializer_list<std::string_view> roles, Sequence indices = {}) {
    for (const std::string_view role : roles) {
      if (has(role)) indices.push_back(column(role));
    }
    table_.settle_numbers(indices);
  }

  Number number(const CsvTable::Row& row, int index, Sign sign = Sign::kNotNegative) const {
    return to_number(CsvTable::cell(row, index),
                     fmt::format("a number in the column {}", quote(table_.header.cells[index])),
                     sign);
  }

  /// An empty cell is zero where that is what it naturally means.
  std::vector<Number> numbers(std::string_view role, bool blank_is_zero,
                              Sign sign = Sign::kNotNegative) const {
    std::vector<Number> list;
    if (!has(role)) return list;
    for (const auto& row : table_.rows) {
      list.push_back(blank_is_zero && row.cells[column(role)].empty()
                         ? Number{}
                         : number(row, column(role), sign));
    }
    return list;
  }

  bool is_labelled_matrix() const {
    if (!problem_.empty() && problem_ != "tsp") return false;
    const std::vector<std::string> labels = texts(0);
    std::set<std::string> down;
    for (const std::string& label : labels) down.insert(lower(label));
    const auto shared =
        std::count_if(table_.header.cells.begin() + 1, table_.header.cells.end(),
                      [&](const std::string& label) { return down.contains(lower(label)); });
    return shared > 0 && 2 * shared >= table_.width() - 1 &&
           (table_.header.cells[0].empty() || role_of(table_.header.cells[0]) != "job" ||
            problem_ == "tsp");
  }

  Instance read_matrix() {
    const std::string problem = problem_.empty() && table_.has_header ? "tsp" : problem_;
    if (problem != "tsp" && problem != "lop" && problem != "cluster" && problem != "flowshop") {
      throw ParseError(table_.header.line,
                       "the table has no header; add one, or say what the matrix is with --problem "
                       "tsp, lop, cluster or flowshop");
    }
    const bool labelled = table_.has_header &&
                          (table_.header.cells[0].empty() || !is_number(table_.rows[0].cells[0]) ||
                           size_of(table_.rows) + 1 == table_.width());
    Sequence indices = identity(table_.width());
    if (labelled) indices.erase(indices.begin());
    if (indices.empty()) throw ParseError(table_.header.line, "the matrix has no columns");
    if (labelled && problem != "cluster" && indices.size() == table_.rows.size())
      match_columns_to_rows(indices);
    table_.settle_numbers(indices);
    std::vector<Number> cells;
    for (int row = 0; row < size_of(table_.rows); ++row) {
      for (int place = 0; place < size_of(indices); ++place) {
        const bool unused = row == place && (problem == "tsp" || problem == "lop");
        cells.push_back(unused
                            ? Number{}
                            : to_number(CsvTable::cell(table_.rows[row], indices[place]),
                                        "an entry of the matrix",
                                        problem == "flowshop" ? Sign::kNotNegative : Sign::kAny));
      }
    }
    if (problem == "flowshop") {
      ShopInput shop;
      shop.jobs = size_of(table_.rows);
      shop.times = std::move(cells);
      return shop.build(facts("flowshop", {}));
    }
    Instance instance = matrix_instance(std::move(cells), size_of(table_.rows), problem, text_);
    if (labelled) instance.facts.names = texts(0);
    for (const int index : table_.has_header&& problem == "cluster" ? indices : Sequence{})
      instance.facts.machine_names.push_back(table_.header.cells[index]);
    return instance;
  }

  void match_columns_to_rows(Sequence& indices) const {
    std::multimap<std::string, int> across;
    for (const int index : indices) across.emplace(lower(table_.header.cells[index]), index);
    for (std::size_t row = 0; row < indices.size(); ++row) {
      const std::string label = lower(table_.rows[row].cells[0]);
      const auto match = across.lower_bound(label);
      if (match == across.end() || match->first != label)
        throw ParseError(table_.rows[row].line,
                         fmt::format("no column of the matrix is labelled {}",
                                     quote(table_.rows[row].cells[0])));
      indices[row] = across.extract(match).mapped();
    }
  }

  Instance read_points(bool planar) {
    const bool spherical = !planar && (has("lat") || has("lon"));
    const std::array axes{column(spherical ? "lat" : "x"), column(spherical ? "lon" : "y"),
                          has("z") && !spherical ? column("z") : -1};
    Facts found = spherical ? facts("tsp", {"lat", "lon"}) : facts("tsp", {"x", "y", "z"});
    found.names = names();
    settle({"x", "y", "z", "lat", "lon"});
    std::vector<Point> points;
    for (const auto& row : table_.rows) {
      Point& point = points.emplace_back();
      for (int axis = 0; axis < 3 && axes[axis] >= 0; ++axis)
        point[axis] = to_real(CsvTable::cell(row, axes[axis]), "a coordinate");
      if (spherical && (std::abs(point[0]) > 90 || std::abs(point[1]) > 360)) {
        throw ParseError(
            row.line,
            "a latitude must be from -90 to 90 degrees, and a longitude from -360 to 360");
      }
    }
    return points_instance(std::move(points), spherical, found, text_.options);
  }

  Instance read_operations() {
    Facts found = facts("", {"machine", "duration", "step"});
    const int job_column = column(has("job") || !has("name") ? "job" : "name");
    const int duration_column = column("duration");
    settle({"duration"});
    const auto index_in = [](std::map<std::string, int>& known, std::vector<std::string>& order,
                             const Token& cell, const char* what) {
      if (cell.text.empty()) throw ParseError(cell.line, fmt::format("the {} is missing", what));
      const auto number = parse_decimal(cell.text);
      const std::string key = number && number->exact && number->places >= 0
                                  ? format_decimal(number->digits, std::min(number->places, 40))
                                  : lower(cell.text);
      if (known.emplace(key, size_of(order)).second) order.emplace_back(cell.text);
      return known[key];
    };
    std::map<std::string, int> jobs;
    std::map<std::string, int> machines;
    struct Operation {
      int job;
      double step;
      int machine;
      Number duration;
    };
    // A `step` column orders a job's operations if it has numbers; else the rows do.
    const bool stepped = has("step") && is_number(table_.rows[0].cells[column("step")]);
    std::vector<Operation> operations;
    operations.reserve(table_.rows.size());
    for (const auto& row : table_.rows) {
      operations.push_back(
          {index_in(jobs, found.names, CsvTable::cell(row, job_column), "job"),
           stepped ? to_real(CsvTable::cell(row, column("step")), "a step's number") : row.line,
           index_in(machines, found.machine_names, CsvTable::cell(row, column("machine")),
                    "machine"),
           number(row, duration_column)});
    }
    warn_of_lookalikes(found.names, "jobs", found);
    warn_of_lookalikes(found.machine_names, "machines", found);
    const auto place = [&](int index) {
      return std::pair(operations[index].job, operations[index].step);
    };
    JobShopInput shop{size_of(machines), std::vector<Sequence>(jobs.size()), {}};
    int previous = -1;
    for (const int index : sorted_by(size_of(operations), place)) {
      if (previous >= 0 && place(previous) == place(index))
        throw ParseError(operations[index].duration.line, "a job has the same step twice");
      shop.routes[operations[index].job].push_back(operations[index].machine);
      shop.durations.push_back(operations[index].duration);
      previous = index;
    }
    return shop.build(found);
  }

  Precedences read_precedences(const std::vector<std::string>& job_names) const {
    Precedences pairs;
    if (!has("after")) return pairs;
    std::multimap<std::string, int> known;
    const std::vector<std::string> ids = has("id") ? texts(column("id")) : job_names;
    for (int job = 0; job < size_of(table_.rows); ++job) {
      known.emplace(job_names.empty() ? std::to_string(job + 1) : lower(job_names[job]), job);
      if (ids != job_names) known.emplace(lower(ids[job]), job);
    }
    for (int job = 0; job < size_of(table_.rows); ++job) {
      const Token cell = CsvTable::cell(table_.rows[job], column("after"));
      if (cell.text.empty()) continue;
      for (const std::string_view part :
           known.contains(lower(cell.text)) ? std::vector{cell.text} : split(cell.text, ",;|")) {
        for (const std::string_view name :
             known.contains(lower(trim(part))) ? std::vector{trim(part)} : split(part)) {
          if (known.count(lower(name)) != 1) {
            throw ParseError(cell.line,
                             fmt::format("the predecessor {} names {} job", quote(name),
                                         known.contains(lower(name)) ? "more than one" : "no"));
          }
          pairs.emplace_back(known.find(lower(name))->second, job);
        }
      }
    }
    return pairs;
  }

  /// A column of remarks is no machine. One with a single number is, and its other cells are
  /// faults.
  Sequence take_numeric_columns() {
    const auto numeric = std::stable_partition(others_.begin(), others_.end(), [&](int index) {
      return std::all_of(table_.rows.begin(), table_.rows.end(),
                         [&](const auto& row) {
                           return row.cells[index].find_first_of("0123456789") == std::string::npos;
                         }) &&
             size_of(table_.rows) > 1;
    });
    Sequence machines(numeric, others_.end());
    others_.erase(numeric, others_.end());
    return machines;
  }

  Instance read_jobs() {
    const bool single = problem_ == "single" || has("duration");
    const Sequence machines = single ? Sequence{column("duration")} : take_numeric_columns();
    if (machines.size() < (single || problem_ == "flowshop" ? 1U : 2U)) {
      throw ParseError(table_.header.line,
                       "the table has no `duration` column (one machine), no two machine columns "
                       "(flow shop), and no `x` and `y` or `lat` and `lon` (tour)");
    }
    if (single && problem_ == "flowshop" && !others_.empty()) {
      throw ParseError(
          table_.header.line,
          fmt::format(
              "{} means `duration`, so it cannot name one of a flow shop's machines; rename it",
              quote(table_.header.cells[machines[0]])));
    }
    Facts found = facts(single ? "single" : "flowshop",
                        {"duration", "release", "due", "deadline", "weight", "tail", "after"});
    found.names = names();
    settle({"release", "due", "deadline", "weight", "tail"}, machines);
    ShopInput shop;
    shop.jobs = size_of(table_.rows);
    for (const auto& row : table_.rows) {
      for (const int machine : machines) shop.times.push_back(number(row, machine));
      if (has("deadline")) shop.without_deadline.push_back(row.cells[column("deadline")].empty());
    }
    shop.release = numbers("release", true);
    shop.tail = numbers("tail", true);
    shop.deadline = numbers("deadline", true);
    shop.due = numbers("due", false, Sign::kAny);
    shop.weight = numbers("weight", false);
    shop.precedences = read_precedences(found.names);
    if (single) return shop.build(found);
    for (const int machine : machines) {
      const std::string heading =
          lower(found.machine_names.emplace_back(table_.header.cells[machine]));
      if (heading == "total" || heading == "sum")
        throw ParseError(table_.header.line,
                         "the column " + quote(heading) +
                             " looks like a total, not a machine; remove or rename it");
    }
    found.notes.push_back(fmt::format("read as a permutation flow shop on the machines {}",
                                      fmt::join(found.machine_names, ", ")));
    return shop.build(found);
  }

  const Text& text_;
  std::string problem_;
  CsvTable table_;
  std::map<std::string_view, int> columns_;
  Sequence others_;
};

}  // namespace

bool is_csv_header(std::string_view line, std::size_t columns) {
  const auto words = split(line);
  return words.size() == columns &&
         std::none_of(words.begin(), words.end(),
                      [](std::string_view word) { return role_of(word).empty(); });
}

Instances read_csv(const Text& text) { return just(CsvReader(text).read()); }

}  // namespace stagewise::detail
