#include "host/support/decimal.hpp"

#include <algorithm>
#include <cmath>

#include "host/support/errors.hpp"
#include "host/support/strings.hpp"

namespace stagewise::detail {
namespace {

constexpr std::int64_t kMostDigits = 100'000'000'000'000'000;
constexpr std::int64_t kMostScaled = std::int64_t{1} << 61;

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

/// Removes a leading sign, and says whether it was a minus.
bool take_sign(std::string_view& text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  return negative;
}

std::optional<int> parse_exponent(std::string_view text) {
  const bool negative = take_sign(text);
  if (text.empty() || !std::all_of(text.begin(), text.end(), is_digit)) return std::nullopt;
  int exponent = 0;
  for (const char letter : text) exponent = std::min(exponent * 10 + (letter - '0'), 9999);
  return negative ? -exponent : exponent;
}

int extra_decimals(std::int64_t divisor) {
  return std::max(6, static_cast<int>(std::to_string(divisor).size()) + 1);
}

}  // namespace

std::optional<std::int64_t> Decimal::scaled_down(int decimals) const {
  std::int64_t value = digits;
  for (int place = places; place < decimals && value != 0; ++place) {
    if (value > kMostScaled / 10 || value < -kMostScaled / 10) return std::nullopt;
    value *= 10;
  }
  for (int place = decimals; place < std::min(places, decimals + 20); ++place) {
    value = value / 10 - (value % 10 < 0 ? 1 : 0);
  }
  return value;
}

std::optional<std::int64_t> Decimal::scaled_up(int decimals) const {
  const auto negated = Decimal{-digits, places, exact}.scaled_down(decimals);
  return negated ? std::optional(-*negated) : std::nullopt;
}

std::optional<Decimal> parse_decimal(std::string_view text) {
  constexpr std::size_t kLongest = 400;
  if (text.size() > kLongest) return std::nullopt;
  const bool negative = take_sign(text);
  Decimal number;
  bool any_digit = false;
  bool after_point = false;
  for (; !text.empty() && text.front() != 'e' && text.front() != 'E'; text.remove_prefix(1)) {
    if (text.front() == '.' && !after_point) {
      after_point = true;
      continue;
    }
    if (!is_digit(text.front())) return std::nullopt;
    any_digit = true;
    if (number.digits < kMostDigits) {
      number.digits = number.digits * 10 + (text.front() - '0');
      number.places += after_point ? 1 : 0;
    } else {
      number.places -= after_point ? 0 : 1;
      number.exact = number.exact && text.front() == '0';
    }
  }
  const std::optional<int> exponent = text.empty() ? 0 : parse_exponent(text.substr(1));
  if (!any_digit || !exponent) return std::nullopt;
  number.places = number.digits == 0 ? 0 : number.places - *exponent;
  for (; number.places > 0 && number.digits % 10 == 0; --number.places) number.digits /= 10;
  for (; number.places < 0 && number.digits < kMostDigits; ++number.places) number.digits *= 10;
  if (negative) number.digits = -number.digits;
  return number;
}

std::int64_t parse_count(const std::string& option, const std::string& text, std::int64_t least,
                         std::int64_t most) {
  const std::optional<Decimal> number = parse_decimal(text);
  if (!number || number->places != 0 || number->digits < least || number->digits > most) {
    throw InputError(option + " takes a whole number from " + std::to_string(least) + " to " +
                     std::to_string(most) + ", not " + quote(text));
  }
  return number->digits;
}

std::string format_decimal(std::int64_t value, int decimals) {
  for (; decimals > 0 && value % 10 == 0; --decimals) value /= 10;
  std::string text = std::to_string(value);
  if (decimals == 0) return text;
  const std::size_t sign = value < 0 ? 1 : 0;
  const auto places = static_cast<std::size_t>(decimals);
  if (text.size() - sign <= places) text.insert(sign, places + 1 + sign - text.size(), '0');
  return text.insert(text.size() - places, ".");
}

std::string Scale::format(std::int64_t value) const {
  if (divisor == 1) return format_decimal(value, decimals);
  long double quotient = static_cast<long double>(value) / static_cast<long double>(divisor);
  int extra = 0;
  for (; extra < extra_decimals(divisor) && std::abs(quotient) < 9e17L; ++extra) quotient *= 10;
  return format_decimal(std::llround(quotient), decimals + extra);
}

Decimal Scale::multiplied(const Decimal& number) const {
  if (divisor == 1) return number;
  const auto factor = static_cast<long double>(divisor);
  const long double units = std::clamp(static_cast<long double>(number.digits) * factor *
                                           std::pow(10.0L, std::min(decimals - number.places, 40)),
                                       -9e17L, 9e17L);
  const long double error =
      factor * std::pow(0.1L, extra_decimals(divisor)) + std::abs(units) * 1e-15L;
  if (std::abs(units - std::round(units)) <= error) return {std::llround(units), decimals};
  return {std::llround(std::floor(units)) * 10 + 5, decimals + 1};
}

}  // namespace stagewise::detail
