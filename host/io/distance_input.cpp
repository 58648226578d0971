#include "host/io/distance_input.hpp"

#include <fmt/format.h>

#include <cmath>

namespace stagewise::detail {
namespace {

constexpr int kMostRoundedDecimals = 15;

Rounding parse_rounding(const std::string& text) {
  for (int decimals = 0; decimals <= kMostRoundedDecimals; ++decimals) {
    for (const auto direction :
         {Rounding::Direction::kNearest, Rounding::Direction::kDown, Rounding::Direction::kUp}) {
      const Rounding rounding{direction, decimals};
      if (text == rounding.name() || (decimals == 0 && text == rounding.name() + ":0"))
        return rounding;
    }
  }
  if (text == "none") return kFineRounding;
  throw InputError(fmt::format(
      "--round takes nearest, down or up, each with optional decimals (down:1), or none; not {}",
      quote(text)));
}

/// Distances with ten decimals or more were printed from floating point, and cannot all be kept in
/// 64-bit sums. They keep ten significant digits of the largest.
std::optional<Rounding> rounding_for_floats(const std::vector<Number>& numbers) {
  constexpr int kKeptDigits = 10;
  const int decimals = decimals_of({numbers});
  int kept = kMostRoundedDecimals;
  for (const Number& number : numbers) {
    if (decimals < kKeptDigits) return std::nullopt;
    if (number.digits != 0)
      kept = std::min(
          kept, kKeptDigits + number.places - size_of(std::to_string(std::abs(number.digits))));
  }
  return kept < decimals ? std::optional(Rounding{Rounding::Direction::kNearest, std::max(kept, 0)})
                         : std::nullopt;
}

}  // namespace

Rounding choose_rounding(const ProblemOptions& options, Rounding usual, Facts& facts) {
  const Rounding rounding = options.round.empty() ? usual : parse_rounding(options.round);
  facts.rounding = rounding.name();
  facts.time_decimals = rounding.decimals;
  return rounding;
}

Rounding rounding_to_keep(const std::vector<Point>& points) {
  double extent = 0;
  for (const Point& point : points) {
    for (int axis = 0; axis < 3; ++axis)
      extent = std::max(extent, std::abs(point[axis] - points[0][axis]));
  }
  Rounding rounding = kFineRounding;
  while (extent > 0 && extent < 0.1 && rounding.decimals < kMostRoundedDecimals) {
    extent *= 10;
    ++rounding.decimals;
  }
  return rounding;
}

void round_listed(std::vector<Number>& numbers, const ProblemOptions& options, Facts& facts) {
  facts.rounding = "exact";
  const std::optional<Rounding> usual = rounding_for_floats(numbers);
  if (options.round.empty() ? !usual : options.round == "none" && !usual) return;
  if (options.round.empty())
    facts.notes.emplace_back(
        "the distances look like floating-point results, and were rounded; --round chooses how");
  const Rounding rounding = choose_rounding(options, usual.value_or(Rounding{}), facts);
  for (Number& number : numbers) {
    if (number.places <= rounding.decimals) continue;
    std::int64_t digits = number.scaled_down(rounding.decimals).value_or(0);
    if (rounding.direction == Rounding::Direction::kUp)
      digits = number.scaled_up(rounding.decimals).value_or(0);
    if (rounding.direction == Rounding::Direction::kNearest) {
      digits = Decimal{number.scaled_down(rounding.decimals + 1).value_or(0) + 5, 1}
                   .scaled_down(0)
                   .value_or(0);
    }
    number = {{digits, rounding.decimals}, number.line};
  }
}

Matrix listed_distances(std::vector<Number> numbers, int size, const ProblemOptions& options,
                        Facts& facts) {
  for (std::size_t cell = 0; cell < numbers.size(); cell += size + 1) numbers[cell] = {};
  round_listed(numbers, options, facts);
  facts.time_decimals = decimals_of({numbers});
  return scale_matrix(numbers, size, facts.time_decimals);
}

void note_collapsed_points(const std::vector<Point>& points, const Distances& distances,
                           Facts& facts) {
  constexpr int kWindow = 64;
  const Sequence order = sorted_by(size_of(points), [&](int city) { return points[city]; });
  for (int index = 0; index < size_of(order); ++index) {
    for (int other = index + 1; other < std::min(size_of(order), index + kWindow); ++other) {
      if (points[order[index]] == points[order[other]] ||
          distances(order[index], order[other]) != 0)
        continue;
      facts.notes.push_back(fmt::format(
          "warning: rounding puts the distinct points {} and {} at distance 0; --round nearest:6 "
          "keeps them apart",
          std::min(order[index], order[other]) + 1, std::max(order[index], order[other]) + 1));
      return;
    }
  }
}

Matrix rescaled(Matrix matrix, int from_decimals, int to_decimals) {
  for (std::int64_t& cell : matrix.cells) {
    const auto scaled = Decimal{cell, from_decimals}.scaled_down(to_decimals);
    if (!scaled) require_representable(1e19L, "a distance");
    cell = scaled.value_or(0);
  }
  return matrix;
}

}  // namespace stagewise::detail
