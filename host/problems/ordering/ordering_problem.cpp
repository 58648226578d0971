#include "host/problems/ordering/ordering_problem.hpp"

#include <bit>

#include "host/problems/groups_in_turn.hpp"
#include "host/problems/ordering/components.hpp"
#include "host/problems/ordering/cycle_packing.hpp"
#include "host/support/bytes.hpp"
#include "host/support/random.hpp"
#include "kernels/models/ordering/linear_ordering.hpp"

namespace stagewise::detail {
namespace {

class LinearOrderingProblem final : public Problem {
 public:
  explicit LinearOrderingProblem(Matrix weights)
      : Problem({}, {}),
        weights_(std::move(weights)),
        size_(weights_.rows),
        advantage_(size_, size_) {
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
  Work first_run_work() const override {
    return std::min(Work{size_} * size_ * 5000, 500 * kMillionUnits);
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

  // What both ways round of a pair are worth is an offset.
  std::optional<Rescaling> rescaling() const override {
    const Units unit = common_unit(advantage_.cells);
    if (unit.factor == 1) return std::nullopt;
    Matrix own = advantage_;
    for (std::int64_t& weight : own.cells) weight = std::max<std::int64_t>(weight, 0) / unit.factor;
    return Rescaling{
        std::make_unique<LinearOrderingProblem>(std::move(own)), {unit.factor, -least_}, {}};
  }

  std::optional<Parts> parts() override {
    const GroupsInTurn groups(strong_components(advantage_));
    std::optional<Parts> parts = groups.shortcut([this](const Sequence& items) {
      Matrix own(size_of(items), size_of(items));
      for (int row = 0; row < own.rows; ++row) {
        for (int column = 0; column < own.rows; ++column)
          own(row, column) = weights_(items[row], items[column]);
      }
      return std::make_unique<LinearOrderingProblem>(std::move(own));
    });
    if (!parts) return parts;
    Sequence earlier;
    for (const Sequence& items : groups.parts()) {
      for (const int first : earlier) {
        for (const int second : items) parts->offset -= weights_(first, second);
      }
      earlier.insert(earlier.end(), items.begin(), items.end());
    }
    return parts;
  }

  std::int64_t first_bound(const HostContext& /*host*/) override { return -most_; }

  Plan plan(const Request& request) override {
    Plan plan{.obstacle = too_many_to_search(size_, "items")};
    plan.add_root_bound(-most_);
    if (!add_tables(plan, kBytesForEntry * advantage_.cells.size(), request)) return plan;
    const bool plain = request.mode == Mode::kPlain;
    if (!plain) pack_cycles(request, plan);
    if (plan.bound > request.limit) return plan;
    plan.work += tabulate(plain ? 1 : block_items_for(request));
    plan.bytes += least_loss_.size() * kBytesForEntry;
    // Once one block holds most of the items, the cycles add little to a label's bound.
    const bool useful = cycles_ && !plain && 5 * block_items_ < 4 * size_;
    const CyclePacking* const cycles = useful ? &*cycles_ : nullptr;
    plan.formulations = {with_narrowest_value<std::int32_t>(
        2 * (std::abs(most_) + std::abs(least_)) + (cycles != nullptr ? sum_of(cycles->losses) : 0),
        [&]<class Value>(Value) { return formulate<Value>(request.mode, cycles); })};
    return plan;
  }

 private:
  static constexpr std::size_t kBytesForEntry = 24;  ///< With the copies that searches hold.
  static constexpr std::size_t kProgramBytesForPair = 1000;

  /// An easy search is over before the linear programme could pay.
  void pack_cycles(const Request& request, Plan& plan) {
    if (request.budget < Work{20} * size_ * size_ * size_) return;
    if (!fits_beside_search(kProgramBytesForPair * advantage_.cells.size(),
                            request.host.memory.limit())) {
      plan.weakened.push_back({"cycles", Weakening::kReplaced});
      return;
    }
    if (!cycles_) cycles_.emplace(advantage_);
    const std::int64_t top = std::max(
        request.limit, request.incumbent != nullptr ? request.incumbent->value - 1 : request.limit);
    plan.work = cycles_->tighten(top + most_, 2 * request.budget, request.host.stop);
    plan.add_root_bound(cycles_->least_loss() - most_);
    plan.bytes += cycles_->bytes();
  }

  template <class Value>
  Formulation formulate(Mode mode, const CyclePacking* cycles) const {
    Numbers totals(size_);
    for (int row = 0; row < size_; ++row)
      totals[row] = std::reduce(&advantage_(row, 0), &advantage_(row, 0) + size_);
    TableStore tables;
    const LinearOrdering<Value> model{
        size_,
        tables.keep_as<Value>(advantage_.cells),
        tables.keep_as<Value>(totals),
        static_cast<Value>(most_),
        mode != Mode::kPlain,
        mode == Mode::kBounded,
        block_items_,
        tables.keep_as<Value>(least_loss_),
        cycles != nullptr ? tables.keep(cycles->items) : Table<Word>{},
        cycles != nullptr ? tables.keep_as<Value>(cycles->losses) : Table<Value>{},
        cycles != nullptr ? cycles->unit_bits : 0};
    Formulation formulation =
        make_formulation(model.selective ? "ordering" : "model", model, tables);
    formulation.parent_cost = Work{size_} * size_ + 12 * static_cast<Work>(model.cycle_loss.size);
    return formulation;
  }

  std::size_t table_size(int block_items) const {
    const int full = (size_ - 1) / block_items;
    return (static_cast<std::size_t>(full) << block_items) +
           (std::size_t{1} << (size_ - full * block_items));
  }
  Work table_cost(int block_items) const {
    return static_cast<Work>(table_size(block_items)) * block_items;
  }

  /// Blocks grow with the budget, but never to the whole set, which is the stages' job.
  int block_items_for(const Request& request) const {
    const std::size_t most =
        std::min(std::size_t{5} << 20, request.host.memory.limit() / 8 / kBytesForEntry);
    int items = 1;
    while (items + 2 < size_ && table_size(items + 1) <= most &&
           table_cost(items + 1) <= 2 * request.budget)
      ++items;
    return items;
  }

  /// The least loss of a set is that of its best first item against the others, plus theirs.
  Work tabulate(int block_items) {
    if (std::exchange(block_items_, block_items) == block_items) return 0;
    least_loss_.assign(table_size(block_items), 0);
    for (int first = 0; first < size_; first += block_items) {
      const int items = std::min(block_items, size_ - first);
      const int half = items / 2;
      const Matrix low = losses_against(first, items, first, half);
      const Matrix high = losses_against(first, items, first + half, items - half);
      std::int64_t* const least =
          &least_loss_[static_cast<std::size_t>(first / block_items) << block_items];
      for (int set = 1; set < 1 << items; ++set) {
        std::int64_t best = kInfinity;
        for (unsigned left = set; left != 0; left &= left - 1) {
          const int item = std::countr_zero(left);
          best = std::min(best, least[set ^ 1 << item] + low(set & (low.rows - 1), item) +
                                    high(set >> half, item));
        }
        least[set] = best;
      }
    }
    return table_cost(block_items);
  }

  /// For each subset of `others` items from `first_other` on, what each of `items` from `first` on
  /// loses by coming before it.
  Matrix losses_against(int first, int items, int first_other, int others) const {
    Matrix losses(1 << others, items);
    for (int set = 1; set < losses.rows; ++set) {
      const int other = first_other + std::countr_zero(static_cast<unsigned>(set));
      for (int item = 0; item < items; ++item) {
        losses(set, item) = losses(set & (set - 1), item) -
                            std::min<std::int64_t>(0, advantage_(first + item, other));
      }
    }
    return losses;
  }

  Matrix weights_;
  int size_;
  Matrix advantage_;
  std::int64_t most_ = 0;
  std::int64_t least_ = 0;
  int block_items_ = 0;
  Numbers least_loss_;
  std::optional<CyclePacking> cycles_;
};

}  // namespace

std::unique_ptr<Problem> make_linear_ordering(LinearOrderingData data) {
  require_representable(4 * absolute_sum(data.weights.cells), "the total weight");
  return std::make_unique<LinearOrderingProblem>(std::move(data.weights));
}

}  // namespace stagewise::detail
