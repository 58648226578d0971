#include "host/engine/cpu/host_stage.hpp"

#include <algorithm>

#include "host/engine/cpu/nth_word.hpp"
#include "host/engine/cpu/sort_words.hpp"
#include "kernels/guiding.hpp"

namespace stagewise::detail {
namespace {

constexpr std::size_t kGrain = 1 << 16;

}  // namespace

std::vector<Link> HostStage::links(std::size_t begin, std::size_t end) const {
  std::vector<Link> links(end - begin);
  for (std::size_t index = begin; index < end; ++index) links[index - begin] = *row(index);
  return links;
}

Rows HostStage::read(std::size_t begin, std::size_t end) const {
  Rows copy(host_.memory, layout_, end - begin);
  copy_rows(begin, end, copy.data());
  return copy;
}

void HostStage::copy_rows(std::size_t begin, std::size_t end, Word* rows) const {
  if (end > begin) std::memcpy(rows, row(begin), (end - begin) * layout_.row_bytes());
}

void HostStage::spread_links(std::size_t shard, std::size_t shards) {
  host_.threads.run_pieces(0, size(), kGrain, [&](std::size_t begin, std::size_t end, int) {
    for (std::size_t index = begin; index < end; ++index)
      *row(index) = spread_link(*row(index), shard, shards);
  });
}

std::vector<std::size_t> HostStage::positions_of(const std::vector<Word>& words) const {
  std::vector<std::size_t> positions(words.size());
  std::ranges::transform(words, positions.begin(), [&](Word word) {
    return layout_.first_from(RowView<Word>(row(0), layout_), size(), word);
  });
  return positions;
}

void HostStage::retire() {
  if (stride_ == 1) return;
  Buffer links(host_.memory, size() * sizeof(Link));
  host_.threads.run_pieces(0, size(), kGrain, [&](std::size_t begin, std::size_t end, int) {
    for (std::size_t index = begin; index < end; ++index) links.as<Link>()[index] = *row(index);
  });
  rows_.buffer = std::move(links);
  stride_ = 1;
}

/// A word for each label from `begin` on, which orders them by bound and then by position.
Buffer HostStage::ranks(std::size_t begin) const {
  const std::size_t count = size() - begin;
  Buffer buffer(host_.memory, count * sizeof(Word));
  auto* const words = buffer.as<Word>();
  std::int64_t least = kLargest<std::int64_t>;
  std::int64_t most = kSmallest<std::int64_t>;
  for (std::size_t index = 0; index < count; ++index) {
    const std::int64_t bound = bound_of(layout_, row(begin + index));
    least = std::min(least, bound);
    most = std::max(most, bound);
    words[index] = static_cast<Word>(bound);
  }
  const BoundRanks rank(least, bits_for(static_cast<Word>(most) - static_cast<Word>(least)),
                        size());
  for (std::size_t index = 0; index < count; ++index)
    words[index] = rank(static_cast<std::int64_t>(words[index]), begin + index);
  return buffer;
}

void HostStage::order_by_bound(std::size_t begin) {
  const Buffer order = ranks(begin);
  sort_words(order.as<Word>(), size() - begin);
  const Word position = low_bits(bits_for(size()));
  Rows ordered(host_.memory, layout_, size());
  host_.threads.run_pieces(0, size(), kGrain, [&](std::size_t first, std::size_t end, int) {
    if (host_.stop.requested()) return;
    for (std::size_t index = first; index < end; ++index) {
      const std::size_t source = index < begin ? index : order.as<Word>()[index - begin] & position;
      copy_row(ordered.data() + index * stride_, row(source), layout_.row_words);
    }
  });
  if (!host_.stop.requested()) rows_ = std::move(ordered);
}

std::int64_t HostStage::keep_best(std::size_t width) {
  const Buffer buffer = ranks(0);
  const auto rank = [words = buffer.as<Word>()](std::size_t index) { return words[index]; };
  const Word first_dropped = nth_word(size(), width, rank);
  std::int64_t least_dropped = kLargest<std::int64_t>;
  Rows kept(host_.memory, layout_, width);
  for (std::size_t index = 0, place = 0; index < size(); ++index) {
    if (rank(index) < first_dropped) {
      copy_row(kept.data() + place++ * stride_, row(index), layout_.row_words);
    } else {
      least_dropped = std::min(least_dropped, bound_of(layout_, row(index)));
    }
  }
  rows_ = std::move(kept);
  return least_dropped;
}

}  // namespace stagewise::detail
