#include "host/input/text/forbidden_arcs.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

namespace stagewise::detail {
namespace {

constexpr double kLeastMark = 999;
constexpr double kLeastRoundMark = 1e6;
constexpr double kFarAbove = 1000;
/// A number of this size or more cannot be added up, and floating point has blurred its digits.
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

/// The marks that the lengths show by themselves.
struct Marks {
  Marks(const ListedLengths& listed, bool negatives, bool all_huge) {
    const bool free = listed.listing == Listing::kFree;
    const double on_diagonal = listed.diagonal ? size_in(*listed.diagonal) : 0;
    Extremes sizes(listed.lengths);
    const auto take = [&](double mark) {
      forbid(listed.lengths, taken.emplace_back(mark));
      sizes = Extremes(listed.lengths);
    };
    if (const double mark = sizes.least;
        negatives && mark < 0 && sizes.one_negative && sizes.largest > 0) {
      const bool usual = mark == -1 || mark == on_diagonal || is_all_nines(-mark);
      const bool possible = listed.sign == Sign::kAny;
      if (usual && (free || !possible)) take(mark);
      if (usual != free && possible) doubtful.push_back(mark);
    }
    for (int count = 0; count < kMostMarks && sizes.next > 0; ++count) {
      const double mark = sizes.largest;
      const bool round = mark >= kLeastMark && looks_like_a_mark(mark);
      // If the mark is so large that any solution without it is shorter than any with it, both
      // readings have the same optimum whenever a solution without it exists.
      const bool beyond = mark >= kLeastMark &&
                          mark > (listed.sign == Sign::kAny ? 1 : 2) * listed.places * sizes.next;
      const bool paired =
          round && looks_like_a_mark(sizes.next) && sizes.next >= kLeastRoundMark - 1;
      if (mark >= kEndless && (beyond || paired)) {
        take(mark);
      } else if (!free && !all_huge) {
        return;
      } else if (paired || (beyond && (round || mark == on_diagonal)) ||
                 (all_huge && round && mark == on_diagonal)) {
        if (!all_huge && (mark != on_diagonal || (mark < kLeastRoundMark && !is_all_nines(mark))))
          avoidable.push_back(mark);
        take(mark);
      } else {
        if (!all_huge && (mark == on_diagonal || mark >= kFarAbove * sizes.next ||
                          (round && mark > 2 * sizes.next)))
          doubtful.push_back(mark);
        return;
      }
    }
  }

  Question question(double mark, const Text& text) const {
    std::vector<double> others = taken;
    std::erase(others, mark);
    const std::string without = others.empty() ? "none" : fmt::format("{}", fmt::join(others, ","));
    others.push_back(mark);
    return text.question(
        0, fmt::format("does {} stand for a distance, or for no road?", mark),
        {{kForbiddenOption, fmt::format("{}", fmt::join(others, ",")), "there is no road"},
         {kForbiddenOption, without, "it is a distance"}});
  }

  std::vector<double> taken;
  std::vector<double> avoidable;  ///< The taken marks that could also be distances.
  std::vector<double> doubtful;
};

}  // namespace

bool marks_no_arc(std::string_view text) {
  static const auto marks = split("inf +inf infinity infty ∞ - -- – — x na n/a nan null none nil");
  return text.empty() || std::ranges::count(marks, lower(text.substr(0, 10))) > 0;
}

bool is_no_road(const Token& cell, const Text& text) {
  if (cell.text == kUncalculated || !is_error_value(cell.text)) return marks_no_arc(cell.text);
  if (std::ranges::count(split(text.option(kForbiddenOption), ", "), cell.text) == 0)
    text.ask(
        cell.line,
        fmt::format("a distance is the error {}. Mend it, unless it means no road.", cell.text),
        {{kForbiddenOption, fmt::format("{},huge", cell.text), "there is no road"}});
  return true;
}

std::optional<bool> given_two_way(const Text& text) {
  const std::string edges = text.option(kEdgesOption, {"one-way", "two-way"});
  return edges.empty() ? std::nullopt : std::optional(edges == "two-way");
}

void find_forbidden_arcs(const ListedLengths& listed, const Text& text, Facts& facts) {
  const std::string given = text.option(kForbiddenOption);

  bool huge = false;
  bool listed_marks = false;
  for (const std::string_view word : split(given, ", ")) {
    const std::optional<Decimal> mark = parse_decimal(word);
    huge = huge || word == "huge";
    if (!mark && word != "huge" && !marks_no_arc(word) && !is_error_value(word))
      throw InputError("--forbidden takes numbers, huge or none, not " + quote(word));
    listed_marks = listed_marks || (word != "huge" && !is_error_value(word));
    if (mark) forbid(listed.lengths, size_in(*mark));
  }
  if (!given.empty() && !huge) return;
  Marks marks(listed, !listed_marks, huge);
  if (given.empty() && listed.doubtful_zeros) marks.doubtful.push_back(0);
  for (const double mark : marks.doubtful) text.ask(marks.question(mark, text));
  for (const double mark : marks.taken)
    facts.notes.push_back(fmt::format("{} was read as no road", mark));
  if (!marks.avoidable.empty())
    facts.if_infeasible = OpenQuestions({marks.question(marks.avoidable.back(), text)}).what();
}

}  // namespace stagewise::detail
