#include "host/tables/depots.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/tables/vocabulary.hpp"

namespace stagewise::detail {
namespace {

bool is_among_words(const std::string& cell, std::string_view words) {
  return std::ranges::count(split(words), lower(cell)) > 0;
}

/// As `depot`, `Depot 2` or `Warehouse B` do.
bool says_depot(const std::string& cell) {
  constexpr std::size_t kLongestCell = 16;
  if (cell.size() > kLongestCell || is_number(cell)) return false;
  const Heading words(cell);
  return words.has_word(
             "depot depo deposito warehouse lager almacen entrepot magazzino armazem magazijn") &&
         (words.words.size() == 1 ||
          (words.words.size() == 2 && (words.numbered || words.words[1].size() == 1)));
}

std::string label_of(const std::vector<Place>& rows, int row) {
  const std::string& name = rows[row].name;
  return name.empty() || std::ranges::count(rows, name, &Place::name) > 1 ? std::to_string(row + 1)
                                                                          : name;
}

int row_called(const std::vector<Place>& rows, const std::string& label) {
  const auto found =
      std::ranges::find_if(rows, [&](const Place& place) { return place.is_called(label); });
  if (found != rows.end()) return static_cast<int>(found - rows.begin());
  if (!is_number(label))
    throw InputError(fmt::format("--start names {}, which is no place of the table", quote(label)));
  return to_integer({label, 0}, "--start", 1, size_of(rows)) - 1;
}

/// Whether the one's window holds the other's.
bool is_open_longer(const Place& one, const Place& other) {
  const auto at = [](const Number& time, std::int64_t otherwise) {
    return time.absent ? otherwise : time.scaled_down(3).value_or(otherwise);
  };
  return at(one.earliest, 0) <= at(other.earliest, kInfinity) &&
         at(one.latest, kInfinity) >= at(other.latest, 0);
}

/// The rows that are as much like a depot as the first: by their names, their hours or their loads.
Sequence rivals_of_first(const std::vector<Place>& rows) {
  const auto is_named_so = [](const Place& place) {
    return Heading(place.name).has_word(kDepotWords);
  };
  const auto is_always_open = [&](const Place& place) {
    return std::ranges::all_of(rows,
                               [&](const Place& other) { return is_open_longer(place, other); });
  };
  const bool loaded = std::ranges::any_of(rows, &Place::needs_visit);
  if (!rows[0].needs_visit() && is_named_so(rows[0])) return {};
  const bool overnight =
      rows[0].latest.spelling.clock && rows[0].latest.digits < rows[0].earliest.digits;
  const bool by_hours = !loaded && !overnight && !is_always_open(rows[0]);
  Sequence rivals = identity(size_of(rows));
  std::erase_if(rivals, [&](int row) {
    return row == 0 || rows[row].needs_visit() ||
           !(rows[0].needs_visit() || is_named_so(rows[row]) ||
             (by_hours && !rows[row].latest.absent && is_always_open(rows[row])));
  });
  return rivals;
}

void ask_for_start(const std::vector<Place>& rows, const Sequence& candidates,
                   const std::string& doubt, std::vector<Answer> others, const Text& text) {
  constexpr std::size_t kMostOffered = 6;
  for (const int row : std::span(candidates).first(std::min(candidates.size(), kMostOffered)))
    others.push_back({kStartOption, label_of(rows, row),
                      fmt::format("the depot is in line {}", rows[row].line)});
  text.ask(0, doubt, std::move(others));
}

}  // namespace

Sequence marked_depots(Sheet& sheet) {
  constexpr std::string_view kYes = "1 yes y true x ja oui si sim tak";
  constexpr std::string_view kNo = "0 no n false nein non nao nee nej nie -";
  const std::vector<Row>& rows = sheet.table.rows;
  Sequence marked;
  for (const int column : Sequence(sheet.all(Role::kDepot))) {
    const bool flags = std::ranges::all_of(rows, [&](const Row& row) {
      return row.cells[column].empty() || is_among_words(row.cells[column], kYes) ||
             is_among_words(row.cells[column], kNo);
    });
    if (!flags && sheet.about(column).given)
      throw ParseError(sheet.table.header.line, "a `depot` column must have yes or no, or 1 or 0");
    sheet.set_role(column, flags || sheet.is_constant(column) ? Role::kIgnore : Role::kResource);
    for (int row = 0; flags && row < size_of(rows); ++row) {
      if (is_among_words(rows[row].cells[column], kYes)) marked.push_back(row);
    }
  }
  for (int column = 0; column < sheet.table.width() && marked.empty(); ++column) {
    const Column& about = sheet.about(column);
    if (!(kLabelRoles | Roles{Role::kUnknown, Role::kRemark}).has(about.role)) continue;
    for (int row = 0; row < size_of(rows); ++row) {
      if (says_depot(rows[row].cells[column])) marked.push_back(row);
    }
    if (marked.size() == rows.size()) marked.clear();
  }
  return marked;
}

Sequence depots_first(std::vector<Place>& rows, const Sequence& marked, Depots wanted,
                      const Text& text, Facts& facts) {
  if (!rows[0].depot) {
    for (const int row : marked) rows[row].depot = true;
  }
  Sequence order = identity(size_of(rows));
  if (const std::string given = text.option(kStartOption); !given.empty()) {
    const int start = row_called(rows, given);
    if (rows[start].depot &&
        std::erase_if(order, [&](int row) { return rows[row].depot && row != start; }) > 0)
      facts.notes.emplace_back("the other depots play no part");
    for (int row = 0; row < size_of(rows); ++row) rows[row].depot = row == start;
  } else if (std::ranges::none_of(rows, &Place::depot)) {
    Sequence rivals = rivals_of_first(rows);
    const bool may_be = !rows[0].needs_visit();
    if (may_be) rivals.insert(rivals.begin(), 0);
    if (!may_be || rivals.size() > 1)
      ask_for_start(rows, rivals, "no row is marked as the depot. Which is it?",
                    {{kDepotsOption, "FILE", "it is in a table of its own"}}, text);
    if (rivals.empty()) throw OpenQuestions(text.inquiry->questions);
    rows[rivals[0]].depot = true;
  }
  const auto customers =
      std::ranges::stable_partition(order, [&](int row) { return rows[row].depot; });
  const Sequence depots(order.begin(), customers.begin());
  if (wanted == Depots::kOne && depots.size() > 1)
    ask_for_start(rows, depots, "there are several depots. Where does the tour start?",
                  {{kProblemOption, "vrp", "routes may start from any of them"}}, text);
  std::vector<std::string> names;
  for (const int row : depots)
    names.push_back(rows[row].name.empty() ? fmt::format("line {}", rows[row].line)
                                           : quote(rows[row].name));
  facts.reading +=
      fmt::format("; the depot{} {}", names.size() > 1 ? "s are" : " is", fmt::join(names, ", "));
  return order;
}

}  // namespace stagewise::detail
