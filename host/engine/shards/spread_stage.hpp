#pragma once

#include <optional>

#include "host/engine/engine.hpp"
#include "host/engine/shards/shards.hpp"

namespace stagewise::detail {

/// A stage in shards. Position p is label p / n of shard p % n, so any range of positions gives
/// every shard the same amount of work. All ranks must call its functions together, but for `read`.
class SpreadStage final : public Stage {
 public:
  /// `make(local)` returns each of this rank's parts.
  SpreadStage(const Shards& its_shards, const Layout& layout, MemoryBudget& memory,
              const std::function<std::unique_ptr<Stage>(std::size_t)>& make);

  /// The labels of a shard that lie before `position`.
  std::size_t index_in(std::size_t shard, std::size_t position) const;

  std::size_t size() const override { return std::ranges::max(sizes) * sizes.size(); }
  std::size_t label_count() const override;
  std::vector<Link> links(std::size_t begin, std::size_t end) const override;

  /// Only this rank's labels, shard by shard.
  Rows read(std::size_t begin, std::size_t end) const override;

  void retire() override;
  void order_by_bound(std::size_t begin) override;

  /// Each shard keeps an equal part of the width.
  std::int64_t keep_best(std::size_t width) override;

  const Shards shards;
  std::vector<std::unique_ptr<Stage>> parts;  ///< By local shard.
  std::vector<std::size_t> sizes;             ///< By shard.
  std::optional<bool> on_devices;             ///< False if all parts are on hosts; empty if mixed.

 private:
  Layout layout_;
  MemoryBudget& memory_;
};

}  // namespace stagewise::detail
