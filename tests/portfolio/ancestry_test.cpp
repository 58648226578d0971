#include "host/search/ancestry.hpp"

#include <set>

#include "host/engine/cpu/host_stage.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

using Stages = std::vector<std::unique_ptr<Stage>>;

/// For each label of the last stage, its moves. `visited` gets each depth and position on the way.
std::vector<Sequence> paths_of(const Stages& stages,
                               std::set<std::pair<int, std::size_t>>& visited) {
  std::vector<Sequence> paths(stages.back()->size());
  for (std::size_t label = 0; label < paths.size(); ++label) {
    std::size_t position = label;
    for (int depth = size_of(stages); depth-- > 0;) {
      visited.emplace(depth, position);
      const Link link = stages[depth]->link(position);
      paths[label].push_back(move_of(link));
      position = parent_of(link);
    }
  }
  return paths;
}

TEST(Ancestry, PruningKeepsEveryPathAndNothingElse) {
  for_each_seed(24, [](Random& random, int seed) {
    MemoryBudget memory(std::size_t{1} << 30);
    const Threads threads;
    const Stop stop;
    const Layout layout({.item_bits = 8}, 2);
    Stages stages;
    for (int depth = 0; depth < 2 + seed % 6; ++depth) {
      const int most = seed % 4 == 3 && depth == 1 ? 200'000 : 300;
      Rows rows(memory, layout, depth == 0 ? 1 : 1 + random.below(most));
      for (std::size_t index = 0; index < rows.size; ++index) {
        rows.data()[index * layout.row_words] =
            depth == 0 ? 0 : make_link(random.below(stages.back()->size()), random.below(1000));
      }
      stages.push_back(
          std::make_unique<HostStage>(layout, HostContext{memory, threads, stop}, std::move(rows)));
    }
    std::set<std::pair<int, std::size_t>> needed;
    const std::vector<Sequence> before = paths_of(stages, needed);
    std::vector<std::unique_ptr<Stage>*> finished;
    for (auto& stage : stages) finished.push_back(&stage);
    prune_history(finished, memory);

    std::size_t links = 0;
    for (const auto& stage : stages) links += stage->size();
    EXPECT_EQ(links, needed.size());
    EXPECT_EQ(paths_of(stages, needed), before);
  });
}

}  // namespace
}  // namespace stagewise::detail
