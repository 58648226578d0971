#include "host/problems/ordering/components.hpp"

namespace stagewise::detail {
namespace {

/// Appends the unseen items that arcs of this sign lead to from `first`, each once all after it
/// are.
void list_reached(const Matrix& advantage, int sign, int first, std::vector<bool>& seen,
                  Sequence& list) {
  std::vector<std::pair<int, int>> path{{first, 0}};
  seen[first] = true;
  while (!path.empty()) {
    auto& [item, next] = path.back();
    while (next < advantage.rows && (seen[next] || sign * advantage(item, next) <= 0)) ++next;
    if (next < advantage.rows) {
      seen[next] = true;
      path.emplace_back(int{next}, 0);
    } else {
      list.push_back(item);
      path.pop_back();
    }
  }
}

}  // namespace

// Kosaraju's method.
std::vector<Sequence> strong_components(const Matrix& advantage) {
  std::vector<bool> seen(advantage.rows);
  Sequence finished;
  for (int item = 0; item < advantage.rows; ++item) {
    if (!seen[item]) list_reached(advantage, 1, item, seen, finished);
  }
  seen.flip();
  std::vector<Sequence> components;
  for (const int item : reversed(finished)) {
    if (seen[item]) continue;
    list_reached(advantage, -1, item, seen, components.emplace_back());
    std::ranges::sort(components.back());
  }
  return components;
}

}  // namespace stagewise::detail
