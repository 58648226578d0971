#include "host/methods/linear_program.hpp"

#include <ClpDualRowSteepest.hpp>
#include <ClpEventHandler.hpp>
#include <ClpFactorization.hpp>
#include <ClpSimplex.hpp>
#include <cmath>
#include <utility>

namespace stagewise::detail {
namespace {

constexpr int kMostPivots = 200'000;

class StopHandler final : public ClpEventHandler {
 public:
  explicit StopHandler(const Stop& stop) : stop_(&stop) {}

  /// Clp goes on after -1.
  int event(Event kind) override { return kind == endOfIteration && stop_->requested() ? 0 : -1; }
  ClpEventHandler* clone() const override { return new StopHandler(*this); }

 private:
  const Stop* stop_;
};

struct PackedLines {
  explicit PackedLines(const std::vector<LinearProgram::Line>& lines) {
    for (const LinearProgram::Line& line : lines) {
      least.push_back(line.least);
      most.push_back(line.most);
      costs.push_back(line.cost);
      for (const auto& [index, entry] : line.entries) {
        indices.push_back(index);
        entries.push_back(entry);
      }
      starts.push_back(size_of(indices));
    }
  }

  std::vector<double> least, most, costs, entries;
  Sequence indices;
  std::vector<CoinBigIndex> starts{0};
};

std::vector<double> finite_copy(const double* numbers, int count) {
  std::vector<double> copy(numbers, numbers + count);
  std::replace_if(
      copy.begin(), copy.end(), [](double number) { return !std::isfinite(number); }, 0);
  return copy;
}

}  // namespace

LinearProgram::Entries LinearProgram::summed(Entries terms) {
  std::sort(terms.begin(), terms.end());
  Entries entries;
  for (const auto& [index, entry] : terms) {
    if (entries.empty() || entries.back().first != index) entries.emplace_back(index, 0);
    entries.back().second += entry;
  }
  std::erase_if(entries, [](const auto& term) { return term.second == 0; });
  return entries;
}

LinearProgram::LinearProgram() : simplex_(std::make_unique<ClpSimplex>()) {
  simplex_->setLogLevel(0);
  simplex_->scaling(0);
  simplex_->setMaximumIterations(kMostPivots);
  // LAPACK may round differently on each processor, and every rank must get the same duals.
  simplex_->factorization()->setDenseThreshold(0);
  // Exact steepest-edge weights cost more to set up than a few dozen pivots save.
  ClpDualRowSteepest pivoting(0);
  simplex_->setDualRowPivotAlgorithm(pivoting);
}

LinearProgram::~LinearProgram() = default;

void LinearProgram::add_rows(const std::vector<Line>& rows) {
  if (rows.empty()) return;
  const PackedLines packed(rows);
  simplex_->addRows(size_of(rows), packed.least.data(), packed.most.data(), packed.starts.data(),
                    packed.indices.data(), packed.entries.data());
  rows_added_ = true;
}

void LinearProgram::add_columns(const std::vector<Line>& columns) {
  if (columns.empty()) return;
  const PackedLines packed(columns);
  simplex_->addColumns(size_of(columns), packed.least.data(), packed.most.data(),
                       packed.costs.data(), packed.starts.data(), packed.indices.data(),
                       packed.entries.data());
}

void LinearProgram::remove_rows(const Sequence& rows) {
  if (!rows.empty()) simplex_->deleteRows(size_of(rows), rows.data());
}

void LinearProgram::remove_columns(const Sequence& columns) {
  if (!columns.empty()) simplex_->deleteColumns(size_of(columns), columns.data());
}

Work LinearProgram::solve(const Stop& stop) {
  const StopHandler handler(stop);
  simplex_->passInEventHandler(&handler);
  if (std::exchange(rows_added_, false)) {
    simplex_->dual();
  } else {
    simplex_->primal();
  }
  const int columns = simplex_->numberColumns();
  values_ = finite_copy(simplex_->primalColumnSolution(), columns);
  reduced_costs_ = finite_copy(simplex_->dualColumnSolution(), columns);
  duals_ = finite_copy(simplex_->dualRowSolution(), rows());
  const Work pivot = 2000 + 40 * Work{rows()} + simplex_->getNumElements();
  return (simplex_->numberIterations() + 30) * pivot;
}

int LinearProgram::rows() const { return simplex_->numberRows(); }

/// The matrix by rows and by columns, the factors, and some dozens of vectors.
std::size_t LinearProgram::bytes() const {
  const bool empty = simplex_->clpMatrix() == nullptr;
  return 64 * static_cast<std::size_t>(empty ? 0 : simplex_->getNumElements()) +
         256 * static_cast<std::size_t>(rows() + simplex_->numberColumns());
}

double LinearProgram::objective() const { return simplex_->objectiveValue(); }

bool LinearProgram::row_is_basic(int row) const {
  return simplex_->getRowStatus(row) == ClpSimplex::basic;
}

bool LinearProgram::column_is_basic(int column) const {
  return simplex_->getColumnStatus(column) == ClpSimplex::basic;
}

}  // namespace stagewise::detail
