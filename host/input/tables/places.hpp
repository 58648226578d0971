// The places of a tour or of routes: a table's rows, those of --depots, and the roads between them.
#pragma once

#include "host/input/tables/place_columns.hpp"
#include "host/input/text/distance_input.hpp"

namespace stagewise::detail {

/// What a row does not have is absent or empty.
struct Place {
  std::string name;
  std::vector<std::string> labels;  ///< The row's cells in all the columns of labels.
  Point point{};
  Number earliest = Number::none();
  Number latest = Number::none();
  Number service = Number::none();
  Number prize = Number::none();
  Number goods = Number::none();
  Number vehicles = Number::none();
  std::vector<Number> demand{};  ///< Demands and pickups may be negative.
  std::vector<Number> pickup{};
  std::vector<Number> capacity{};
  bool depot = false;
  int line = 0;

  bool is_called(std::string_view label) const;
  bool has_load() const;
  bool needs_visit() const { return service.digits != 0 || prize.digits != 0 || has_load(); }
};

/// One kind of demand.
struct Load {
  std::string heading;
  std::string measure;  ///< The unit, or empty.
  Answer ignored;       ///< The option that leaves it out.
};

struct Places {
  std::vector<Place> rows;
  Roads roads;
  Grid<Number> times;  ///< Travel times; empty if the lengths give them.
  Facts facts;         ///< Includes the places' names.
  std::vector<Load> loads;
};

enum class Depots : std::uint8_t { kNone, kOne, kAny };

/// `used` are the roles besides those of coordinates. Depots come first, unless there are `kNone`.
Places read_places(Sheet& sheet, const char* problem, Roles used, Depots depots);

/// Each row's capacities, in the order and the units of the loads. A blank is absent.
std::vector<std::vector<Number>> read_capacities(const Sheet& sheet,
                                                 const std::vector<Load>& loads);

}  // namespace stagewise::detail
