#include "host/input/tables/place_columns.hpp"

#include <fmt/format.h>

#include <cmath>

#include "host/input/tables/vocabulary.hpp"
#include "host/input/text/time_text.hpp"

namespace stagewise::detail {
namespace {

using enum Role;

/// The column that has both coordinates, or negative.
int column_of_pairs(const Sheet& sheet) {
  const Sequence named = sheet.columns_where(
      [](const Column& column) { return Roles{kLatLon, kLonLat, kXy}.has(column.role); });
  if (!named.empty()) return named[0];
  const Sequence found = sheet.columns_where([](const Column& column) {
    return column.content == Column::Content::kPairs && !column.given && column.role != kAfter &&
           column.role != kWindow;
  });
  return found.size() == 1 ? found[0] : -1;
}

bool has_axes(const Sheet& sheet) {
  const auto certain = [&](Role role) {
    return sheet.has(role) && sheet.about(role).heading.whole;
  };
  return (sheet.has(kX) && sheet.has(kY)) || (sheet.has(kLat) && sheet.has(kLon)) ||
         certain(kLat) || (certain(kLon) && !sheet.has(kDuration));
}

void split_pairs(Sheet& sheet, int index) {
  const Column& column = sheet.about(index);
  const Heading& heading = column.heading;
  const bool degrees = std::ranges::all_of(sheet.table.rows, [&](const Row& row) {
    return std::ranges::all_of(
        pair_in(row.cells[index]).value_or(std::array<std::string_view, 2>{}),
        [](std::string_view half) { return std::abs(numeric_value(half).value_or(0)) <= 180; });
  });
  Role order = column.given ? column.role : kXy;
  if (!column.given && heading.has_word("lat* lon* lng* gps")) {
    order = heading.words[0].starts_with("lo") || heading.words[0].starts_with("ln") ? kLonLat
                                                                                     : kLatLon;
  } else if (!column.given && degrees && !heading.has_word("x xy")) {
    sheet.ask(index, "has two coordinates. Which are they?",
              {{"latlon", "latitude, then longitude"},
               {"lonlat", "longitude, then latitude"},
               {"xy", "points in a plane"}});
  }
  sheet.split_column(index,
                     order == kXy       ? std::array{kX, kY}
                     : order == kLatLon ? std::array{kLat, kLon}
                                        : std::array{kLon, kLat},
                     pair_in);
}

/// The two ends of a window such as `8:00-10:30`, `8:00 to 10:30` or `[480, 630]`.
std::optional<std::array<std::string_view, 2>> ends_of_window(std::string_view cell) {
  for (const std::string_view between : {" - ", "–", " to ", " bis ", "-"}) {
    const std::size_t at = cell.find(between);
    if (at != std::string_view::npos)
      return std::array{trim(cell.substr(0, at)), trim(cell.substr(at + between.size()))};
  }
  return pair_in(cell);
}

/// Whether a column's text is mostly such as `8:00-10:30` or `9am to 1pm`, or its heading says so.
bool holds_windows(const Sheet& sheet, int index) {
  const Column& column = sheet.about(index);
  if (column.given || column.content != Column::Content::kText || column.role == kRemark ||
      kLabelRoles.has(column.role))
    return false;
  const bool headed = Roles{kOpens, kCloses, kRelease, kDeadline, kDue, kDuration, kTail}.has(
                          column.heading.role) ||
                      column.heading.has_word("shift hours horari* horaire* orari*");
  return 2 * std::ranges::count_if(sheet.table.rows,
                                   [&](const Row& row) {
                                     const std::string& cell = row.cells[index];
                                     return cell.find_first_of("0123456789") != std::string::npos &&
                                            cell.size() < 40 &&
                                            (headed || std::ranges::count(cell, ':') >= 2 ||
                                             Heading(cell).has_word("am pm uhr"));
                                   }) >=
         std::max(size_of(sheet.table.rows) / 2, 1);
}

/// A number of degrees, or as in `48.85 N` or `2°21'8"W`.
double to_degrees(const Token& cell) {
  const std::vector<std::string_view> parts = split(cell.text, " °º'\"′″NSEWnsew");
  const std::size_t side = cell.text.find_first_of("NSEWnsew");
  if (is_number(cell.text) || parts.empty() || parts.size() > 3 ||
      !std::ranges::all_of(parts, is_number) ||
      (side != std::string_view::npos && side != 0 && side != cell.text.size() - 1))
    return to_real(cell, "a coordinate");
  double degrees = 0;
  double size = 1;
  for (const std::string_view part : parts) {
    degrees += size * std::abs(to_real({part, cell.line}, "a coordinate"));
    size /= 60;
  }
  return cell.text.find_first_of("-SWsw") == std::string_view::npos ? degrees : -degrees;
}

/// One day for all visits is no window, unless the window's other end has further dates.
bool is_one_day(const Sheet& sheet, int index) {
  const auto has_dates = [&](int column) {
    return sheet.about(column).content == Column::Content::kDates;
  };
  const auto is_plain_day = [&](int column) {
    return sheet.is_constant(column) && std::ranges::none_of(sheet.table.rows, [&](const Row& row) {
             return row.cells[column].find(':') != std::string::npos;
           });
  };
  const auto is_end = [&](int column) { return kWindowEnds.has(sheet.about(column).role); };
  return !sheet.about(index).given && has_dates(index) && is_plain_day(index) &&
         (!is_end(index) || std::ranges::none_of(identity(sheet.table.width()), [&](int other) {
           return is_end(other) && has_dates(other) && !is_plain_day(other);
         }));
}

// A `score` or a `profit` may be any figure, and makes no visit optional unless the user says so.
bool is_prize(const Column& column) {
  return column.role == kPrize && column.has_quantities() &&
         (column.given || column.heading.has_word("prize*"));
}

}  // namespace

bool has_places(const Sheet& sheet) {
  if (has_axes(sheet) || sheet.has(kMatrix) || sheet.text.options.has(kDistancesOption))
    return true;
  const int pairs = column_of_pairs(sheet);
  return pairs >= 0 &&
         (sheet.about(pairs).given ||
          sheet.about(pairs).heading.has_word("coord* koord* lat* lon* gps geo* wkt") ||
          (!sheet.has(kDuration) && !sheet.has(kMachine)));
}

bool has_windows(const Sheet& sheet) {
  const auto is_timed = [&](Role role) {
    return sheet.has_quantities(role) && !is_one_day(sheet, sheet.all(role)[0]);
  };
  return sheet.has(kWindow) ||
         std::ranges::any_of(std::array{kRelease, kDue, kDeadline, kOpens, kCloses, kFrom, kTo},
                             is_timed) ||
         std::ranges::any_of(identity(sheet.table.width()),
                             [&](int index) { return holds_windows(sheet, index); });
}

bool has_capacity(const Sheet& sheet) {
  const ProblemOptions& options = sheet.text.options;
  return sheet.has(kCapacity) || options.has(kCapacityOption) || options.has(kFleetOption);
}

bool has_service_times(const Sheet& sheet) {
  return std::ranges::any_of(std::array{kService, kDuration}, [&](Role role) {
    return sheet.has_quantities(role) &&
           std::ranges::any_of(sheet.table.texts(sheet.all(role)[0]), [](const std::string& cell) {
             return cell.find_first_of("123456789") != std::string::npos;
           });
  });
}

bool needs_fleet(const Sheet& sheet) {
  const ProblemOptions& options = sheet.text.options;
  return has_capacity(sheet) || (sheet.has(kPrize) && is_prize(sheet.about(kPrize))) ||
         has_fleet_options(options) || sheet.has_quantities(kVehicles) ||
         (options.has(kDepotsOption) && sheet.has_quantities(kDemand)) ||
         (has_service_times(sheet) &&
          (has_windows(sheet) || options.of_families.contains("vehicles")));
}

void take_windows(Sheet& sheet) {
  sheet.of_places = true;
  for (const auto& [role, wanted] : {std::pair(kOpens, kRelease),
                                     {kFrom, kRelease},
                                     {kDue, kDeadline},
                                     {kCloses, kDeadline},
                                     {kTo, kDeadline}}) {
    if (sheet.has_quantities(role)) sheet.let_stand_for(role, wanted);
  }
  for (int index = 0; index < sheet.table.width(); ++index) {
    if (holds_windows(sheet, index)) sheet.set_role(index, kWindow);
  }
  if (!sheet.has(kWindow) || sheet.has(kRelease) || sheet.has(kDeadline)) return;
  const int windows = sheet.all(kWindow)[0];
  for (const Row& row : sheet.table.rows) {
    const auto ends = ends_of_window(row.cells[windows]);
    if (ends && ((*ends)[1].find("–") != std::string_view::npos ||
                 std::ranges::count((*ends)[1], '-') == 1 ||
                 (*ends)[1].find(" to ") != std::string_view::npos))
      throw ParseError(
          row.line,
          fmt::format("{} is more than one window, and several windows are not supported; keep one",
                      quote(row.cells[windows])));
  }
  for (const Row& row : sheet.table.rows) {
    const auto ends = ends_of_window(row.cells[windows]);
    const auto is_time = [](std::string_view end) { return end.empty() || parse_time({end, 0}); };
    if (row.cells[windows].empty() ||
        (ends && std::ranges::all_of(*ends, is_time) &&
         (!sheet.about(windows).heading.has_word("open* hours horari* horaire* orari* offnung*") ||
          !std::ranges::any_of(*ends, is_number))))
      continue;
    sheet.ask(windows,
              fmt::format("has {}. Write a window as in 8:00-10:30.", quote(row.cells[windows])),
              {});
    return sheet.set_role(windows, kIgnore);
  }
  sheet.split_column(windows, {kRelease, kDeadline}, ends_of_window);
}

void take_as_places(Sheet& sheet) {
  if (!has_axes(sheet) && column_of_pairs(sheet) >= 0) split_pairs(sheet, column_of_pairs(sheet));
  // German has one word for a length and a longitude.
  for (const int index : Sequence(sheet.all(kUnknown))) {
    if (!sheet.has(kLat) || sheet.has(kLon) || !sheet.about(index).heading.has_word("lange laenge"))
      continue;
    sheet.set_role(index, kLon);
    if (!sheet.has(kName))
      sheet.ask(index, "may be a length or a longitude.", {{"lon", "the longitude"}});
  }
  if (sheet.has(kX) && sheet.has(kY) && sheet.has(kLat) && sheet.has(kLon) &&
      !sheet.text.options.has(kDistancesOption)) {
    const auto without = [&](Role first, Role second, const char* meaning) {
      Answer answer = role_answer(sheet.table, sheet.all(first)[0], "ignore", meaning);
      answer.value += "," + role_answer(sheet.table, sheet.all(second)[0], "ignore", "").value;
      return answer;
    };
    sheet.text.ask(sheet.table.header.line, "the table has two kinds of coordinates. Which count?",
                   {without(kLat, kLon, "x and y"), without(kX, kY, "the degrees")});
  }
  sheet.let_stand_for(kMachine, kName);
  for (int index = 0; index < sheet.table.width(); ++index) {
    if (is_one_day(sheet, index)) sheet.set_role(index, kRemark);
  }
  take_windows(sheet);
  // Clock times under `time` are appointments, not durations.
  if (sheet.has(kDuration) && (!sheet.about(kDuration).heading.has_word("time zeit") ||
                               !sheet.about(kDuration).has_moments()))
    sheet.let_stand_for(kDuration, kService);
  for (int index = 0; index < sheet.table.width(); ++index) {
    const Column& column = sheet.about(index);
    const bool penalty = column.heading.has_word(kPenaltyWords);
    if (column.given) continue;
    if (Roles{kService, kDemand, kGoods, kPickup, kCapacity, kVehicles}.has(column.role) &&
        !column.has_quantities())
      sheet.set_role(index, kUnknown);
    // A depot's or a tank's capacity is no vehicle's.
    if (column.role == kCapacity && !column.heading.has_word("veh* truck* van* fahrzeug*") &&
        (!sheet.text.companion_of.empty() ||
         column.heading.has_word("stor* tank* depot* lager* site warehouse")))
      sheet.ask(index, "may limit the place itself, which is not supported.",
                {{"capacity", "it is each vehicle's"}});
    if (column.role == kPrize && !is_prize(column)) sheet.set_role(index, kFigure);
    if (column.role == kWeight && !penalty)
      sheet.set_role(index, column.has_quantities() && has_capacity(sheet) ? kDemand : kPriority);
    if (column.role == kTail && has_capacity(sheet) &&
        column.content == Column::Content::kNumbers && !sheet.has(kDemand))
      sheet.set_role(index, kDemand);
  }
  sheet.suspect(kAssignmentWords, kResource);
}

std::vector<Point> read_points(const Sheet& sheet) {
  const bool spherical = (!sheet.has(kX) || !sheet.has(kY)) && (sheet.has(kLat) || sheet.has(kLon));
  if (!spherical && !sheet.has(kX) && !sheet.has(kY)) return {};
  const std::array axes{sheet.column(spherical ? kLat : kX), sheet.column(spherical ? kLon : kY),
                        sheet.has(kZ) && !spherical ? sheet.column(kZ) : -1};
  std::vector<Point> points;
  for (const Row& row : sheet.table.rows) {
    Point& point = points.emplace_back();
    for (int axis = 0; axis < 3 && axes[axis] >= 0; ++axis)
      point[axis] = spherical ? to_degrees(row.token(axes[axis]))
                              : to_real(row.token(axes[axis]), "a coordinate");
    if (spherical && (std::abs(point[0]) > 90 || std::abs(point[1]) > 360))
      throw ParseError(
          row.line, "a latitude must be from -90 to 90 degrees, and a longitude from -360 to 360");
  }
  return points;
}

}  // namespace stagewise::detail
