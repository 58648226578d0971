#pragma once

#include "host/problems/problem.hpp"

namespace stagewise::detail {

/// TSPLIB's edge-weight types, and the great circle in kilometres for latitudes and longitudes.
enum class Metric : std::uint8_t {
  kEuclidean,
  kManhattan,
  kMaximum,
  kAtt,
  kGeo,
  kCrystalOne,
  kCrystalTwo,
  kGreatCircle,
};

struct Rounding {
  enum class Direction : std::uint8_t { kNearest, kDown, kUp };
  static constexpr int kMostDecimals = 15;
  Direction direction = Direction::kNearest;  ///< To the nearest, halves go up.
  int decimals = 0;

  /// The rounded length, times ten to the power `decimals`.
  std::int64_t apply(double length) const;
  std::string name() const;
  bool operator==(const Rounding&) const = default;
};

/// Integer distances: a matrix, or points with a rule, which takes memory in step with the input.
class Distances {
 public:
  Distances() = default;
  /// The diagonal is never used and is cleared.
  explicit Distances(Matrix matrix);
  Distances(std::vector<Point> points, Metric metric, Rounding rounding);

  int size() const { return size_; }
  bool symmetric() const { return symmetric_; }
  bool is_tabulated() const { return matrix_.rows > 0; }
  bool any_negative() const { return any_negative_; }

  /// A bound on the magnitude of every distance.
  std::int64_t longest() const { return longest_; }

  std::int64_t operator()(int from, int to) const {
    return matrix_.rows > 0 ? matrix_(from, to) : measure(from, to);
  }

  Matrix to_matrix() const;

  /// Points of a Euclidean space in which near cities are near, or none if there is no such space.
  std::vector<Point> embedding() const;
  /// No distance is shorter between cities that are at least this far apart in the embedding.
  std::int64_t least_for_chord(double chord) const;

  /// These distances, treated as asymmetric whether or not they are.
  Distances directed() && {
    symmetric_ = false;
    return std::move(*this);
  }

  /// What `fields` leaves out of a large instance: the other columns, or the points. Their rule
  /// follows if another rule gives the same listed columns, unless it is the nearest whole
  /// Euclidean distance. An instance's identity needs all this, and stored checkpoints depend on
  /// the order.
  std::string remaining_bytes() const;

  static void fields(auto& self, auto& archive) {
    for (int from = 0; from < self.size_; ++from) {
      for (int to = 0; to < std::min(self.size_, kListed); ++to) archive(self(from, to));
    }
  }

 private:
  /// The columns in `fields`.
  static constexpr int kListed = 513;

  std::int64_t measure(int from, int to) const;
  bool listed_columns_show_rule() const;

  int size_ = 0;
  bool symmetric_ = true;
  bool any_negative_ = false;
  std::int64_t longest_ = 0;
  Matrix matrix_;
  std::vector<Point> points_;
  Metric metric_ = Metric::kEuclidean;
  Rounding rounding_;
};

}  // namespace stagewise::detail
