// The travel times of a fleet, from its lengths, speeds and periods.
#include <fmt/format.h>

#include "host/problems/routing/formats/fleet_input.hpp"

namespace stagewise::detail {
namespace {

__extension__ using Wide = __int128;

constexpr std::size_t kMostLayerCells = 1 << 26;
constexpr int kSpeedDecimals = 6;
constexpr std::int64_t kUsualSpeed = 1'000'000;

std::int64_t speed_of(const Number& speed) {
  const std::int64_t scaled = speed.scaled_down(kSpeedDecimals).value_or(0);
  if (scaled <= 0 || scaled > 1000 * kUsualSpeed || speed.places > kSpeedDecimals)
    throw InputError("a speed must be above 0 and at most 1000, with six decimals at most");
  return scaled;
}

void append_at_speed(const Matrix& times, std::int64_t speed, Matrix& layers) {
  for (const std::int64_t time : times.cells) {
    const Wide longer = (Wide{time} * kUsualSpeed * kUsualSpeed + speed - 1) / speed;
    require_representable(static_cast<long double>(longer), "a travel time");
    layers.cells.push_back(static_cast<std::int64_t>(longer));
  }
  layers.rows += times.rows;
}

}  // namespace

void at_unit_speed(int millimetres, int unit, Matrix& lengths) {
  constexpr int kKilometre = 1'000'000;
  const Wide divisor = Wide{kKilometre} * std::max(unit, 1);
  for (std::int64_t& cell : lengths.cells) {
    const Wide time =
        (Wide{cell} * kHour * (millimetres == 0 ? kKilometre : millimetres) + divisor - 1) /
        divisor;
    require_representable(static_cast<long double>(time), "a travel time");
    cell = static_cast<std::int64_t>(time);
  }
}

bool has_varying_times(const FleetInput& fleet) {
  return !fleet.periods.empty() || std::ranges::any_of(fleet.vehicles, [](const auto& vehicle) {
    return speed_of(vehicle.speed) != kUsualSpeed;
  });
}

void add_layers(const FleetInput& fleet, const Sequence& order, int decimals, FleetData& data) {
  for (const FleetInput::Period& period : fleet.periods) {
    const std::int64_t from = scale({&period.from, 1}, decimals)[0];
    if (largest_of(data.period_ends) > 0 && from <= data.period_ends.back())
      throw InputError("each period must start after the one before it");
    data.period_ends.push_back(from);
  }
  const int count = size_of(fleet.periods) + 1;
  Numbers speeds;
  for (int type = 0; type < size_of(fleet.vehicles); ++type) {
    const std::int64_t speed = speed_of(fleet.vehicles[type].speed);
    const auto place = static_cast<int>(std::ranges::find(speeds, speed) - speeds.begin());
    if (place == size_of(speeds)) speeds.push_back(speed);
    data.vehicles[type].first_layer = place * count;
  }
  if (speeds.size() * count * data.time.cells.size() > kMostLayerCells)
    throw InputError(
        fmt::format("the periods, times the speeds of vehicles, times the square of the sites, may "
                    "be {} at most",
                    kMostLayerCells));
  data.layers = Matrix(0, data.time.rows);
  for (const std::int64_t speed : speeds) {
    append_at_speed(data.time, speed * kUsualSpeed, data.layers);
    for (const FleetInput::Period& period : fleet.periods)
      append_at_speed(period.time.empty()
                          ? data.time
                          : reordered(scale_matrix(period.time, data.time.rows, decimals), order),
                      speed * speed_of(period.speed), data.layers);
  }
  std::ranges::fill(data.time.cells, kInfinity);
  for (std::size_t cell = 0; cell < data.layers.cells.size(); ++cell) {
    std::int64_t& least = data.time.cells[cell % data.time.cells.size()];
    least = std::min(least, data.layers.cells[cell]);
  }
  if (data.layers.rows == data.time.rows) data.layers = {};
}

}  // namespace stagewise::detail
