// Linear assignment (van Hoorn's thesis, chapter 1). Stage d gives worker d a task. The key is the
// set of tasks taken, and the cheapest way to take a set dominates the others.
#include <iostream>
#include <stagewise/model.hpp>

struct Assignment {
  using Value = std::int32_t;

  int size;
  stagewise::Table<Value> cost;       // One row for each worker.
  stagewise::Table<float> mean_cost;  // Of each task.

  STAGEWISE_HD void tables(auto visit) { visit(cost, mean_cost); }

  stagewise::Shape shape() const { return {.item_bits = size, .children = size, .stages = size}; }

  STAGEWISE_HD void branch(auto label, auto& out) const {
    label.for_each_missing(size, [&](int task) {
      if (out.depth == size - 1) {
        out.finish(task, label[0] + cost[out.depth * size + task]);
      } else {
        out.child(task);
      }
    });
  }

  STAGEWISE_HD void apply(auto label, int task, int worker) const {
    label.add(task);
    label[0] += cost[worker * size + task];
  }

  // Each free task costs at least what its cheapest remaining worker asks.
  STAGEWISE_HD Value bound(auto label, auto context) const {
    Value total = label[0];
    label.for_each_missing(size, [&](int task) {
      Value cheapest = cost[context.depth * size + task];
      for (int worker = context.depth; worker < size; ++worker)
        cheapest = std::min(cheapest, cost[worker * size + task]);
      total += cheapest;
    });
    return total;
  }

  // A beam expects each task that a move leaves to cost its mean.
  STAGEWISE_HD float guide(auto label, int task, Value /*bound*/, int worker) const {
    float total = static_cast<float>(label[0] + cost[worker * size + task]) - mean_cost[task];
    label.for_each_missing(size, [&](int left) { total += mean_cost[left]; });
    return total;
  }
};

int main() {
  const std::vector<std::int32_t> cost{16, 3, 2, 13, 9, 6, 7, 12, 5, 10, 11, 8, 4, 15, 14, 1};
  std::vector<float> mean_cost(4);
  for (std::size_t cell = 0; cell < cost.size(); ++cell)
    mean_cost[cell % 4] += static_cast<float>(cost[cell]) / 4;
  const Assignment model{4, stagewise::table(cost), stagewise::table(mean_cost)};
  if (!stagewise::check_model(model)) return 1;
  const stagewise::Result result = stagewise::solve(model);
  std::cout << "cost " << result.value.value_or(0) << " on " << result.engine << '\n';
}
