#include "host/problems/routing/bound/master_program.hpp"

#include "host/methods/program_lines.hpp"

namespace stagewise::detail {
namespace {

constexpr int kMostColumns = 3000;

}  // namespace

void MasterProgram::add_column(double cost, LinearProgram::Entries entries, Sequence route) {
  waiting_.push_back(
      {0, LinearProgram::kUnbounded, LinearProgram::summed(std::move(entries)), cost});
  routes_.push_back(std::move(route));
}

void MasterProgram::load_waiting() { program_.add_columns(std::exchange(waiting_, {})); }

int MasterProgram::add_row(double right_side, double slack_cost,
                           const std::function<double(const Sequence&)>& coefficient) {
  load_waiting();
  const int row = program_.rows();
  // Set partitioning is very degenerate; a different tiny shift of each row keeps pivots from
  // stalling.
  right_side += 1e-5 * (1 + row * 37 % 101 / 101.0);
  LinearProgram::Line line{right_side, right_side, {}};
  for (int index = 0; index < size_of(routes_); ++index) {
    if (const double entry = coefficient(routes_[index]); entry != 0)
      line.entries.emplace_back(index, entry);
  }
  program_.add_rows({line});
  add_column(slack_cost, {{row, 1}});
  return row;
}

Work MasterProgram::optimise(const Stop& stop) {
  if (std::exchange(solved_, true) && size_of(program_.values()) > kMostColumns)
    drop_dear_columns();
  load_waiting();
  return program_.solve(stop);
}

void MasterProgram::drop_dear_columns() {
  const std::span<const double> costs = program_.reduced_costs();
  const Sequence rank = positions_in(sorted_by(size_of(costs), [&](int at) { return -costs[at]; }));
  program_.remove_columns(erase_lines(routes_, 0, [&](const Sequence& route, int column) {
    return column < size_of(rank) && rank[column] < size_of(rank) - kMostColumns / 2 &&
           !route.empty() && !program_.column_is_basic(column);
  }));
}

void MasterProgram::drop_routes(const std::function<bool(const Sequence&)>& unwanted) {
  load_waiting();
  program_.remove_columns(erase_lines(
      routes_, 0, [&](const Sequence& route, int) { return !route.empty() && unwanted(route); }));
  solved_ = false;
}

void MasterProgram::for_each_used(const std::function<void(const Sequence&, double)>& visit) const {
  const std::span<const double> values = program_.values();
  for (std::size_t index = 0; index < values.size(); ++index) {
    if (values[index] > 0 && !routes_[index].empty()) visit(routes_[index], values[index]);
  }
}

}  // namespace stagewise::detail
