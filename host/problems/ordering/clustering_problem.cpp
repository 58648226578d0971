// Clustering an array by its bond energy (Lenstra, section 14.3). The products of vertical
// neighbours depend on the order of the rows alone, and those of horizontal ones on that of the
// columns, so it is two open paths, each of the greatest total scalar product.
#include "host/problems/ordering/clustering_problem.hpp"

#include "host/problems/tour/tour_problem.hpp"

namespace stagewise::detail {
namespace {

Matrix bonds_of_rows(const Matrix& cells) {
  Matrix bonds(cells.rows, cells.rows);
  for (int first = 0; first < cells.rows; ++first) {
    for (int second = 0; second < first; ++second) {
      bonds(first, second) = bonds(second, first) = -std::inner_product(
          &cells(first, 0), &cells(first, 0) + cells.columns, &cells(second, 0), std::int64_t{0});
    }
  }
  return bonds;
}

std::unique_ptr<Problem> shortest_path(const Matrix& bonds) {
  return make_tsp({.distances = Distances(bonds), .open = true});
}

class ArrayClustering final : public Problem {
 public:
  explicit ArrayClustering(Matrix cells)
      : Problem({}, {}),
        cells_(std::move(cells)),
        bonds_{bonds_of_rows(cells_), bonds_of_rows(cells_.transposed())} {
    // Making each path also refuses numbers that are too large.
    for (const Matrix& bonds : bonds_) ceiling_ += shortest_path(bonds)->ceiling();
  }

  std::int64_t evaluate(const Solution& solution) const override {
    require_permutation(solution.sequence, cells_.rows, "row");
    require_permutation(solution.columns, cells_.columns, "column");
    const auto at = [&](int row, int column) {
      return cells_(solution.sequence[row], solution.columns[column]);
    };
    std::int64_t energy = 0;
    for (int row = 0; row < cells_.rows; ++row) {
      for (int column = 0; column < cells_.columns; ++column) {
        energy += at(row, column) *
                  ((row > 0 ? at(row - 1, column) : 0) + (column > 0 ? at(row, column - 1) : 0));
      }
    }
    return -energy;
  }

  std::int64_t ceiling() const override { return ceiling_; }
  std::string identity_bytes() const override {
    return shortest_path(bonds_[0])->identity_bytes() + shortest_path(bonds_[1])->identity_bytes();
  }
  Plan plan(const Request&) override {
    throw std::logic_error("clustering is planned as two paths");
  }

  std::optional<Parts> parts() override {
    return Parts{{{"rows", [this] { return shortest_path(bonds_[0]); }},
                  {"columns", [this] { return shortest_path(bonds_[1]); }}},
                 [](const std::vector<Solution>& paths) {
                   return Solution{paths[0].sequence, paths[1].sequence};
                 },
                 [](const Solution& whole) {
                   return std::vector<Solution>{{whole.sequence}, {whole.columns}};
                 }};
  }

 private:
  Matrix cells_;
  std::array<Matrix, 2> bonds_;
  std::int64_t ceiling_ = 0;
};

}  // namespace

std::unique_ptr<Problem> make_array_clustering(ArrayClusteringData data) {
  long double energy = 0;
  for (const std::int64_t cell : data.cells.cells)
    energy += static_cast<long double>(cell) * static_cast<long double>(cell);
  require_representable(2 * energy, "the bond energy");
  return std::make_unique<ArrayClustering>(std::move(data.cells));
}

}  // namespace stagewise::detail
