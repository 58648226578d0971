#include "host/families/vehicle_routing/master_program.hpp"

#include <cmath>

namespace stagewise::detail {
namespace {

constexpr double kTolerance = 1e-7;
constexpr std::size_t kMostColumns = 6000;
constexpr int kMostPivots = 20'000;

}  // namespace

int MasterProgram::add_row(double right_side, double slack_cost,
                           const std::function<double(const Column&)>& coefficient) {
  const int row = rows();
  for (Column& column : columns_) {
    if (const double entry = coefficient(column); entry != 0)
      column.entries.emplace_back(row, entry);
  }
  // Set partitioning is very degenerate; a different tiny shift of each row keeps pivots from
  // stalling.
  double shortfall = right_side + 1e-5 * (1 + row * 37 % 101 / 101.0);
  std::vector<double> last(row + 1);
  last[row] = 1;
  for (int place = 0; place < row; ++place) {
    const double entry = coefficient(columns_[basis_[place]]);
    shortfall -= entry * values_[place];
    for (int other = 0; entry != 0 && other < row; ++other)
      last[other] -= entry * inverse_[place][other];
    inverse_[place].push_back(0);
  }
  inverse_.push_back(std::move(last));
  values_.push_back(std::max(shortfall, 0.0));
  basis_.push_back(size_of(columns_));
  columns_.push_back({slack_cost, {{row, 1}}, {}});
  return row;
}

double MasterProgram::reduced_cost(const Column& column) const {
  double cost = column.cost;
  for (const auto& [row, entry] : column.entries) cost -= duals_[row] * entry;
  return cost;
}

/// The best column of the next block that has an improving one.
int MasterProgram::choose_entering(Work& work) {
  constexpr std::size_t kBlock = 400;
  int best = -1;
  double least = -kTolerance;
  for (std::size_t seen = 0; seen < columns_.size() && (best < 0 || seen < kBlock); ++seen) {
    cursor_ = (cursor_ + 1) % columns_.size();
    const double cost = reduced_cost(columns_[cursor_]);
    work += 12 + 2 * size_of(columns_[cursor_].entries);
    if (cost >= least) continue;
    least = cost;
    best = static_cast<int>(cursor_);
  }
  return best;
}

bool MasterProgram::pivot(int entering) {
  const int size = rows();
  std::vector<double> direction(size);
  int leaving = -1;
  for (int place = 0; place < size; ++place) {
    for (const auto& [row, entry] : columns_[entering].entries)
      direction[place] += inverse_[place][row] * entry;
    if (direction[place] > 1e-6 &&
        (leaving < 0 || values_[place] * direction[leaving] < values_[leaving] * direction[place]))
      leaving = place;
  }
  if (leaving < 0) return false;
  const double gain = reduced_cost(columns_[entering]);
  std::vector<double>& pivot_row = inverse_[leaving];
  for (double& cell : pivot_row) cell /= direction[leaving];
  values_[leaving] /= direction[leaving];
  for (int place = 0; place < size; ++place) {
    duals_[place] += gain * pivot_row[place];
    if (place == leaving || std::abs(direction[place]) < 1e-12) continue;
    values_[place] = std::max(0.0, values_[place] - direction[place] * values_[leaving]);
    for (int row = 0; row < size; ++row) inverse_[place][row] -= direction[place] * pivot_row[row];
  }
  basis_[leaving] = entering;
  return true;
}

Work MasterProgram::optimise(const Stop& stop) {
  duals_.assign(rows(), 0);
  for (int place = 0; place < rows(); ++place) {
    for (int row = 0; row < rows(); ++row)
      duals_[row] += columns_[basis_[place]].cost * inverse_[place][row];
  }
  Work work = 0;
  for (int pivots = 0; pivots < kMostPivots && !stop.requested(); ++pivots) {
    const int entering = choose_entering(work);
    if (entering < 0 || !pivot(entering)) break;
    work += Work{rows()} * rows() / 2;
  }
  if (columns_.size() > kMostColumns) drop_dear_columns();
  return work;
}

void MasterProgram::drop_dear_columns() {
  std::vector<double> costs;
  costs.reserve(columns_.size());
  for (const Column& column : columns_)
    costs.push_back(column.route.empty() ? -HUGE_VAL : reduced_cost(column));
  for (const int index : basis_) costs[index] = -HUGE_VAL;
  Sequence kept = sorted_by(size_of(columns_), [&](int index) { return costs[index]; });
  kept.resize(
      std::max<std::size_t>(kMostColumns / 2, std::count(costs.begin(), costs.end(), -HUGE_VAL)));
  for (int& index : basis_)
    index = static_cast<int>(std::find(kept.begin(), kept.end(), index) - kept.begin());
  std::vector<Column> remaining;
  for (const int index : kept) remaining.push_back(std::move(columns_[index]));
  columns_ = std::move(remaining);
}

void MasterProgram::for_each_used(const std::function<void(const Column&, double)>& visit) const {
  for (int place = 0; place < rows(); ++place) visit(columns_[basis_[place]], values_[place]);
}

}  // namespace stagewise::detail
