#include "host/engine/cpu/host_stage.hpp"

#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

TEST(HostStage, AStopWhileOrderingLeavesEveryLabelInPlace) {
  MemoryBudget memory(std::size_t{1} << 30);
  const Threads threads;
  const Layout layout({.item_bits = 8}, 2);
  const auto links_after_ordering = [&](const Stop& stop) {
    Random random(1);
    Rows rows(memory, layout, 200'000);
    for (std::size_t word = 0; word < rows.size * layout.row_words; ++word)
      rows.data()[word] = word % layout.row_words == 0 ? word : random.next();
    HostStage stage(layout, {memory, threads, stop}, std::move(rows));
    stage.order_by_bound(0);
    return stage.links(0, stage.size());
  };
  std::vector<Link> ordered = links_after_ordering(Stop());
  EXPECT_FALSE(std::ranges::is_sorted(ordered));
  std::ranges::sort(ordered);
  EXPECT_EQ(links_after_ordering(Stop(0, nullptr)), ordered);
}

}  // namespace
}  // namespace stagewise::detail
