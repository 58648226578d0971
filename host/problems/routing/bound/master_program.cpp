#include "host/problems/routing/bound/master_program.hpp"

namespace stagewise::detail {
namespace {

constexpr std::size_t kMostColumns = 3000;

}  // namespace

void MasterProgram::load_waiting() {
  std::vector<LinearProgram::Line> lines;
  for (Column& column : waiting_) {
    lines.push_back({0, LinearProgram::kUnbounded, LinearProgram::summed(std::move(column.entries)),
                     column.cost});
    columns_.push_back({column.cost, {}, std::move(column.route)});
  }
  waiting_.clear();
  program_.add_columns(lines);
}

int MasterProgram::add_row(double right_side, double slack_cost,
                           const std::function<double(const Column&)>& coefficient) {
  load_waiting();
  const int row = program_.rows();
  // Set partitioning is very degenerate; a different tiny shift of each row keeps pivots from
  // stalling.
  right_side += 1e-5 * (1 + row * 37 % 101 / 101.0);
  LinearProgram::Line line{right_side, right_side, {}};
  for (int index = 0; index < size_of(columns_); ++index) {
    if (const double entry = coefficient(columns_[index]); entry != 0)
      line.entries.emplace_back(index, entry);
  }
  program_.add_rows({line});
  add_column({slack_cost, {{row, 1}}, {}});
  return row;
}

Work MasterProgram::optimise(const Stop& stop) {
  if (std::exchange(solved_, true) && program_.values().size() > kMostColumns) drop_dear_columns();
  load_waiting();
  return program_.solve(stop);
}

void MasterProgram::drop_dear_columns() {
  const std::span<const double> costs = program_.reduced_costs();
  Sequence dear = sorted_by(size_of(costs), [&](int index) { return -costs[index]; });
  dear.resize(costs.size() - kMostColumns / 2);
  std::erase_if(dear, [&](int index) {
    return columns_[index].route.empty() || program_.column_is_basic(index);
  });
  drop(std::move(dear));
}

void MasterProgram::drop_routes(const std::function<bool(const Sequence&)>& unwanted) {
  load_waiting();
  Sequence columns = identity(size_of(columns_));
  std::erase_if(columns, [&](int index) {
    return columns_[index].route.empty() || !unwanted(columns_[index].route);
  });
  drop(std::move(columns));
  solved_ = false;
}

void MasterProgram::drop(Sequence columns) {
  std::ranges::sort(columns);
  program_.remove_columns(columns);
  std::vector<Column> kept;
  for (int index = 0; index < size_of(columns_); ++index) {
    if (!std::ranges::binary_search(columns, index)) kept.push_back(std::move(columns_[index]));
  }
  columns_ = std::move(kept);
}

void MasterProgram::for_each_used(const std::function<void(const Column&, double)>& visit) const {
  const std::span<const double> values = program_.values();
  for (std::size_t index = 0; index < values.size(); ++index) {
    if (values[index] > 0) visit(columns_[index], values[index]);
  }
}

}  // namespace stagewise::detail
