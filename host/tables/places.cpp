#include "host/tables/places.hpp"

#include <fmt/format.h>

#include <cmath>

namespace stagewise::detail {
namespace {

/// The column that has both coordinates, or negative.
int column_of_pairs(const Sheet& sheet) {
  Sequence found;
  for (int index = 0; index < sheet.table.width(); ++index) {
    const Column& column = sheet.about(index);
    if (column.role == "latlon" || column.role == "lonlat" || column.role == "xy") return index;
    if (column.content == Column::Content::kPairs && !column.given && column.role != "after" &&
        column.role != "window")
      found.push_back(index);
  }
  return found.size() == 1 ? found[0] : -1;
}

bool has_axes(const Sheet& sheet) {
  const auto certain = [&](std::string_view role) {
    return sheet.has(role) && sheet.about(sheet.all(role)[0]).heading.whole;
  };
  return (sheet.has("x") && sheet.has("y")) || (sheet.has("lat") && sheet.has("lon")) ||
         certain("lat") || (certain("lon") && !sheet.has("duration"));
}

void split_pairs(Sheet& sheet, int index) {
  const Column& column = sheet.about(index);
  std::string_view order = column.role;
  bool degrees = true;
  bool fractional = false;
  for (const Row& row : sheet.table.rows) {
    const auto pair = pair_in(row.cells[index]);
    if (!pair) continue;
    const Decimal north = parse_decimal((*pair)[0]).value_or(Decimal{});
    const Decimal east = parse_decimal((*pair)[1]).value_or(Decimal{});
    degrees = degrees && std::abs(north.scaled_down(0).value_or(kInfinity)) <= 90 &&
              std::abs(east.scaled_down(0).value_or(kInfinity)) <= 180;
    fractional = fractional || north.places > 1 || east.places > 1;
  }
  if (!column.given) {
    const Heading& heading = column.heading;
    if (lower(sheet.table.rows[0].cells[index]).starts_with("point")) {
      order = fractional ? "lonlat" : "xy";
    } else if (heading.has_word("lat* lon* lng* gps")) {
      order = heading.words[0].starts_with("lo") || heading.words[0].starts_with("ln") ? "lonlat"
                                                                                       : "latlon";
    } else {
      order = degrees && fractional && !heading.has_word("x xy") ? "latlon" : "xy";
    }
    if (degrees && !heading.has_word("lat* lon* lng* gps x xy")) {
      sheet.table.notes.push_back(fmt::format(
          "warning: the column {} was read as {}; --columns {}=latlon, lonlat or xy settles it",
          sheet.heading(index), order, index + 1));
    }
  }
  using Axes = std::array<std::string_view, 2>;
  sheet.split_column(index,
                     order == "xy" ? Axes{"x", "y"}
                                   : (order == "latlon" ? Axes{"lat", "lon"} : Axes{"lon", "lat"}),
                     pair_in);
}

/// As in `8:00-10:30`, `8:00 to 10:30` or `[480, 630]`.
std::optional<std::array<std::string_view, 2>> ends_of_window(std::string_view cell) {
  for (const std::string_view between : {" - ", "–", " to ", " bis ", "-"}) {
    const std::size_t at = cell.find(between);
    if (at != std::string_view::npos)
      return std::array{trim(cell.substr(0, at)), trim(cell.substr(at + between.size()))};
  }
  return pair_in(cell);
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

bool has_quantities(const Sheet& sheet, std::string_view role) {
  return sheet.has(role) && sheet.about(sheet.all(role)[0]).has_quantities();
}

}  // namespace

bool has_places(const Sheet& sheet) {
  if (has_axes(sheet)) return true;
  const int pairs = column_of_pairs(sheet);
  return pairs >= 0 &&
         (sheet.about(pairs).given ||
          sheet.about(pairs).heading.has_word("coord* koord* lat* lon* gps geo* wkt") ||
          (!sheet.has("duration") && !sheet.has("machine")));
}

bool has_windows(const Sheet& sheet) {
  return sheet.has("window") ||
         std::ranges::any_of(
             Sheet::Roles{"release", "due", "deadline", "opens", "closes", "from", "to"},
             [&](std::string_view role) { return has_quantities(sheet, role); });
}

bool has_loads(const Sheet& sheet) {
  return sheet.has("capacity") || sheet.text.options.has(kCapacityOption);
}

// A `score` or a `profit` may be any figure, and makes no visit optional unless the user says so.
bool has_prizes(const Sheet& sheet) {
  if (!has_quantities(sheet, "prize")) return false;
  const Column& column = sheet.about(sheet.all("prize")[0]);
  return column.given || column.heading.has_word("prize*");
}

bool has_service_times(const Sheet& sheet) {
  return std::ranges::any_of(Sheet::Roles{"service", "duration"}, [&](std::string_view role) {
    return sheet.has(role) &&
           std::ranges::any_of(sheet.table.texts(sheet.all(role)[0]), [](const std::string& cell) {
             return cell.find_first_of("123456789") != std::string::npos;
           });
  });
}

bool needs_fleet(const Sheet& sheet) {
  const ProblemOptions& options = sheet.text.options;
  return has_loads(sheet) || has_prizes(sheet) || has_fleet_options(options) ||
         (has_service_times(sheet) &&
          (has_windows(sheet) || options.of_families.contains("vehicles")));
}

void take_as_places(Sheet& sheet) {
  if (!has_axes(sheet) && column_of_pairs(sheet) >= 0) split_pairs(sheet, column_of_pairs(sheet));
  if (sheet.has("lat")) {
    // German has one word for a length and a longitude.
    for (const int index : Sequence(sheet.all(""))) {
      if (sheet.has("lon") || !sheet.about(index).heading.has_word("lange laenge")) continue;
      sheet.set_role(index, "lon");
      if (!sheet.has("name"))
        sheet.table.notes.emplace_back(
            "warning: Breite and Länge were read as degrees; --columns Breite=lat,Länge=lon "
            "confirms it");
    }
  }
  if (!sheet.has("lat") && !sheet.has("lon"))
    std::ranges::for_each(Sheet::Roles{"x", "y"},
                          [&](std::string_view axis) { sheet.column(axis); });
  sheet.let_stand_for("machine", "name");
  for (const auto& [role, wanted] : {std::pair("opens", "release"),
                                     {"from", "release"},
                                     {"due", "deadline"},
                                     {"closes", "deadline"},
                                     {"to", "deadline"}}) {
    if (has_quantities(sheet, role)) sheet.let_stand_for(role, wanted);
  }
  if (sheet.has("window") && !sheet.has("release") && !sheet.has("deadline"))
    sheet.split_column(sheet.column("window"), {"release", "deadline"}, ends_of_window);
  // Clock times under `time` are appointments, not durations.
  if (sheet.has("duration") &&
      (!sheet.about(sheet.all("duration")[0]).heading.has_word("time zeit") ||
       sheet.about(sheet.all("duration")[0]).content == Column::Content::kNumbers))
    sheet.let_stand_for("duration", "service");
  for (const std::string_view role : {"service", "demand"}) {
    for (const int index : Sequence(sheet.all(role))) {
      if (!sheet.about(index).has_quantities()) sheet.set_role(index, "remark");
    }
  }
}

Roads read_places(Sheet& sheet, bool timed, Facts& facts) {
  const bool spherical =
      (!sheet.has("x") || !sheet.has("y")) && (sheet.has("lat") || sheet.has("lon"));
  const std::array axes{sheet.column(spherical ? "lat" : "x"),
                        sheet.column(spherical ? "lon" : "y"),
                        sheet.has("z") && !spherical ? sheet.column("z") : -1};
  if (!spherical && (sheet.has("lat") || sheet.has("lon")))
    facts.warn(
        "the table has two kinds of coordinates, and x and y were used; --columns can ignore them");
  facts.names = sheet.names();
  sheet.settle({"x", "y", "z", "lat", "lon", "release", "deadline", "service", "demand", "pickup",
                "capacity", "prize", "goods"});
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
  if (timed && spherical)
    facts.warn(
        "a kilometre takes one unit of time; for true travel times, give a matrix in the JSON "
        "form");
  return measured_roads(std::move(points), spherical, sheet.text.options, facts);
}

std::array<std::vector<Number>, 2> read_windows(const Sheet& sheet) {
  std::array ends{sheet.times("release", Sheet::Blanks::kAbsent),
                  sheet.times("deadline", Sheet::Blanks::kAbsent)};
  for (std::vector<Number>& side : ends) side.resize(sheet.table.rows.size(), Number::none());
  return ends;
}

}  // namespace stagewise::detail
