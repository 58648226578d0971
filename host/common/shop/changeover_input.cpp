#include "host/common/shop/changeover_input.hpp"

#include <fmt/format.h>

#include "host/io/time_text.hpp"
#include "host/io/unicode.hpp"
#include "host/tables/heading.hpp"

namespace stagewise::detail {
namespace {

constexpr std::string_view kIdle = "start";

bool is_duration(std::string_view cell) {
  return is_numeric(cell) || parse_time({cell, 0}, DateOrder::kDayFirst);
}

bool means_idle(const std::string& label) {
  const Heading heading(label);
  return heading.words.size() == 1 && heading.has_word("start idle initial first none empty");
}

/// Only a changeover from a job or a family to itself may be blank.
Number changeover_in(const Token& cell, int unit, bool to_itself) {
  if (to_itself && !is_duration(cell.text)) return {{}, cell.line};
  Number time = to_time(cell, "a changeover time", DateOrder::kDayFirst);
  if (time.unit == 0) time.unit = unit;
  return time;
}

/// For each label, the index of the name that it is, or -1.
Sequence match_names(const std::vector<std::string>& labels,
                     const std::vector<std::string>& names) {
  std::map<std::string, int> known;
  for (int index = 0; index < size_of(names); ++index) known.emplace(name_key(names[index]), index);
  Sequence found;
  for (const std::string& label : labels) {
    const auto entry = known.find(name_key(label));
    found.push_back(entry == known.end() ? -1 : entry->second);
  }
  return found;
}

}  // namespace

ChangeoverInput::ChangeoverInput(const Text& text) {
  Records records(text);
  records.drop_lone_cells();
  if (!read_list(records)) read_matrix(records);
}

bool ChangeoverInput::read_list(Records& records) {
  const Row header = records.rows[0];
  std::map<std::string_view, Sequence> columns;
  for (int index = 0; index < header.width(); ++index) {
    const Heading heading(header.cells[index]);
    const std::string_view role = heading.has_word("from previous before") ? "from"
                                  : heading.has_word("to next after")      ? "to"
                                                                           : heading.role;
    const bool known = role == "from" || role == "to" || role == "machine" || role == "remark";
    columns[known ? role : "time"].push_back(index);
  }
  const bool headed = columns["from"].size() == 1 && columns["to"].size() == 1;
  if (!headed &&
      (header.width() != 3 || is_duration(header.cells[1]) || !is_duration(header.cells[2])))
    return false;
  if (!headed) columns = {{"from", {0}}, {"to", {1}}, {"time", {2}}};
  if (columns["time"].size() != 1 || columns["machine"].size() > 1)
    throw ParseError(
        header.line,
        "a list of changeovers has the columns from, to, one time and perhaps machine");
  const int times = columns["time"][0];
  const int unit = headed ? Heading(header.cells[times]).unit : 0;
  records.settle_numbers({times}, headed ? 1 : 0);
  for (const Row& row : std::span(records.rows).subspan(headed ? 1 : 0)) {
    Token before = row.token(columns["from"][0]);
    if (trim(before.text, "-").empty()) before.text = kIdle;
    const int from = labels_.number_of(before);
    const int to = labels_.number_of(row.token(columns["to"][0]));
    const Token machine = columns["machine"].empty() ? Token{} : row.token(columns["machine"][0]);
    entries_.push_back({machine.text.empty() ? -1 : machines_.number_of(machine), from, to,
                        changeover_in(row.token(times), unit, from == to)});
  }
  return true;
}

void ChangeoverInput::read_matrix(Records& records) {
  const Row header = records.rows[0];
  const bool marked = header.width() > 1 && trim(header.cells[0], "-xX").empty() &&
                      std::all_of(header.cells.begin() + 1, header.cells.end(), is_duration) &&
                      records.rows.size() > 1 && !is_duration(records.rows[1].token(1).text);
  if (marked || std::ranges::all_of(header.cells, is_duration)) {
    width_ = std::max(header.width(), header.written);
    records.settle_numbers(identity(width_));
    for (int index = 0; index < size_of(records.rows); ++index) {
      const Row& row = records.rows[index];
      if (row.width() > width_) throw ParseError(row.line, "this row is longer than the first");
      for (int column = 0; column < width_; ++column)
        unlabelled_.push_back(changeover_in(row.token(column), 0, column == index % width_));
    }
    return;
  }
  int widest = 0;
  for (const Row& row : std::span(records.rows).subspan(1)) widest = std::max(widest, row.width());
  // Without a corner there is a label too many in the rows, or none at all.
  const int labelled = widest > header.width() || size_of(records.rows) != header.width() + 1 ||
                               !is_duration(records.rows.back().cells[0])
                           ? 1
                           : 0;
  const int corner = labelled == 1 && widest <= header.width() ? 1 : 0;
  const int unit = corner == 1 ? Heading(header.cells[0]).unit : 0;
  Sequence columns = identity(header.width() - corner);
  for (int& column : columns) column += labelled;
  records.settle_numbers(columns, 1);
  for (int index = 1; index < size_of(records.rows); ++index) {
    const Row& row = records.rows[index];
    if (row.width() > size_of(columns) + labelled)
      throw ParseError(row.line, "this row is longer than the labels above it");
    const int from = labels_.number_of(labelled == 1 ? row.token(0) : header.token(index - 1));
    for (const int column : columns) {
      const int to = labels_.number_of(header.token(column - labelled + corner));
      entries_.push_back({-1, from, to, changeover_in(row.token(column), unit, from == to)});
    }
  }
}

Sequence ChangeoverInput::machines_in(int machines, const Facts& facts) const {
  std::vector<std::string> names = facts.machine_names;
  for (int machine = size_of(names); machine < machines; ++machine)
    names.push_back(fmt::format("M{}", machine + 1));
  Sequence found = match_names(machines_.names, names);
  for (int index = 0; index < size_of(found); ++index) {
    const std::string& name = machines_.names[index];
    if (found[index] < 0) found[index] = match_names({"M" + name}, names)[0];
    if (found[index] < 0)
      throw InputError(
          fmt::format("--setups names the machine {}, which the shop lacks", quote(name)));
  }
  return found;
}

std::vector<Number> ChangeoverInput::matrices(const std::vector<std::string>& names,
                                              std::string_view noun, int machines,
                                              Facts& facts) const {
  const std::size_t count = names.size();
  std::vector<Number> cells;
  if (width_ > 0) {
    const std::size_t rows = unlabelled_.size() / width_;
    if (std::cmp_not_equal(width_, count) || (rows != count && rows != count * machines))
      throw InputError(
          fmt::format("--setups has {} rows of {} times and no labels, but needs a row and a "
                      "column for each {}: {}",
                      rows, width_, noun, count));
    for (auto next = unlabelled_.begin(); next != unlabelled_.end(); next += width_ * width_) {
      cells.insert(cells.end(), next, next + width_ * width_);
      cells.resize(cells.size() + count);
    }
    return cells;
  }
  const Sequence label_of = match_names(names, labels_.names);
  if (const auto lost = std::ranges::find(label_of, -1); lost != label_of.end())
    throw InputError(fmt::format("--setups does not list the {} {}", noun,
                                 quote(names[lost - label_of.begin()])));
  // Jobs may share a name.
  std::vector<Sequence> items(labels_.names.size());
  for (int item = 0; item < size_of(names); ++item) items[label_of[item]].push_back(item);
  for (std::size_t label = 0; label < items.size(); ++label) {
    if (items[label].empty() && means_idle(labels_.names[label])) items[label] = {size_of(names)};
  }
  const Sequence machine_of = machines_in(machines, facts);
  const int copies = machine_of.empty() ? 1 : machines;
  if (copies * count * count > std::size_t{kMostSites} * kMostSites)
    throw InputError("--setups is too large; give the jobs families");
  cells.assign(copies * (count + 1) * count, Number::none());
  for (const Entry& entry : entries_) {
    for (int copy = 0; copy < copies; ++copy) {
      if (entry.machine >= 0 && machine_of[entry.machine] != copy) continue;
      for (const int from : items[entry.from]) {
        for (const int to : items[entry.to]) {
          if (to == size_of(names) && entry.time.digits != 0)
            throw InputError("--setups has a time after the last job, which is not supported");
          if (to == size_of(names)) continue;
          Number& cell = cells[(copy * (count + 1) + from) * count + to];
          if (!std::exchange(cell, entry.time).absent)
            throw InputError(fmt::format("--setups lists the changeover from {} to {} twice",
                                         quote(labels_.names[entry.from]), quote(names[to])));
        }
      }
    }
  }
  std::size_t missing = 0;
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    const std::size_t from = cell / count % (count + 1);
    if (std::exchange(cells[cell].absent, false) && from < count && from != cell % count) ++missing;
  }
  if (missing > 0)
    facts.warn(fmt::format("{} changeovers are not listed in --setups, and take no time", missing));
  return cells;
}

}  // namespace stagewise::detail
