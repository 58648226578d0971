#include "host/problems/machines/formats/changeover_input.hpp"

#include <fmt/format.h>

#include "host/input/tables/square.hpp"
#include "host/input/text/time_text.hpp"
#include "host/input/text/unicode.hpp"

namespace stagewise::detail {
namespace {

constexpr std::string_view kIdle = "start";

bool is_duration(std::string_view cell) {
  return is_numeric(cell) || is_error_value(cell) || parse_time({cell, 0}, DateOrder::kDayFirst);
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
  return collect(labels, [&](const std::string& label) {
    const auto entry = known.find(name_key(label));
    return entry == known.end() ? -1 : entry->second;
  });
}

/// Whether the heading is of the job or family before, or after; else unknown.
Role end_named(const std::string& text) {
  const Heading heading(text);
  const bool from = heading.has_word("from previous before") || heading.role == Role::kFrom;
  const bool to = heading.has_word("to next after") || heading.role == Role::kTo;
  return from == to ? Role::kUnknown : from ? Role::kFrom : Role::kTo;
}

/// The changeovers between two different jobs or families must all be there, unless the user has
/// said what the others are.
void fill_unlisted(std::vector<Number>& cells, const std::vector<std::string>& names,
                   const Text& text) {
  const std::string given = text.option(kUnlistedOption);
  const std::size_t count = names.size();
  const bool reverses = given.find("reverse") != std::string::npos;
  if (std::ranges::any_of(split(given, ", "), [](std::string_view word) {
        return word != "zero" && word != "reverse";
      }))
    throw InputError("--unlisted takes zero or reverse, not " + quote(given));
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    const std::size_t from = cell / count % (count + 1);
    const std::size_t to = cell % count;
    if (!cells[cell].absent || from == count || names[from] == names[to]) continue;
    const Number& back = cells[cell - from * count - to + to * count + from];
    if (reverses && !back.absent) cells[cell] = back;
    if (!cells[cell].absent || given.find("zero") != std::string::npos) continue;
    std::vector<Answer> answers{
        {kUnlistedOption, "zero", "those that are not listed take no time"}};
    if (!back.absent)
      answers.push_back({kUnlistedOption, "reverse", "they take as long as the other way round"});
    text.ask(0,
             fmt::format("--setups lacks some changeovers, such as that from {} to {}.",
                         quote(names[from]), quote(names[to])),
             answers);
    break;
  }
  for (Number& cell : cells) cell.absent = false;
}

}  // namespace

ChangeoverInput::ChangeoverInput(const Text& text)
    : labels_("job or family", text), machines_("machine", text) {
  Records records(text);
  const int unit = time_unit_in(records.title());
  records.drop_lone_cells();
  const std::vector<std::string>& first = records.rows[0].cells;
  if (std::ranges::count(first, Role::kFrom, end_named) == 1 &&
      std::ranges::count(first, Role::kTo, end_named) == 1) {
    read_list(Sheet(std::move(records)));
  } else if (first.size() == 3 && !is_duration(first[1]) && is_duration(first[2])) {
    records.rows.insert(records.rows.begin(), {{"from", "to", "setup"}, records.rows[0].line, 3});
    read_list(Sheet(std::move(records)));
  } else {
    read_matrix(records);
  }
  for (Entry& entry : entries_) entry.time.unit = entry.time.unit == 0 ? unit : entry.time.unit;
  for (Number& time : unlabelled_) time.unit = time.unit == 0 ? unit : time.unit;
}

void ChangeoverInput::read_list(Sheet sheet) {
  using enum Role;
  Sequence numbers;
  for (int index = 0; index < sheet.table.width(); ++index) {
    const Column& column = sheet.about(index);
    const Role end = end_named(sheet.table.header.cells[index]);
    if (end != kUnknown && !column.given) sheet.set_role(index, end);
    if (end == kUnknown && column.role == kUnknown && column.has_quantities())
      numbers.push_back(index);
  }
  sheet.let_stand_for(kDuration, kSetup);
  if (!sheet.has(kSetup) && numbers.size() == 1) sheet.set_role(numbers[0], kSetup);
  sheet.facts("", {"changeovers",
                   {kFrom, kTo, kSetup, kMachine},
                   sheet.has(kSetup) ? Roles{kFigure} : Roles{},
                   {kSetup, kMachine}});
  const int times = sheet.column(kSetup);
  sheet.settle({kSetup});
  for (const Row& row : sheet.table.rows) {
    Token before = row.token(sheet.column(kFrom));
    if (trim(before.text, "-").empty()) before.text = kIdle;
    const int from = labels_.number_of(before);
    const int to = labels_.number_of(row.token(sheet.column(kTo)));
    const Token machine = sheet.has(kMachine) ? row.token(sheet.column(kMachine)) : Token{};
    entries_.push_back(
        {machine.text.empty() ? -1 : machines_.number_of(machine), from, to,
         from == to && !is_duration(row.cells[times]) ? Number{} : sheet.time(row, times)});
  }
}

void ChangeoverInput::read_matrix(Records& records) {
  // Serial numbers above a square say no more than its order does.
  if (size_of(records.rows) == records.rows[0].width() + 1 && records.rows.size() > 2 &&
      counts_up(records.rows[0].cells))
    records.rows.erase(records.rows.begin());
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
  const std::string title = corner == 1 ? header.cells[0] : "";
  const int unit = time_unit_in(title);
  const bool turned = lists_origins_across(title);
  if (const std::vector<std::string> words = words_of(title); !turned && words.size() > 1 &&
                                                              end_named(words[0]) == Role::kTo &&
                                                              end_named(words[1]) == Role::kFrom)
    throw ParseError(
        header.line,
        R"(write "from \ to" in the corner if the rows are what comes before, or else "to \ from")");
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
      entries_.push_back({-1, turned ? to : from, turned ? from : to,
                          changeover_in(row.token(column), unit, from == to)});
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

// Families that are numbers come in their order, and others as they first come up.
std::vector<Number> ChangeoverInput::in_given_order(const std::vector<std::string>& names,
                                                    std::string_view noun, int machines) const {
  const std::size_t count = names.size();
  const std::size_t rows = unlabelled_.size() / width_;
  if (std::cmp_not_equal(width_, count) || (rows != count && rows != count * machines))
    throw InputError(
        fmt::format("--setups has {} rows of {} times and no labels, but needs a row and a "
                    "column for each {}: {}",
                    rows, width_, noun, count));
  const bool numbered = noun == "family" && std::ranges::all_of(names, is_number);
  const Sequence place = positions_in(
      sorted_by(width_, [&](int item) { return numbered ? numeric_value(names[item]) : 0; }));
  std::vector<Number> cells;
  for (std::size_t top = 0; top < rows; top += count) {
    for (const int from : place) {
      for (const int to : place) cells.push_back(unlabelled_[(top + from) * count + to]);
    }
    cells.resize(cells.size() + count);
  }
  return cells;
}

std::vector<Number> ChangeoverInput::matrices(const std::vector<std::string>& names,
                                              std::string_view noun, int machines, const Text& text,
                                              const Facts& facts) const {
  if (width_ > 0) return in_given_order(names, noun, machines);
  const std::size_t count = names.size();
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
  std::vector<Number> cells(copies * (count + 1) * count, Number::none());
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
  fill_unlisted(cells, names, text);
  return cells;
}

}  // namespace stagewise::detail
