#include "host/input/text/distance_input.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "host/input/text/float_input.hpp"

namespace stagewise::detail {
namespace {

Rounding parse_rounding(const std::string& text) {
  for (int decimals = 0; decimals <= Rounding::kMostDecimals; ++decimals) {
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

/// Floating-point output keeps ten significant digits of the largest. Where a few dwarf the rest,
/// it keeps seven of the shorter ones, as far as fourteen of the largest allow.
std::optional<Rounding> rounding_for_floats(const std::vector<Number>& numbers, const Text& text) {
  const int decimals = decimals_of({numbers});
  if (decimals < kFloatDecimals) return std::nullopt;
  Sequence sizes;
  for (const Number& number : numbers) {
    if (number.digits != 0) sizes.push_back(magnitude_of(number));
  }
  const auto short_one = sizes.begin() + size_of(sizes) / 4;
  std::ranges::nth_element(sizes, short_one);
  const int largest = std::ranges::max(sizes);
  const int kept = std::clamp(std::max(10 - largest, std::min(7 - *short_one, 14 - largest)), 0,
                              Rounding::kMostDecimals);
  if (kept >= decimals) return std::nullopt;
  if (kept + *short_one < 4 && text.options.round.empty())
    text.ask(0,
             "beside the largest distances, the short ones would keep few digits. Do the largest "
             "mean no road?",
             {{kForbiddenOption, "huge", "they do"}, {kRoundOption, "none", "they are distances"}});
  return Rounding{Rounding::Direction::kNearest, kept};
}

Rounding rounding_to_keep(const std::vector<Point>& points) {
  double extent = 0;
  for (const Point& point : points) {
    for (int axis = 0; axis < 3; ++axis)
      extent = std::max(extent, std::abs(point[axis] - points[0][axis]));
  }
  Rounding rounding = kFineRounding;
  while (extent > 0 && extent < 0.1 && rounding.decimals < Rounding::kMostDecimals) {
    extent *= 10;
    ++rounding.decimals;
  }
  return rounding;
}

/// Makes the diagonal absent, and returns its number if it had just one.
std::optional<Decimal> take_diagonal(Grid<Number>& cells) {
  std::optional<Decimal> same = cells(0, 0);
  for (int place = 0; place < cells.rows; ++place) {
    const Number cell = std::exchange(cells(place, place), Number::none());
    if (same && (cell.digits != same->digits || cell.places != same->places)) same.reset();
  }
  return same;
}

/// Copies one triangle to the other if that is empty. Asks if it is nothing but zeros.
void fill_triangle(Grid<Number>& cells, Listing listing, const Text& text, Facts& facts) {
  const std::optional<bool> two_way = given_two_way(text);
  if (two_way == false) return;
  std::array<bool, 2> empty{true, true};
  bool zeros = false;
  for (int from = 0; from < cells.rows; ++from) {
    for (int to = 0; to < cells.rows; ++to) {
      empty[from < to ? 0 : 1] &= cells(from, to).digits == 0;
      zeros = zeros || (cells(from, to).digits == 0 && !cells(from, to).absent &&
                        cells(to, from).digits != 0);
    }
  }
  const bool triangle = empty[0] != empty[1] && (cells.rows > 2 || !zeros);
  if (!triangle && !two_way) return;
  const Question question = text.question(
      0, "one triangle of the matrix has no distances. Does the other hold for both directions?",
      {{kEdgesOption, "two-way", "it does"},
       {kEdgesOption, "one-way", "the matrix stands as it is"}});
  if (!two_way && listing == Listing::kFormal) {
    if (!zeros && cells.rows > 2) facts.if_infeasible = OpenQuestions({question}).what();
    return;
  }
  if (!two_way && zeros) text.ask(question);
  for (int from = 0; from < cells.rows; ++from) {
    for (int to = 0; to < cells.rows; ++to) {
      if (triangle ? empty[from < to ? 0 : 1] : cells(from, to).absent)
        cells(from, to) = cells(to, from);
    }
  }
  facts.reading += ", each good in both directions";
}

/// A zero is no surprise between two names of one place, or on every way back to the start.
bool has_doubtful_zeros(const Grid<Number>& cells) {
  constexpr int kMostCompared = 2000;
  int compared = 0;
  for (int from = 1; from < cells.rows; ++from) {
    for (int to = 0; to < cells.rows && compared < kMostCompared; ++to) {
      if (cells(from, to).absent || cells(from, to).digits != 0) continue;
      ++compared;
      bool twins = true;
      bool free_entry = to == 0;
      for (int other = 0; other < cells.rows; ++other) {
        twins = twins && cells(from, other).digits == cells(to, other).digits;
        free_entry = free_entry && cells(other, to).digits == 0;
      }
      if (!twins && !free_entry) return true;
    }
  }
  return false;
}

/// The rounding that --round asks for, else `usual`. Records it, and its decimals, in the facts.
Rounding choose_rounding(const ProblemOptions& options, Rounding usual, Facts& facts) {
  const Rounding rounding = options.round.empty() ? usual : parse_rounding(options.round);
  facts.rounding = rounding.name();
  facts.time_decimals = rounding.decimals;
  return rounding;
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
          "rounding puts the distinct points {} and {} at distance 0; --round nearest:6 "
          "keeps them apart",
          std::min(order[index], order[other]) + 1, std::max(order[index], order[other]) + 1));
      return;
    }
  }
}

}  // namespace

Distances measured_distances(const std::vector<Point>& points, Metric metric, Rounding usual,
                             const ProblemOptions& options, Facts& facts) {
  Distances distances(points, metric, choose_rounding(options, usual, facts));
  note_collapsed_points(points, distances, facts);
  return distances;
}

std::vector<Point> flattened(std::vector<Point> degrees) {
  const double squeeze = std::cos(degrees[0][0] * std::numbers::pi / 180);
  for (Point& point : degrees) point = {point[1] * squeeze, point[0], 0};
  return degrees;
}

Roads measured_roads(std::vector<Point> points, bool spherical, const ProblemOptions& options,
                     Facts& facts) {
  const Rounding usual =
      spherical ? Rounding{Rounding::Direction::kNearest, 3} : rounding_to_keep(points);
  Distances distances = measured_distances(
      points, spherical ? Metric::kGreatCircle : Metric::kEuclidean, usual, options, facts);
  if (spherical) {
    facts.notes.emplace_back("distances are great circles, in kilometres");
    points = flattened(std::move(points));
  }
  return {
      std::move(distances), {}, std::move(points), spherical ? Travel::kLengths : Travel::kPlane};
}

bool Roads::take_speed(const Text& text) {
  const std::string speed = text.option(kSpeedOption);
  if (speed == "none" && travel == Travel::kLengths) travel = Travel::kPlane;
  return !speed.empty() && speed != "none";
}

void Roads::measure_in(std::string_view unit) {
  for (const auto& [names, length] :
       {std::pair("km", 1'000'000), {"m meters metres", 1000}, {"mi miles", 1'609'344}}) {
    if (travel_unit != 0 || !is_one_of(unit, names)) continue;
    travel = Travel::kLengths;
    millimetres = length;
  }
}

Roads Roads::among(const Sequence& places) const {
  Roads roads{Distances(reordered(distances.to_matrix(), places)),
              {reordered<char>(arcs.allowed, places, 1)},
              {},
              travel,
              travel_unit,
              millimetres};
  for (const int place : points.empty() ? Sequence{} : places)
    roads.points.push_back(points[place]);
  return roads;
}

void round_listed(std::vector<Number>& numbers, const Text& text, Facts& facts) {
  const ProblemOptions& options = text.options;
  facts.rounding = "exact";
  const bool own_choice = options.round.empty() || options.round == "none";
  const std::optional<Rounding> usual =
      own_choice ? rounding_for_floats(numbers, text) : Rounding{};
  if (!usual) return;
  if (options.round.empty())
    facts.notes.emplace_back(
        "the distances look like floating-point results, and were rounded; --round chooses how");
  const Rounding rounding = choose_rounding(options, *usual, facts);
  for (Number& number : numbers) round_number(number, rounding);
}

Roads listed_roads(std::vector<Number> cells, int size, Sign sign, Listing listing,
                   const Text& text, Facts& facts) {
  Grid<Number> grid;
  grid.rows = grid.columns = size;
  grid.cells = std::move(cells);
  const std::optional<Decimal> diagonal = take_diagonal(grid);
  fill_triangle(grid, listing, text, facts);
  find_forbidden_arcs({grid.cells, size, sign, listing, diagonal,
                       listing == Listing::kFree && has_doubtful_zeros(grid)},
                      text, facts);
  Grid<char> allowed(size, size, 1);
  for (std::size_t cell = 0; cell < grid.cells.size(); ++cell) {
    const Number& length = grid.cells[cell];
    if (length.absent && cell % (size + 1) != 0) allowed.cells[cell] = 0;
    if (sign == Sign::kNotNegative && length.digits < 0)
      throw ParseError(length.line, fmt::format("the distance from {} to {} must not be negative",
                                                cell / size + 1, cell % size + 1));
  }
  round_listed(grid.cells, text, facts);
  facts.time_decimals = decimals_of({grid.cells});
  Matrix lengths = scale_matrix(grid.cells, size, facts.time_decimals);
  return roads_of(std::move(lengths), std::move(allowed), facts);
}

Roads roads_of(Matrix lengths, Grid<char> allowed, Facts& facts) {
  const auto forbidden = std::ranges::count(allowed.cells, 0);
  if (forbidden == 0) return {Distances(std::move(lengths))};
  std::int64_t longest = 0;
  for (std::size_t cell = 0; cell < lengths.cells.size(); ++cell)
    longest = std::max(longest, lengths.cells[cell] * allowed.cells[cell]);
  for (std::size_t cell = 0; cell < lengths.cells.size(); ++cell) {
    if (allowed.cells[cell] == 0) lengths.cells[cell] = longest;
  }
  facts.reading += fmt::format(", with {} forbidden arc{}", forbidden, forbidden == 1 ? "" : "s");
  return {Distances(std::move(lengths)), {std::move(allowed)}};
}

Matrix rescaled(Matrix matrix, int from_decimals, Scale to) {
  for (std::int64_t& cell : matrix.cells) {
    const auto scaled = Decimal{cell, from_decimals}.scaled_down(to.decimals);
    if (!scaled || __builtin_mul_overflow(*scaled, to.divisor, &cell))
      require_representable(1e19L, "a distance");
  }
  return matrix;
}

}  // namespace stagewise::detail
