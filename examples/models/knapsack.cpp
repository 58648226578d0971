// The 0-1 knapsack (van Hoorn's thesis, chapter 1). Stage d decides on item d. There is no key: a
// lighter and more valuable packing dominates any other.
#include <iostream>
#include <stagewise/model.hpp>

struct Knapsack {
  using Value = std::int32_t;
  enum : std::uint8_t { kLoss, kWeight };  // Models minimise, so the profit is negated.

  int items;
  Value capacity;
  stagewise::Table<Value> weight, profit;

  STAGEWISE_HD void tables(auto visit) { visit(weight, profit); }

  stagewise::Shape shape() const { return {.resources = 2, .children = 2, .stages = items}; }

  STAGEWISE_HD void branch(auto label, auto& out) const {
    for (int take = 0; take <= 1; ++take) {
      if (label[kWeight] + take * weight[out.depth] > capacity) continue;
      if (out.depth == items - 1) {
        out.finish(take, label[kLoss] - take * profit[out.depth]);
      } else {
        out.child(take);
      }
    }
  }

  STAGEWISE_HD void apply(auto label, int take, int depth) const {
    label[kLoss] -= take * profit[depth];
    label[kWeight] += take * weight[depth];
  }
};

int main() {
  const std::vector<std::int32_t> weight{1, 5, 2, 3};
  const std::vector<std::int32_t> profit{11, 20, 14, 17};
  const Knapsack model{4, 6, stagewise::table(weight), stagewise::table(profit)};
  if (!stagewise::check_model(model)) return 1;
  const stagewise::Result result = stagewise::solve(model);
  std::cout << "profit " << -result.value.value_or(0) << " on " << result.engine << '\n';
}
