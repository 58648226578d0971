#include "host/engine/shards/spread_stage.hpp"

#include <numeric>

namespace stagewise::detail {

SpreadStage::SpreadStage(const Shards& its_shards, const Layout& layout, MemoryBudget& memory,
                         const std::function<std::unique_ptr<Stage>(std::size_t)>& make)
    : shards(its_shards), parts(shards.locals()), layout_(layout), memory_(memory) {
  least_bound = kLargest<std::int64_t>;
  for (const auto& [size, bound] : shards.ask([&](std::size_t local) {
         parts[local] = make(local);
         return std::pair(parts[local]->size(), parts[local]->least_bound);
       })) {
    sizes.push_back(size);
    least_bound = std::min(least_bound, bound);
  }
}

std::size_t SpreadStage::index_in(std::size_t shard, std::size_t position) const {
  return std::min(sizes[shard], (position + sizes.size() - 1 - shard) / sizes.size());
}

std::size_t SpreadStage::label_count() const { return std::reduce(sizes.begin(), sizes.end()); }

std::vector<Link> SpreadStage::links(std::size_t begin, std::size_t end) const {
  const auto shares = shards.ask([&](std::size_t local) {
    const std::size_t shard = shards.shard_of(local);
    return parts[local]->links(index_in(shard, begin), index_in(shard, end));
  });
  std::vector<Link> links(end - begin, kNoLink);
  for (std::size_t offset = 0; offset < links.size(); ++offset) {
    const auto& share = shares[(begin + offset) % sizes.size()];
    if (offset / sizes.size() < share.size()) links[offset] = share[offset / sizes.size()];
  }
  return links;
}

Rows SpreadStage::read(std::size_t begin, std::size_t end) const {
  Rows rows(memory_, layout_, end - begin);
  rows.size = 0;
  for (std::size_t local = 0; local < parts.size(); ++local) {
    const std::size_t first = index_in(shards.shard_of(local), begin);
    const std::size_t last = index_in(shards.shard_of(local), end);
    parts[local]->copy_rows(first, last, rows.data() + rows.size * layout_.row_words);
    rows.size += last - first;
  }
  return rows;
}

void SpreadStage::retire() {
  shards.run([&](std::size_t local) { parts[local]->retire(); });
}

void SpreadStage::order_by_bound(std::size_t begin) {
  shards.run([&](std::size_t local) {
    const std::size_t first = index_in(shards.shard_of(local), begin);
    if (first < parts[local]->size()) parts[local]->order_by_bound(first);
  });
}

std::int64_t SpreadStage::keep_best(std::size_t width) {
  const std::size_t share = (width + sizes.size() - 1) / sizes.size();
  const std::vector<std::int64_t> dropped = shards.ask([&](std::size_t local) {
    return parts[local]->size() > share ? parts[local]->keep_best(share) : kLargest<std::int64_t>;
  });
  for (std::size_t& size : sizes) size = std::min(size, share);
  return std::ranges::min(dropped);
}

}  // namespace stagewise::detail
