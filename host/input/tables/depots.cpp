#include "host/input/tables/depots.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/input/tables/vocabulary.hpp"

namespace stagewise::detail {
namespace {

std::string label_of(const std::vector<Place>& rows, int row) {
  const std::string& name = rows[row].name;
  return name.empty() || std::ranges::count(rows, name, &Place::name) > 1 ? std::to_string(row + 1)
                                                                          : name;
}

bool is_named_like_a_depot(const std::string& name) { return Heading(name).has_word(kDepotWords); }

/// Whether a name such as `Warehouse 2` marks a depot. With --start and --names exact, it does not.
bool names_mark(const Text& text) {
  return text.option(kNamesOption, {"exact", "loose"}) != "exact" ||
         !text.options.has(kStartOption);
}

/// The rows that --start names: one, or several between commas.
Sequence rows_called(const std::vector<Place>& rows, const std::string& list) {
  const auto find = [&](std::string_view label) {
    return static_cast<int>(
        std::ranges::find_if(rows, [&](const Place& place) { return place.is_called(label); }) -
        rows.begin());
  };
  if (find(list) < size_of(rows)) return {find(list)};
  Sequence found;
  for (const std::string_view part : split(list, ",")) {
    const std::string_view label = trim(part);
    if (find(label) == size_of(rows) && !is_number(label))
      throw InputError(
          fmt::format("--start names {}, which is no place of the table", quote(label)));
    found.push_back(find(label) < size_of(rows)
                        ? find(label)
                        : to_integer({label, 0}, "--start", 1, size_of(rows)) - 1);
  }
  if (found.empty()) throw InputError("--start names no place");
  return found;
}

/// Whether the one's window holds the other's.
bool is_open_longer(const Place& one, const Place& other) {
  const auto at = [](const Number& time, std::int64_t otherwise) {
    return time.absent ? otherwise : time.scaled_down(3).value_or(otherwise);
  };
  return at(one.earliest, 0) <= at(other.earliest, kInfinity) &&
         at(one.latest, kInfinity) >= at(other.latest, 0);
}

/// The rows that could be the depot: all without a load, if others have one; else the first, and
/// those with a depot's name, number or hours.
Sequence likely_depots(const std::vector<Place>& rows) {
  const auto is_always_open = [&](const Place& place) {
    return std::ranges::all_of(rows,
                               [&](const Place& other) { return is_open_longer(place, other); });
  };
  const bool loaded = std::ranges::any_of(rows, &Place::has_load);
  if (!loaded && is_named_like_a_depot(rows[0].name)) return {0};
  const bool overnight =
      rows[0].latest.spelling.clock && rows[0].latest.digits < rows[0].earliest.digits;
  const bool by_hours = !overnight && !is_always_open(rows[0]);
  return indices_where(size_of(rows), [&](int row) {
    const Place& place = rows[row];
    if (place.needs_visit()) return false;
    return loaded || row == 0 || rows[0].needs_visit() || is_named_like_a_depot(place.name) ||
           place.is_called("0") || (by_hours && !place.latest.absent && is_always_open(place));
  });
}

void ask_for_start(const std::vector<Place>& rows, const Sequence& candidates, Depots wanted,
                   const std::string& doubt, Answer other, const Text& text) {
  constexpr std::size_t kMostOffered = 6;
  std::vector<Answer> answers;
  std::vector<std::string> labels;
  for (const int row : std::span(candidates).first(std::min(candidates.size(), kMostOffered)))
    answers.push_back({kStartOption, labels.emplace_back(label_of(rows, row)),
                       fmt::format("the depot is in line {}", rows[row].line)});
  if (wanted == Depots::kAny && labels.size() > 1 && labels.size() == candidates.size())
    answers.push_back(
        {kStartOption, fmt::format("{}", fmt::join(labels, ",")), "they are all depots"});
  answers.push_back(std::move(other));
  text.ask(0, doubt, std::move(answers));
}

}  // namespace

bool says_depot(const std::string& cell) {
  constexpr std::size_t kLongestCell = 16;
  if (cell.size() > kLongestCell || is_number(cell)) return false;
  const Heading words(cell);
  return words.has_word(
             "depot depo deposito warehouse lager almacen entrepot magazzino armazem magazijn") &&
         (words.words.size() == 1 ||
          (words.words.size() == 2 && (words.numbered || words.words[1].size() == 1)));
}

Sequence marked_depots(Sheet& sheet) {
  const std::vector<Row>& rows = sheet.table.rows;
  Sequence marked;
  for (const int column : Sequence(sheet.all(Role::kDepot))) {
    const bool flags = std::ranges::all_of(rows, [&](const Row& row) {
      return row.cells[column].empty() || row.cells[column] == "-" ||
             is_one_of(lower(row.cells[column]), kYesWords) ||
             is_one_of(lower(row.cells[column]), kNoWords);
    });
    if (!flags && sheet.about(column).given)
      throw ParseError(sheet.table.header.line, "a `depot` column must have yes or no, or 1 or 0");
    sheet.set_role(column, flags || sheet.is_constant(column) ? Role::kIgnore : Role::kResource);
    for (int row = 0; flags && row < size_of(rows); ++row) {
      if (is_one_of(lower(rows[row].cells[column]), kYesWords)) marked.push_back(row);
    }
    if (marked.size() == rows.size()) marked.clear();
  }
  for (int column = 0; column < sheet.table.width() && marked.empty() && names_mark(sheet.text);
       ++column) {
    const Column& about = sheet.about(column);
    if (!(kLabelRoles | Roles{Role::kUnknown, Role::kRemark}).has(about.role)) continue;
    for (int row = 0; row < size_of(rows); ++row) {
      if (says_depot(rows[row].cells[column])) marked.push_back(row);
    }
    if (marked.size() == rows.size()) marked.clear();
  }
  return marked;
}

void mark_depots(std::vector<Place>& rows, const Sequence& marked,
                 const std::vector<std::string>& listed, const Text& text) {
  for (const int row : marked) rows[row].depot = !rows[row].has_load();
  const bool loaded = std::ranges::any_of(rows, &Place::has_load);
  // The names settle it if they have a word in common, and the first row is no rival.
  const Sequence named = indices_where(
      loaded && names_mark(text) ? size_of(rows) : 0,
      [&](int row) { return !rows[row].needs_visit() && is_named_like_a_depot(rows[row].name); });
  const auto all_have = [&](const std::string& word) {
    return std::ranges::all_of(named,
                               [&](int row) { return Heading(rows[row].name).has_word(word); });
  };
  const bool unmarked = std::ranges::any_of(named, [&](int row) { return !rows[row].depot; });
  if (unmarked && std::ranges::all_of(marked, [&](int row) {
        return !rows[row].depot || std::ranges::count(named, row) > 0;
      })) {
    const bool settled = (rows[0].needs_visit() || named[0] == 0) &&
                         std::ranges::any_of(Heading(rows[named[0]].name).words, all_have);
    for (const int row : named) rows[row].depot = settled;
  }
  const std::string start = text.options.text(kStartOption);
  for (const std::string& name :
       std::ranges::any_of(rows, &Place::depot) ? std::vector<std::string>{} : listed) {
    if ((start.empty() ? says_depot(name) : name == start) &&
        std::ranges::none_of(rows, [&](const Place& place) { return place.is_called(name); }))
      rows.insert(rows.begin(),
                  {.name = name,
                   .labels = std::vector(std::max<std::size_t>(rows[0].labels.size(), 1), name),
                   .depot = true});
  }
}

Sequence depots_first(std::vector<Place>& rows, Depots wanted, const Text& text, Facts& facts) {
  Sequence order = identity(size_of(rows));
  // A list of stops may end with the depot again.
  if (const Place& last = rows.back();
      rows.size() > 2 && !last.needs_visit() && !last.name.empty() && last.name == rows[0].name &&
      last.point == rows[0].point && last.latest.digits == rows[0].latest.digits) {
    order.pop_back();
  }
  if (const std::string given = text.option(kStartOption); !given.empty()) {
    const Sequence starts = rows_called(rows, given);
    const auto is_start = [&](int row) { return std::ranges::count(starts, row) > 0; };
    // On a tour without loads, a warehouse may be a stop like any other.
    const bool drops =
        text.options.has(kDepotsOption) || std::ranges::any_of(rows, &Place::has_load);
    if (drops && rows[starts[0]].depot &&
        std::erase_if(order, [&](int row) { return rows[row].depot && !is_start(row); }) > 0)
      facts.notes.emplace_back("the other depots play no part");
    for (int row = 0; row < size_of(rows); ++row) rows[row].depot = is_start(row);
  } else if (std::ranges::none_of(rows, &Place::depot)) {
    Sequence likely = likely_depots(rows);
    std::erase(likely, size_of(order));
    if (likely != Sequence{0})
      ask_for_start(rows, likely, wanted, "no row is marked as the depot. Which is it?",
                    {kDepotsOption, "FILE", "it is in a table of its own"}, text);
    if (likely.empty()) throw OpenQuestions(text.inquiry->questions);
    rows[likely[0]].depot = true;
  }
  const auto customers =
      std::ranges::stable_partition(order, [&](int row) { return rows[row].depot; });
  const Sequence depots(order.begin(), customers.begin());
  if (wanted == Depots::kOne && depots.size() > 1)
    ask_for_start(rows, depots, wanted, "there are several depots. Where does the tour start?",
                  {kProblemOption, "vrp", "routes may start from any of them"}, text);
  facts.reading += depots.size() > 1 ? "; the depots are " : "; the depot is ";
  facts.reading += joined(depots, ", ", [&](int row) {
    return rows[row].name.empty() ? fmt::format("line {}", rows[row].line) : quote(rows[row].name);
  });
  return order;
}

}  // namespace stagewise::detail
