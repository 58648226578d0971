#include <ranges>

#include "cuda/stages/device_stage.cuh"
#include "cuda/stages/selection.cuh"
#include "cuda/stages/sort_labels.cuh"

namespace stagewise::detail {
namespace {

/// Replaces the address of each stage's links by the link on the path.
__global__ void follow_links(Word* stages, Index count, std::size_t position) {
  for (Index stage = 0; stage < count; ++stage) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    stages[stage] = reinterpret_cast<const Link*>(stages[stage])[position];
    position = parent_of(stages[stage]);
  }
}

__global__ void __launch_bounds__(kBlockSize)
    renumber_links(Link* links, Index count, Index shard, Index shards) {
  for (Index index = thread_index(); index < count; index += thread_count())
    links[index] = spread_link(links[index], shard, shards);
}

/// Replaces each sort word by its position.
__global__ void __launch_bounds__(kBlockSize)
    find_positions(Layout layout, ColumnView<Word> labels, Index size, Word* words, Index count) {
  for (Index index = thread_index(); index < count; index += thread_count())
    words[index] = layout.first_from(labels, size, words[index]);
}

}  // namespace

std::vector<Link> DeviceStage::links(std::size_t begin, std::size_t end) const {
  if (links_on_host()) return {host_links_.as<Link>() + begin, host_links_.as<Link>() + end};
  std::vector<Link> links(end - begin);
  columns.device().download(links.data(), columns.links() + begin, links.size() * sizeof(Link));
  return links;
}

void DeviceStage::trace(std::vector<const Stage*>& stages, std::size_t& position,
                        std::vector<int>& moves) const {
  Device& device = columns.device();
  std::vector<Word> path;
  for (const Stage* const any : std::views::reverse(stages)) {
    const auto* const stage = dynamic_cast<const DeviceStage*>(any);
    if (stage == nullptr || stage->links_on_host() || &stage->columns.device() != &device) break;
    path.push_back(reinterpret_cast<Word>(stage->columns.links()));
  }
  DeviceArray<Word> resident;
  try {
    resident = {device, path.size()};
  } catch (const OutOfMemory&) {
    path.clear();
  }
  if (path.empty()) {
    Stage::trace(stages, position, moves);
    return;
  }
  stages.resize(stages.size() - path.size());
  device.upload(resident.data(), path.data(), path.size() * sizeof(Word));
  device.launch(follow_links, {1, 1}, resident.data(), static_cast<Index>(path.size()), position);
  device.download(path.data(), resident.data(), path.size() * sizeof(Word));
  for (const Link link : path) moves.push_back(move_of(link));
  position = parent_of(path.back());
}

Rows DeviceStage::read(std::size_t begin, std::size_t end) const {
  Rows rows(host_memory_, columns.layout(), end - begin);
  columns.read_rows(begin, end, rows.data());
  return rows;
}

void DeviceStage::copy_rows(std::size_t begin, std::size_t end, Word* rows) const {
  columns.read_rows(begin, end, rows);
}

void DeviceStage::spread_links(std::size_t shard, std::size_t shards) {
  const Device& device = columns.device();
  device.launch(renumber_links, device.grid_for(columns.size), columns.links(), columns.size,
                static_cast<Index>(shard), static_cast<Index>(shards));
}

std::vector<std::size_t> DeviceStage::positions_of(const std::vector<Word>& words) const {
  Device& device = columns.device();
  const DeviceArray<Word> resident(device, words.size());
  std::vector<std::size_t> positions(words.size());
  device.upload(resident.data(), words.data(), words.size() * sizeof(Word));
  device.launch(find_positions, device.grid_for(words.size()), columns.layout(),
                columns.view<Word>(), columns.size, resident.data(),
                static_cast<Index>(words.size()));
  device.download(positions.data(), resident.data(), words.size() * sizeof(Word));
  return positions;
}

void DeviceStage::retire() {
  if (links_on_host() || history_bytes_ > 0) return;
  Device& device = columns.device();
  if (const std::size_t bytes = columns.capacity() * sizeof(Link);
      bytes <= device.history().free()) {
    columns.drop_labels();
    device.history().take(history_bytes_ = bytes);
    return;
  }
  const Index count = columns.size;
  Buffer links(host_memory_, count * sizeof(Link));
  device.download(links.as<Link>(), columns.links(), links.bytes());
  host_links_ = std::move(links);
  columns = Columns(device, columns.layout(), 0);
  columns.size = count;
}

void DeviceStage::order_by_bound(std::size_t begin) {
  const SortedLabels sorted = sort_by_bound(columns, static_cast<Index>(begin));
  columns = columns.gather(sorted.positions.data(), columns.size);
}

std::int64_t DeviceStage::keep_best(std::size_t width) {
  const BestLabels best = select_by_bound(columns, static_cast<Index>(width));
  columns = columns.gather(best.positions.data(), static_cast<Index>(width));
  return best.least_dropped;
}

}  // namespace stagewise::detail
