#include "host/problems/qap/qap_problem.hpp"

#include <fmt/format.h>

#include "host/problems/qap/swap_annealing.hpp"
#include "host/support/bytes.hpp"
#include "kernels/models/qap/quadratic_assignment.hpp"

namespace stagewise::detail {
namespace {

/// One label's bound is cubic in the size; past this it alone would outlast a time limit.
constexpr int kMostSearchedFacilities = 128;

class QuadraticAssignmentProblem final : public Problem {
 public:
  QuadraticAssignmentProblem(QuadraticAssignmentData data, std::int64_t magnitude)
      : Problem({}, {}), data_(std::move(data)), size_(data_.flow.rows), magnitude_(magnitude) {}

  std::int64_t evaluate(const Solution& solution) const override {
    require_permutation(solution.sequence, size_, "location");
    std::int64_t total = 0;
    for (int first = 0; first < size_; ++first) {
      for (int second = 0; second < size_; ++second)
        total += data_.flow(first, second) *
                 data_.distance(solution.sequence[first], solution.sequence[second]);
    }
    return total;
  }

  std::int64_t ceiling() const override { return magnitude_; }
  Work first_run_work() const override {
    return std::min(Work{size_} * size_ * size_ * 5000, 500 * kMillionUnits);
  }
  std::string identity_bytes() const override {
    return "qap" + to_bytes(data_.flow.cells, data_.distance.cells);
  }

  std::optional<Rescaling> rescaling() const override {
    QuadraticAssignmentData own = data_;
    Units values;
    for (Matrix* matrix : {&own.flow, &own.distance}) {
      const Units unit = common_unit(matrix->cells);
      matrix->cells = unit.down(matrix->cells);
      values.factor *= unit.factor;
    }
    if (values.factor == 1) return std::nullopt;
    return Rescaling{make_quadratic_assignment(std::move(own)), values, {}};
  }

  std::optional<Solution> improve(Effort effort) const override {
    const Solution start = effort.start != nullptr ? *effort.start : Solution{identity(size_)};
    return SwapAnnealer(data_, {evaluate(start), start}, effort.seed).run(effort);
  }

  Plan plan(const Request& request) override {
    // The smallest scalar product of all flows with all distances.
    Numbers flows = data_.flow.cells;
    Numbers distances = data_.distance.cells;
    std::sort(flows.begin(), flows.end());
    std::sort(distances.begin(), distances.end());
    Plan plan;
    plan.add_root_bound(
        std::inner_product(flows.begin(), flows.end(), distances.rbegin(), std::int64_t{0}));
    if (size_ > kMostSearchedFacilities) {
      plan.obstacle = fmt::format(
          "the exact search handles {} facilities at most, so this is the heuristic's solution "
          "with the root bound",
          kMostSearchedFacilities);
      return plan;
    }
    // The matrices can trade roles, which inverts the assignment.
    plan.formulations = {formulate(false, request.mode)};
    if (request.mode == Mode::kBounded) plan.formulations.push_back(formulate(true, request.mode));
    return plan;
  }

 private:
  /// Facilities with much flow, and most of all with those before them, fix the most cost early.
  Sequence placement_order(const Matrix& flow) const {
    std::vector<double> pull(size_);
    const auto tie = [&](int a, int b) {
      return static_cast<double>(std::abs(flow(a, b)) + std::abs(flow(b, a)));
    };
    for (int cell = 0; cell < size_ * size_; ++cell)
      pull[cell / size_] += tie(cell / size_, cell % size_) / 2;
    Sequence order;
    while (size_of(order) < size_) {
      const int next = order.emplace_back(
          static_cast<int>(std::max_element(pull.begin(), pull.end()) - pull.begin()));
      for (int other = 0; other < size_; ++other) pull[other] += tie(next, other);
      pull[next] = -HUGE_VAL;
    }
    return order;
  }

  std::vector<std::uint8_t> others_by(const Matrix& matrix, int sign) const {
    std::vector<std::uint8_t> rows;
    for (int row = 0; row < size_; ++row) {
      for (const int other :
           sorted_by(size_, [&](int column) { return sign * matrix(row, column); })) {
        if (other != row) rows.push_back(static_cast<std::uint8_t>(other));
      }
    }
    return rows;
  }

  Formulation formulate(bool inverse, Mode mode) const {
    const Matrix& given = inverse ? data_.distance : data_.flow;
    const Matrix& distance = inverse ? data_.flow : data_.distance;
    const Sequence order = placement_order(given);
    Matrix flow(size_, size_);
    for (int cell = 0; cell < size_ * size_; ++cell)
      flow.cells[cell] = given(order[cell / size_], order[cell % size_]);
    Formulation formulation =
        with_narrowest_value<std::int32_t>(8 * magnitude_ + size_, [&]<class Value>(Value) {
          TableStore tables;
          const QuadraticAssignment<Value> model{size_,
                                                 tables.keep_as<Value>(flow.cells),
                                                 tables.keep_as<Value>(distance.cells),
                                                 tables.keep(others_by(flow, -1)),
                                                 tables.keep(others_by(distance, 1)),
                                                 mode != Mode::kPlain};
          return make_formulation(inverse ? "by-location" : "by-facility", model, tables);
        });
    formulation.filter = formulation.dominance = QuadraticAssignment<std::int32_t>::kDominance;
    formulation.parent_cost = 2 * Work{size_} * size_ * size_;
    formulation.decode = [order, inverse](const Sequence& moves) {
      Solution solution{moves};
      for (std::size_t depth = 0; depth < moves.size(); ++depth)
        solution.sequence[inverse ? moves[depth] : order[depth]] =
            inverse ? order[depth] : moves[depth];
      return solution;
    };
    return formulation;
  }

  QuadraticAssignmentData data_;
  int size_;
  std::int64_t magnitude_;
};

}  // namespace

std::unique_ptr<Problem> make_quadratic_assignment(QuadraticAssignmentData data) {
  const auto longest = [](const Matrix& matrix) {
    const auto [least, most] = std::minmax_element(matrix.cells.begin(), matrix.cells.end());
    return static_cast<long double>(std::max({-*least, *most, std::int64_t{1}}));
  };
  const long double magnitude = std::max(absolute_sum(data.flow.cells) * longest(data.distance),
                                         absolute_sum(data.distance.cells) * longest(data.flow));
  require_representable(8 * magnitude, "the total cost");
  return std::make_unique<QuadraticAssignmentProblem>(std::move(data),
                                                      static_cast<std::int64_t>(magnitude));
}

}  // namespace stagewise::detail
