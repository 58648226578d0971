#include "kernels/models/ordering/linear_ordering.hpp"

#include "host/api/user_model.hpp"
#include "host/problems/ordering/ordering.hpp"
#include "host/support/bytes.hpp"
#include "host/support/random.hpp"

namespace stagewise::detail {
namespace {

class LinearOrderingProblem final : public Problem {
 public:
  explicit LinearOrderingProblem(Matrix weights)
      : weights_(std::move(weights)), size_(weights_.rows), advantage_(size_, size_) {
    for (int row = 0; row < size_; ++row) {
      for (int column = 0; column < row; ++column) {
        advantage_(column, row) =
            -(advantage_(row, column) = weights_(row, column) - weights_(column, row));
        most_ += std::max(weights_(row, column), weights_(column, row));
        least_ += std::min(weights_(row, column), weights_(column, row));
      }
    }
  }

  std::int64_t evaluate(const Solution& solution) const override {
    require_permutation(solution.sequence, size_, "item");
    std::int64_t total = 0;
    for (int first = 0; first < size_; ++first) {
      for (int second = first + 1; second < size_; ++second)
        total += weights_(solution.sequence[first], solution.sequence[second]);
    }
    return -total;
  }

  std::int64_t ceiling() const override { return -least_; }
  Work first_effort() const override {
    return std::min(Work{size_} * size_ * 5000, 500 * kMillisecond);
  }
  std::string identity_bytes() const override { return "lop" + to_bytes(weights_.cells); }

  /// Moves one item at a time to its best place, and now and then to any place.
  std::optional<Solution> improve(Effort effort) const override {
    Random random(effort.seed);
    Sequence order = effort.start != nullptr ? effort.start->sequence : identity(size_);
    Found best{evaluate({order}), {order}};
    for (std::int64_t value = best.value;
         best.value > effort.bound && effort.spend(4 * Work{size_} + 40);) {
      const int from = random.below(size_);
      const int forced =
          random.below(10 * static_cast<std::size_t>(size_)) == 0 ? random.below(size_) : -1;
      std::pair<std::int64_t, int> choice{0, from};
      for (const int way : {-1, 1}) {
        std::int64_t loss = 0;
        for (int to = from + way; to >= 0 && to < size_; to += way) {
          loss += way * advantage_(order[from], order[to]);
          if (forced < 0 ? loss <= choice.first : to == forced) choice = {loss, to};
        }
      }
      relocate(order, from, choice.second);
      value += choice.first;
      if (value < best.value) best = {value, {order}};
    }
    return best.solution;
  }

  Plan plan(const Request& request) override {
    if (size_ > kMaxItems) return beyond_search(size_, "items", -most_);
    Numbers totals(size_);
    for (int row = 0; row < size_; ++row)
      totals[row] = std::reduce(&advantage_(row, 0), &advantage_(row, 0) + size_);
    return {{with_narrowest_value<std::int32_t>(
                2 * (std::abs(most_) + std::abs(least_)),
                [&]<class Value>(Value) {
                  TableStore tables;
                  const LinearOrdering<Value> model{
                      size_, tables.keep_as<Value>(advantage_.cells), tables.keep_as<Value>(totals),
                      static_cast<Value>(most_), request.mode != Mode::kPlain};
                  explain_model<LinearOrdering<Value>>();
                  Formulation formulation = user_formulation(model, tables);
                  formulation.parent_cost = Work{size_} * size_;
                  return formulation;
                })},
            -most_,
            0,
            {}};
  }

 private:
  Matrix weights_;
  int size_;
  Matrix advantage_;
  std::int64_t most_ = 0;
  std::int64_t least_ = 0;
};

}  // namespace

std::unique_ptr<Problem> make_linear_ordering(LinearOrderingData data) {
  require_representable(4 * absolute_sum(data.weights.cells), "the total weight");
  return std::make_unique<LinearOrderingProblem>(std::move(data.weights));
}

}  // namespace stagewise::detail
