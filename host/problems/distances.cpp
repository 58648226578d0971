#include "host/problems/distances.hpp"

#include <cmath>
#include <numbers>

#include "host/support/bytes.hpp"

namespace stagewise::detail {
namespace {

constexpr double kEarthRadius = 6371.0088;

/// TSPLIB writes degrees and minutes as DDD.MM. Its published optima need its own short value of
/// pi, and degrees that are truncated, not rounded.
double geo_radians(double coordinate) {
  constexpr double kShortPi = 3.141592;  // NOLINT(modernize-use-std-numbers)
  const double degrees = std::trunc(coordinate);
  return kShortPi * (degrees + 5.0 * (coordinate - degrees) / 3.0) / 180.0;
}

double geo_length(const Point& from, const Point& to) {
  const double longitudes = std::cos(geo_radians(from[1]) - geo_radians(to[1]));
  const double difference = std::cos(geo_radians(from[0]) - geo_radians(to[0]));
  const double sum = std::cos(geo_radians(from[0]) + geo_radians(to[0]));
  const double cosine = 0.5 * ((1.0 + longitudes) * difference - (1.0 - longitudes) * sum);
  return 6378.388 * std::acos(std::clamp(cosine, -1.0, 1.0)) + 1.0;
}

double great_circle(const Point& from, const Point& to) {
  constexpr double kRadians = std::numbers::pi / 180;
  const double north = std::sin((from[0] - to[0]) * kRadians / 2);
  const double east = std::sin((from[1] - to[1]) * kRadians / 2);
  const double chord =
      north * north + std::cos(from[0] * kRadians) * std::cos(to[0] * kRadians) * (east * east);
  return 2 * kEarthRadius * std::asin(std::min(1.0, std::sqrt(chord)));
}

double length_between(const Point& from, const Point& to, Metric metric) {
  const double x = std::abs(from[0] - to[0]);
  const double y = std::abs(from[1] - to[1]);
  const double z = std::abs(from[2] - to[2]);
  const double turn = std::min(x, std::abs(x - 360));
  switch (metric) {
    case Metric::kEuclidean:
      return std::sqrt(x * x + y * y + z * z);
    case Metric::kManhattan:
      return x + y + z;
    case Metric::kMaximum:
      return std::max({x, y, z});
    case Metric::kAtt:
      return std::sqrt((x * x + y * y) / 10);
    case Metric::kGeo:
      return geo_length(from, to);
    // The time for a diffractometer's three motors, in hundredths.
    case Metric::kCrystalOne:
      return 100 * std::max({turn, y, z});
    case Metric::kCrystalTwo:
      return 100 * std::max({turn / 1.25, y / 1.5, z / 1.15});
    case Metric::kGreatCircle:
      return great_circle(from, to);
  }
  return 0;
}

}  // namespace

std::int64_t Rounding::apply(double length) const {
  double scaled = length;
  for (int digit = 0; digit < decimals; ++digit) scaled *= 10;
  // A length that is whole in decimal arithmetic may miss by an ulp in binary.
  const double slack = decimals > 0 ? std::min(1e-3, scaled * 1e-14) : 0;
  if (direction == Direction::kUp) return static_cast<std::int64_t>(std::ceil(scaled - slack));
  return static_cast<std::int64_t>(
      std::floor(scaled + slack + (direction == Direction::kNearest ? 0.5 : 0)));
}

std::string Rounding::name() const {
  constexpr std::array kNames{"nearest", "down", "up"};
  const std::string word = kNames[static_cast<int>(direction)];
  return decimals == 0 ? word : word + ":" + std::to_string(decimals);
}

Distances::Distances(Matrix matrix) : size_(matrix.rows), matrix_(std::move(matrix)) {
  for (int from = 0; from < size_; ++from) {
    matrix_(from, from) = 0;
    for (int to = 0; to < size_; ++to) {
      symmetric_ = symmetric_ && matrix_(from, to) == matrix_(to, from);
      any_negative_ = any_negative_ || matrix_(from, to) < 0;
      longest_ = std::max(longest_, std::abs(matrix_(from, to)));
    }
  }
}

Distances::Distances(std::vector<Point> points, Metric metric, Rounding rounding)
    : size_(size_of(points)), points_(std::move(points)), metric_(metric), rounding_(rounding) {
  double extent = 0;
  for (const Point& point : points_)
    extent = std::max(extent, length_between(point, points_[0], Metric::kManhattan));
  if (metric == Metric::kGeo || metric == Metric::kGreatCircle) extent = 10'100;
  if (metric == Metric::kCrystalOne || metric == Metric::kCrystalTwo) extent *= 100;
  require_representable(2 * extent * std::pow(10.0L, rounding.decimals), "a distance");
  longest_ = rounding_.apply(2 * extent) + 1;
}

std::int64_t Distances::measure(int from, int to) const {
  return from == to ? 0 : rounding_.apply(length_between(points_[from], points_[to], metric_));
}

std::vector<Point> Distances::embedding() const {
  if (metric_ == Metric::kCrystalOne || metric_ == Metric::kCrystalTwo) return {};
  std::vector<Point> points = points_;
  const auto radians = [&](double angle) {
    return metric_ == Metric::kGeo ? geo_radians(angle) : angle * std::numbers::pi / 180;
  };
  for (Point& point : points) {
    const double north = radians(point[0]);
    const double east = radians(point[1]);
    if (metric_ == Metric::kAtt) point[2] = 0;
    if (metric_ != Metric::kGeo && metric_ != Metric::kGreatCircle) continue;
    point = {std::cos(north) * std::cos(east), std::cos(north) * std::sin(east), std::sin(north)};
  }
  return points;
}

// An arc is longer than its chord. The margins are far above the errors of rounding.
std::int64_t Distances::least_for_chord(double chord) const {
  double length = chord;
  if (metric_ == Metric::kMaximum) length = chord / std::numbers::sqrt3;
  if (metric_ == Metric::kAtt) length = chord / std::sqrt(10.0);
  if (metric_ == Metric::kGeo || metric_ == Metric::kGreatCircle)
    length = kEarthRadius * chord - 1e-6;
  return rounding_.apply(std::max(0.0, length * (1 - 1e-9)));
}

bool Distances::listed_columns_show_rule() const {
  const auto agrees = [&](Metric metric, Rounding rounding) {
    const double longest =
        2.0 * static_cast<double>(longest_) / std::pow(10.0, rounding.decimals) + 1;
    for (int from = 0; from < size_; ++from) {
      for (int to = 0; to < std::min(from, kListed); ++to) {
        const double length = length_between(points_[from], points_[to], metric);
        if (length > longest || rounding.apply(length) != measure(from, to)) return false;
      }
    }
    return true;
  };
  using enum Rounding::Direction;
  for (int index = 0; index <= static_cast<int>(Metric::kGreatCircle); ++index) {
    for (int decimals = 0; decimals <= Rounding::kMostDecimals; ++decimals) {
      for (const Rounding::Direction direction : {kNearest, kDown, kUp}) {
        const std::pair rule(static_cast<Metric>(index), Rounding{direction, decimals});
        if (rule != std::pair(metric_, rounding_) && agrees(rule.first, rule.second)) return false;
      }
    }
  }
  return true;
}

std::string Distances::remaining_bytes() const {
  std::string bytes;
  if (size_ <= kListed) return bytes;
  bytes.append(reinterpret_cast<const char*>(points_.data()), points_.size() * sizeof(Point));
  for (int from = 0; from < matrix_.rows; ++from)
    bytes.append(reinterpret_cast<const char*>(&matrix_(from, kListed)),
                 (size_ - kListed) * sizeof(std::int64_t));
  if (!is_tabulated() && (metric_ != Metric::kEuclidean || rounding_ != Rounding{}) &&
      !listed_columns_show_rule())
    bytes += to_bytes(metric_, rounding_.direction, rounding_.decimals);
  return bytes;
}

Matrix Distances::to_matrix() const {
  if (matrix_.rows > 0) return matrix_;
  Matrix matrix(size_, size_);
  for (int from = 0; from < size_; ++from) {
    for (int to = 0; to < from; ++to) matrix(from, to) = matrix(to, from) = measure(from, to);
  }
  return matrix;
}

}  // namespace stagewise::detail
