// The Steiner tree in a graph (van Hoorn's thesis, chapter 1). A tree grows from vertex 0 as in
// Prim's algorithm. The key is its vertices. It is complete, at whatever stage, once it has every
// terminal.
#include <iostream>
#include <stagewise/model.hpp>

struct SteinerTree {
  using Value = std::int32_t;
  static constexpr Value kNoEdge = 1'000'000;

  int vertices;
  int terminals;  // They are the first vertices.
  stagewise::Table<Value> weight;

  STAGEWISE_HD void tables(auto visit) { visit(weight); }

  stagewise::Shape shape() const {
    return {.item_bits = vertices, .children = vertices, .stages = vertices};
  }

  void root(auto label) const { label.add(0); }

  STAGEWISE_HD Value link(auto label, int vertex) const {
    Value lightest = kNoEdge;
    for (int other = 0; other < vertices; ++other) {
      if (label.has(other)) lightest = std::min(lightest, weight[vertex * vertices + other]);
    }
    return lightest;
  }

  STAGEWISE_HD void branch(auto label, auto& out) const {
    int unreached = 0;
    label.for_each_missing(terminals, [&](int) { ++unreached; });
    label.for_each_missing(vertices, [&](int vertex) {
      const Value edge = link(label, vertex);
      if (edge == kNoEdge) return;
      if (unreached == 1 && vertex < terminals) {
        out.finish(vertex, label[0] + edge);
      } else {
        out.child(vertex,
                  label[0] + edge);  // No weight is negative, so the weight so far is a bound.
      }
    });
  }

  STAGEWISE_HD void apply(auto label, int vertex, int /*depth*/) const {
    label[0] += link(label, vertex);
    label.add(vertex);
  }
};

int main() {
  // Three terminals, 5 apart. A hub joins them for 3 each, and a fifth vertex is of no use.
  std::vector<std::int32_t> weight(25, SteinerTree::kNoEdge);
  const std::vector<std::array<int, 3>> edges{{0, 1, 5}, {1, 2, 5}, {0, 2, 5}, {0, 3, 3},
                                              {1, 3, 3}, {2, 3, 3}, {3, 4, 1}};
  for (const auto& [from, to, length] : edges)
    weight[from * 5 + to] = weight[to * 5 + from] = length;
  const SteinerTree model{5, 3, stagewise::table(weight)};
  if (!stagewise::check_model(model)) return 1;
  const stagewise::Result result = stagewise::solve(model);
  std::cout << "weight " << result.value.value_or(0) << " on " << result.engine << '\n';
}
