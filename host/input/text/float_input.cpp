#include "host/input/text/float_input.hpp"

#include <fmt/format.h>

#include <cmath>

namespace stagewise::detail {

int magnitude_of(const Decimal& number) {
  return size_of(std::to_string(std::abs(number.digits))) - number.places;
}

void round_number(Number& number, Rounding rounding) {
  if (number.places <= rounding.decimals) return;
  std::int64_t digits = number.scaled_down(rounding.decimals).value_or(0);
  if (rounding.direction == Rounding::Direction::kUp)
    digits = number.scaled_up(rounding.decimals).value_or(0);
  if (rounding.direction == Rounding::Direction::kNearest)
    digits = Decimal{number.scaled_down(rounding.decimals + 1).value_or(0) + 5, 1}
                 .scaled_down(0)
                 .value_or(0);
  static_cast<Decimal&>(number) = {digits, rounding.decimals};
}

// The convergents of the continued fraction are the only fractions that come so close.
std::optional<std::pair<std::int64_t, std::int64_t>> fraction_of(const Decimal& number) {
  constexpr long double kLargestDenominator = 86'400;
  const long double place = std::pow(0.1L, number.places);
  const long double value = std::abs(static_cast<long double>(number.digits)) * place;
  const long double error = std::max(place, value * 1e-14L);
  std::array<long double, 2> numerators{0, 1};
  std::array<long double, 2> denominators{1, 0};
  long double rest = value;
  while (std::isfinite(rest)) {
    numerators = {numerators[1], std::floor(rest) * numerators[1] + numerators[0]};
    denominators = {denominators[1], std::floor(rest) * denominators[1] + denominators[0]};
    // Past this, any digits at all would agree with some fraction.
    if (denominators[1] > kLargestDenominator || denominators[1] * denominators[1] * error > 1e-4L)
      break;
    if (numerators[1] > 0 && std::abs(numerators[1] / denominators[1] - value) < error)
      return std::pair(std::llround(number.digits < 0 ? -numerators[1] : numerators[1]),
                       std::llround(denominators[1]));
    rest = 1 / (rest - std::floor(rest));
  }
  return std::nullopt;
}

void shorten_floats(std::span<Number* const> numbers, int digits, std::string_view what,
                    Facts& facts) {
  int decimals = 0;
  for (const Number* number : numbers) decimals = std::max(decimals, number->places);
  if (decimals < kFloatDecimals) return;
  int kept = 18;
  for (const Number* number : numbers) {
    if (number->digits != 0) kept = std::clamp(digits - magnitude_of(*number), 0, kept);
  }
  if (kept >= decimals) return;
  for (Number* number : numbers) round_number(*number, {Rounding::Direction::kNearest, kept});
  facts.notes.push_back(fmt::format(
      "the {} look like floating-point results, and were rounded to {} decimals", what, kept));
}

}  // namespace stagewise::detail
