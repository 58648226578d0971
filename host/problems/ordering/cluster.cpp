// Clustering an array by its bond energy (Lenstra, section 14.3). The products of vertical
// neighbours depend on the order of the rows alone, and those of horizontal ones on that of the
// columns, so it is two open paths, each of the greatest total scalar product.
#include <filesystem>

#include "host/driver/checkpoint.hpp"
#include "host/driver/hardware.hpp"
#include "host/driver/strategy.hpp"
#include "host/problems/ordering/ordering.hpp"
#include "host/problems/tsp/tsp.hpp"

namespace stagewise::detail {
namespace {

std::unique_ptr<Problem> path_through_rows(const Matrix& cells) {
  Matrix bonds(cells.rows, cells.rows);
  for (int first = 0; first < cells.rows; ++first) {
    for (int second = 0; second < first; ++second) {
      bonds(first, second) = bonds(second, first) = -std::inner_product(
          &cells(first, 0), &cells(first, 0) + cells.columns, &cells(second, 0), std::int64_t{0});
    }
  }
  TourData path;
  path.distances = Distances(std::move(bonds));
  path.open = true;
  return make_tsp(std::move(path));
}

class ArrayClustering final : public Problem {
 public:
  explicit ArrayClustering(Matrix cells)
      : cells_(std::move(cells)),
        paths_{path_through_rows(cells_), path_through_rows(cells_.transposed())} {}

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

  std::int64_t ceiling() const override { return paths_[0]->ceiling() + paths_[1]->ceiling(); }
  std::string identity_bytes() const override {
    return paths_[0]->identity_bytes() + paths_[1]->identity_bytes();
  }
  Plan plan(const Request&) override {
    throw std::logic_error("clustering is planned as two paths");
  }

  bool solve_directly(Hardware& hardware, Outcome& outcome) override {
    const Settings& settings = hardware.settings();
    const Outcome rows = run_strategy(*paths_[0], settings_for(0, hardware));
    const Outcome columns = run_strategy(*paths_[1], settings_for(1, hardware));
    outcome = rows.stopped_by != StoppedBy::kNothing ? rows : columns;
    outcome.engine = rows.engine != "cpu" ? rows.engine : columns.engine;
    outcome.tally = rows.tally;
    outcome.tally.add(columns.tally);
    outcome.peak_bytes = std::max(rows.peak_bytes, columns.peak_bytes);
    outcome.bound =
        rows.bound && columns.bound ? std::optional(*rows.bound + *columns.bound) : std::nullopt;
    outcome.best.reset();
    outcome.solutions.clear();
    const std::int64_t allowed = settings.upper_bound.value_or(kInfinity);
    if (rows.best && columns.best && rows.best->value + columns.best->value <= allowed) {
      const Solution solution{rows.best->solution.sequence, columns.best->solution.sequence};
      outcome.best = {evaluate(solution), solution};
      outcome.status = outcome.bound == outcome.best->value ? Status::kOptimal : Status::kFeasible;
      outcome.milestones = {
          {hardware.machine().stop.elapsed(), outcome.best->value, outcome.bound}};
    } else {
      outcome.status = outcome.bound > allowed ? Status::kInfeasible : Status::kUnknown;
      outcome.milestones.clear();
    }
    if (settings.all_optima) combine_optima(rows, columns, settings.max_solutions, outcome);
    return true;
  }

 private:
  /// The rows get half the time and the columns the rest; each has a checkpoint folder of its own.
  static Settings settings_for(int side, const Hardware& hardware) {
    Settings settings = hardware.settings();
    if (settings.time_limit)
      settings.time_limit =
          std::max(0.0, *settings.time_limit - hardware.machine().stop.elapsed()) / (2 - side);
    if (settings.initial)
      settings.initial =
          Solution{side == 0 ? settings.initial->sequence : settings.initial->columns};
    settings.upper_bound.reset();
    if (settings.progress) {
      settings.progress = [report = settings.progress](Progress progress) {
        progress.value = progress.bound = std::nullopt;
        report(progress);
      };
    }
    const char* const folder = side == 0 ? "/rows" : "/columns";
    if (!settings.checkpoint.empty()) settings.checkpoint += folder;
    if (!settings.resume.empty()) settings.resume += folder;
    if (side == 1 &&
        !hardware.cluster().any(std::filesystem::exists(checkpoint_path(settings.resume))))
      settings.resume.clear();
    return settings;
  }

  static void combine_optima(const Outcome& rows, const Outcome& columns, std::size_t most,
                             Outcome& outcome) {
    const bool solved = outcome.status == Status::kOptimal;
    outcome.optima = solved ? rows.optima.value_or(0) * columns.optima.value_or(0) : 0;
    outcome.optima_complete = solved ? rows.optima_complete && columns.optima_complete
                                     : outcome.status == Status::kInfeasible;
    for (const Solution& row_order : rows.solutions) {
      for (const Solution& column_order : columns.solutions) {
        if (solved && outcome.solutions.size() < most)
          outcome.solutions.push_back({row_order.sequence, column_order.sequence});
      }
    }
  }

  Matrix cells_;
  std::array<std::unique_ptr<Problem>, 2> paths_;
};

}  // namespace

std::unique_ptr<Problem> make_cluster(ClusterData data) {
  long double energy = 0;
  for (const std::int64_t cell : data.cells.cells)
    energy += static_cast<long double>(cell) * static_cast<long double>(cell);
  require_representable(2 * energy, "the bond energy");
  return std::make_unique<ArrayClustering>(std::move(data.cells));
}

}  // namespace stagewise::detail
