#include "host/io/forbidden_arcs.hpp"

#include <fmt/format.h>

#include <cmath>

namespace stagewise::detail {
namespace {

constexpr double kLeastMark = 999;
constexpr double kLeastRoundMark = 1e6;
constexpr double kFarAbove = 1000;
/// From here on a number cannot be added up, and floating point has blurred its digits.
constexpr double kEndless = 1e17;
constexpr int kMostMarks = 3;

double size_in(const Decimal& number) {
  const auto digits = static_cast<double>(number.digits);
  return number.places == 0 ? digits
                            : digits * std::pow(10.0, -std::clamp(number.places, -280, 280));
}

void forbid(std::span<Number> lengths, double mark) {
  for (Number& length : lengths) {
    if (!length.absent && size_in(length) == mark) length = Number::none(length.line);
  }
}

bool is_all_nines(double number) {
  return number >= kLeastMark && number < kEndless &&
         std::pow(10.0, std::round(std::log10(number))) == number + 1;
}

/// A power of ten, all nines, or the largest of an integer type.
bool looks_like_a_mark(double number) {
  return is_all_nines(number) || std::pow(10.0, std::round(std::log10(number))) == number ||
         (number >= INT16_MAX && std::exp2(std::round(std::log2(number))) == number + 1);
}

/// The lengths that are there, from the largest down to the next that differs from it.
struct Extremes {
  explicit Extremes(std::span<const Number> lengths) {
    for (const Number& length : lengths) {
      if (length.absent) continue;
      const double size = size_in(length);
      if (size < 0) one_negative = one_negative && (least == 0 || least == size);
      least = std::min(least, size);
      if (size != largest) next = std::max(next, std::min(size, largest));
      largest = std::max(largest, size);
    }
  }

  double least = 0;
  bool one_negative = true;
  double largest = 0;
  double next = 0;
};

}  // namespace

bool marks_no_arc(std::string_view text) {
  static const auto marks =
      split("inf +inf infinity infty ∞ - -- – — x na n/a #n/a nan null none nil");
  return text.empty() || std::ranges::count(marks, lower(text.substr(0, 10))) > 0;
}

std::optional<bool> given_two_way(const Text& text) {
  const std::string edges = text.option(kEdgesOption);
  if (edges.empty()) return std::nullopt;
  if (edges != "one-way" && edges != "two-way")
    throw InputError("--edges takes one-way or two-way, not " + quote(edges));
  return edges == "two-way";
}

void find_forbidden_arcs(std::span<Number> lengths, int places,
                         const std::optional<Decimal>& diagonal, const Text& text, Facts& facts) {
  const std::string given = text.option(kForbiddenOption);
  if (given == "none" || text.options.literal) return;
  for (const std::string_view word : split(given, ", ")) {
    const std::optional<Decimal> mark = parse_decimal(word);
    if (!mark && !marks_no_arc(word))
      throw InputError("--forbidden takes numbers or none, not " + quote(word));
    if (mark) forbid(lengths, size_in(*mark));
  }
  if (!given.empty()) return;
  const double on_diagonal = diagonal ? size_in(*diagonal) : 0;
  const auto take = [&](double mark) {
    forbid(lengths, mark);
    const std::string note =
        fmt::format("{} was read as no road; --forbidden none keeps it as a distance", mark);
    facts.notes.push_back(mark == on_diagonal || mark >= kEndless ? note : "warning: " + note);
  };
  Extremes sizes(lengths);
  if (sizes.least < 0 && sizes.one_negative && sizes.largest > 0 &&
      (sizes.least == -1 || sizes.least == on_diagonal || is_all_nines(-sizes.least))) {
    take(sizes.least);
  } else if (sizes.least < 0) {
    facts.warn(
        "negative distances count as they are; if one means no road, name it with --forbidden");
  }
  for (int marks = 0; marks < kMostMarks && sizes.next > 0 && sizes.largest >= kLeastMark;
       ++marks) {
    const double mark = sizes.largest;
    // If it is longer than any tour without it, forbidding it changes no tour that can avoid it.
    const bool beyond = mark > places * sizes.next;
    const bool evident =
        (mark == on_diagonal && mark > 2 * sizes.next) || (beyond && mark >= kEndless) ||
        (beyond && looks_like_a_mark(mark) &&
         (is_all_nines(mark) || mark >= kLeastRoundMark || mark >= kFarAbove * sizes.next)) ||
        (looks_like_a_mark(mark) && looks_like_a_mark(sizes.next) &&
         sizes.next >= kLeastRoundMark - 1);
    if (!evident) {
      if (mark >= kFarAbove * sizes.next || (looks_like_a_mark(mark) && mark > 3 * sizes.next))
        facts.warn(fmt::format(
            "{0} counts as a distance; if it means no road, give --forbidden {0}", mark));
      return;
    }
    take(mark);
    sizes = Extremes(lengths);
  }
}

}  // namespace stagewise::detail
