#include "host/input/tables/places.hpp"

#include <fmt/format.h>

#include "host/input/tables/depots.hpp"
#include "host/input/tables/road_table.hpp"
#include "host/input/text/unicode.hpp"

namespace stagewise::detail {
namespace {

using enum Role;

constexpr Roles kWhereRoles{kX, kY, kZ, kLat, kLon, kMatrix};

enum class Coordinates : std::uint8_t { kNone, kPlane, kDegrees };

Coordinates coordinates_of(const Sheet& sheet) {
  if (sheet.has(kX) && sheet.has(kY)) return Coordinates::kPlane;
  return sheet.has(kLat) ? Coordinates::kDegrees : Coordinates::kNone;
}

/// The capacity column of each load. If there are several, a shared word or unit pairs them.
Sequence capacity_columns(const Sheet& sheet, const std::vector<Load>& loads) {
  const Sequence& columns = sheet.all(kCapacity);
  if (columns.empty() || loads.empty() || (columns.size() == 1 && loads.size() == 1))
    return columns;
  Sequence ordered;
  for (const Load& load : loads) {
    const std::vector<std::string> words = words_of(load.heading);
    Sequence shared = columns;
    std::erase_if(shared, [&](int column) {
      const std::vector<std::string> own = words_of(sheet.table.header.cells[column]);
      return std::ranges::find_first_of(own, words) == own.end();
    });
    if (shared.size() == 1 && std::ranges::count(ordered, shared[0]) == 0) {
      ordered.push_back(shared[0]);
      continue;
    }
    std::vector<Answer> answers;
    if (loads.size() > 1) answers.push_back(load.ignored);
    for (const int column : columns.size() > 1 ? columns : Sequence{})
      answers.push_back(role_answer(sheet.table, column, "ignore", "it is no capacity"));
    sheet.text.ask(
        sheet.table.header.line,
        fmt::format("which capacity holds for {}? Let their headings share a word or a unit.",
                    quote(load.heading)),
        answers);
    ordered.push_back(columns[0]);
  }
  return ordered;
}

std::vector<Place> read_rows(Sheet& sheet, Roles used, const std::vector<Load>& loads) {
  sheet.settle(used | kWhereRoles);
  const std::vector<Point> points = read_points(sheet);
  const std::vector<std::string> names = sheet.names();
  std::vector<Place> places(sheet.table.rows.size());
  const auto fill = [&](Number Place::* field, const std::vector<Number>& numbers) {
    for (std::size_t row = 0; row < numbers.size(); ++row) places[row].*field = numbers[row];
  };
  const auto extend = [&](std::vector<Number> Place::* field, Role role) {
    for (const int column : sheet.all(role)) {
      auto place = places.begin();
      for (const Number& number : sheet.numbers(column, Sign::kAny))
        (*place++.*field).push_back(number);
    }
  };
  for (const auto& [role, field] : {std::pair(kRelease, &Place::earliest),
                                    {kDeadline, &Place::latest},
                                    {kService, &Place::service},
                                    {kGoods, &Place::goods}}) {
    if (used.has(role)) fill(field, sheet.times(role));
  }
  if (used.has(kDemand)) {
    fill(&Place::prize, sheet.numbers(kPrize));
    fill(&Place::vehicles, sheet.numbers(kVehicles));
    extend(&Place::demand, kDemand);
    extend(&Place::pickup, kPickup);
    auto place = places.begin();
    for (std::vector<Number>& capacity : read_capacities(sheet, loads))
      place++->capacity = std::move(capacity);
  }
  for (std::size_t index = 0; index < places.size(); ++index) {
    Place& place = places[index];
    const Row& row = sheet.table.rows[index];
    place.line = row.line;
    if (!points.empty()) place.point = points[index];
    if (!names.empty()) place.name = names[index];
    for (const Role role : {kName, kJob, kId, kRow}) {
      for (const int column : sheet.all(role)) place.labels.push_back(row.cells[column]);
    }
  }
  return places;
}

SheetUse use_of_places(Roles used) {
  const bool timed = used.has(kDeadline);
  Roles harmless{kPriority, kStep, kDepot};
  if (!used.has(kDemand)) harmless = harmless | Roles{kFigure};
  if (!timed) harmless = harmless | Roles{kService, kDuration, kWeight};
  return {"places",
          used | kWhereRoles,
          harmless,
          {kDemand, kPickup, kRelease, kDeadline, kService, kPrize}};
}

/// A depot that the table also lists is that row, with what --depots adds to it.
void add_depots(std::vector<Place>& places, std::vector<Place> depots, bool by_name_alone) {
  for (Place& depot : depots) {
    depot.depot = true;
    const auto same = std::ranges::find_if(places, [&](const Place& place) {
      return !depot.name.empty() && place.is_called(depot.name) && !place.needs_visit() &&
             (by_name_alone ? !is_number(depot.name) : place.point == depot.point);
    });
    if (same == places.end()) continue;
    if (depot.earliest.absent) depot.earliest = same->earliest;
    if (depot.latest.absent) depot.latest = same->latest;
    depot.labels = same->labels;
    places.erase(same);
  }
  places.insert(places.begin(), depots.begin(), depots.end());
}

/// Two rows for one place are two visits, and not two windows for one.
void ask_about_repeats(const Sheet& sheet, const std::vector<Place>& places) {
  if (!sheet.has(kDeadline)) return;
  std::map<std::pair<std::string, Point>, const Place*> seen;
  for (const Place& place : places) {
    const auto [first, added] = seen.emplace(std::pair(name_key(place.name), place.point), &place);
    if (added || place.name.empty() || place.latest.digits == first->second->latest.digits ||
        place.labels != first->second->labels)
      continue;
    for (const Role role : {kName, kJob, kId, kRow}) {
      if (!sheet.has(role) || sheet.about(role).given) continue;
      sheet.text.ask(
          place.line,
          fmt::format("{} has two rows with different windows. Several windows for one visit "
                      "are not supported.",
                      quote(place.name)),
          {role_answer(sheet.table, sheet.all(role)[0], "name", "each row is a visit of its own")});
      return;
    }
    return;
  }
}

}  // namespace

bool Place::is_called(std::string_view label) const {
  const std::string key = name_key(label);
  return std::ranges::any_of(labels, [&](const std::string& own) { return name_key(own) == key; });
}

bool Place::has_load() const {
  return std::ranges::any_of(demand, &Number::digits) ||
         std::ranges::any_of(pickup, &Number::digits);
}

std::vector<std::vector<Number>> read_capacities(const Sheet& sheet,
                                                 const std::vector<Load>& loads) {
  static const std::map<std::string_view, int> powers{{"g", 0}, {"kg", 3}, {"t", 6}, {"tonnes", 6}};
  std::vector<std::vector<Number>> capacities(sheet.table.rows.size());
  const Sequence columns = capacity_columns(sheet, loads);
  for (std::size_t kind = 0; kind < columns.size(); ++kind) {
    const Column& column = sheet.about(columns[kind]);
    const std::string& own = column.heading.measure;
    const std::string& wanted = kind < loads.size() ? loads[kind].measure : own;
    const bool converts = powers.contains(own) && powers.contains(wanted);
    if (!converts && !own.empty() && !wanted.empty() && own != wanted && !column.given)
      sheet.ask(
          columns[kind],
          fmt::format("is in {}, but the demands are in {}. Write both in one unit.", own, wanted),
          {{"capacity", "the two are one"}});
    auto row = capacities.begin();
    for (Number number : sheet.numbers(columns[kind])) {
      if (converts && !number.absent)
        number = to_number({fmt::format("{}e{}", number.digits,
                                        powers.at(own) - powers.at(wanted) - number.places),
                            number.line},
                           "a capacity");
      row++->push_back(number);
    }
  }
  return capacities;
}

Places read_places(Sheet& sheet, const char* problem, Roles used, Depots depots) {
  const Text& text = sheet.text;
  take_as_places(sheet);
  const Sequence marked = depots == Depots::kNone ? Sequence{} : marked_depots(sheet);
  Places places{.facts = sheet.facts(problem, use_of_places(used))};
  Facts& facts = places.facts;
  for (const int column : sheet.all(sheet.has(kDemand) ? kDemand : kPickup))
    places.loads.push_back({sheet.table.header.cells[column], sheet.about(column).heading.measure,
                            role_answer(sheet.table, column, "ignore", "it plays no part")});
  std::vector<Place>& rows = places.rows = read_rows(sheet, used, places.loads);
  ask_about_repeats(sheet, rows);

  Coordinates coordinates = coordinates_of(sheet);
  const bool listed = sheet.has(kMatrix) || text.options.has(kDistancesOption);
  if (coordinates == Coordinates::kNone && !listed) sheet.column(kX);
  text.read_companion(kDepotsOption, [&](const Text& file) {
    Sheet own{Records(file)};
    own.let_stand_for(kDepot, kName);
    take_as_places(own);
    const Facts read = own.facts(problem, use_of_places(used));
    facts.notes.insert(facts.notes.end(), read.notes.begin(), read.notes.end());
    if (coordinates_of(own) != coordinates && !listed)
      throw ParseError(own.table.header.line,
                       "the depots need the same kind of coordinates as the customers have");
    if (coordinates_of(own) != coordinates) coordinates = Coordinates::kNone;
    add_depots(rows, read_rows(own, used, places.loads), coordinates == Coordinates::kNone);
    facts.reading += "; depots from " + quote(file.path);
  });
  ListedRoads table;
  if (listed) table = read_road_table(sheet, facts);
  Sequence order = identity(size_of(rows));
  if (depots != Depots::kNone) {
    if (!rows[0].depot) mark_depots(rows, marked, table.names, text);
    if (size_of(rows) > size_of(order)) coordinates = Coordinates::kNone;
    order = depots_first(rows, depots, text, facts);
  }

  std::vector<Point> points = collect(order, [&](int row) { return rows[row].point; });
  if (listed) {
    choose_roads(table, order, places);
    if (coordinates == Coordinates::kDegrees) points = flattened(std::move(points));
    if (coordinates != Coordinates::kNone) places.roads.points = std::move(points);
  } else {
    places.roads = measured_roads(std::move(points), coordinates == Coordinates::kDegrees,
                                  text.options, facts);
    if (coordinates == Coordinates::kPlane)
      places.roads.measure_in(sheet.about(sheet.column(kX)).heading.measure);
  }
  rows = collect(order, [&](int row) { return std::move(rows[row]); });
  facts.names = collect(rows, &Place::name);
  if (std::ranges::all_of(facts.names, &std::string::empty)) facts.names.clear();
  return places;
}

}  // namespace stagewise::detail
