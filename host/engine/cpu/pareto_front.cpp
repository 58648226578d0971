#include "host/engine/cpu/pareto_front.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/engine/cpu/pareto_front.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace stagewise::detail::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t kTiles = 4;
/// Comparisons are counted as if vectors had 64 bytes, so that the count is the same on any
/// processor.
constexpr std::size_t kCountedBytes = 64;

// Survivors are stored in blocks of four vectors for each resource.
template <class Value>
std::size_t filter_segment(const Layout& layout, Word* const* rows, std::size_t count,
                           std::size_t window, FrontMemory& front, Word** kept) {
  auto* const tiles = reinterpret_cast<Value*>(front.tiles.data());
  std::size_t comparisons = 0;
  const hn::CappedTag<Value, 32> tag;
  const std::size_t lanes = hn::Lanes(tag);
  const auto resources = static_cast<std::size_t>(layout.shape.resources);
  std::size_t survivors = 0;
  for (std::size_t index = 0; index < count; ++index) {
    const Value* values = RowView<Value>(rows[index], layout)[0].values;
    const std::size_t stored = std::min(survivors, window);
    bool dominated = false;
    comparisons += (stored * sizeof(Value) + kCountedBytes - 1) / kCountedBytes * resources;
    // Four tiles share each broadcast, and a survivor is no worse where its maximum with the label
    // is the label.
    for (std::size_t first = 0; first < stored && !dominated; first += kTiles * lanes) {
      const Value* tile = tiles + first * resources;
      const std::size_t left = stored - first;
      if (left <= lanes) {
        auto worse = hn::Not(hn::FirstN(tag, left));
        for (std::size_t resource = 0; resource < resources; ++resource) {
          worse = hn::Or(worse, hn::Gt(hn::LoadU(tag, tile + resource * kTiles * lanes),
                                       hn::Set(tag, values[resource])));
        }
        dominated = !hn::AllTrue(tag, worse);
        continue;
      }
      auto excess0 = hn::Zero(tag);
      auto excess1 = excess0;
      auto excess2 = excess0;
      auto excess3 = excess0;
      for (std::size_t resource = 0; resource < resources; ++resource, tile += kTiles * lanes) {
        const auto mine = hn::Set(tag, values[resource]);
        const auto add = [&](auto excess, std::size_t part) {
          return hn::Or(excess, hn::Xor(hn::Max(hn::LoadU(tag, tile + part * lanes), mine), mine));
        };
        excess0 = add(excess0, 0);
        excess1 = add(excess1, 1);
        excess2 = add(excess2, 2);
        excess3 = add(excess3, 3);
      }
      const auto any_within = [&](auto excess, std::size_t part) {
        const std::size_t valid = std::min(lanes, left - std::min(left, part * lanes));
        return !hn::AllFalse(tag, hn::And(hn::Eq(excess, hn::Zero(tag)), hn::FirstN(tag, valid)));
      };
      dominated = any_within(excess0, 0) || any_within(excess1, 1) || any_within(excess2, 2) ||
                  any_within(excess3, 3);
    }
    if (dominated) continue;
    if (survivors < window) {
      Value* cell = tiles + (survivors - survivors % (kTiles * lanes)) * resources +
                    survivors % (kTiles * lanes);
      for (std::size_t resource = 0; resource < resources; ++resource) {
        cell[resource * kTiles * lanes] = values[resource];
      }
    }
    kept[survivors++] = rows[index];
  }
  front.comparisons += comparisons;
  return survivors;
}

std::size_t filter_any_width(const Layout& layout, Word* const* rows, std::size_t count,
                             std::size_t window, FrontMemory& front, Word** kept) {
  if (layout.value_bytes == 2) {
    return filter_segment<std::int16_t>(layout, rows, count, window, front, kept);
  }
  if (layout.value_bytes == 4) {
    return filter_segment<std::int32_t>(layout, rows, count, window, front, kept);
  }
  return filter_segment<std::int64_t>(layout, rows, count, window, front, kept);
}

}  // namespace stagewise::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stagewise::detail {

HWY_EXPORT(filter_any_width);

std::size_t keep_pareto_front(const Layout& layout, Word* const* rows, std::size_t count,
                              int comparisons, FrontMemory& front, Word** kept) {
  const std::size_t window = comparisons > 0 ? std::min<std::size_t>(count, comparisons) : count;
  const std::size_t words =
      (window + 128) * layout.shape.resources * layout.value_bytes / sizeof(Word) + 1;
  if (front.tiles.size() < words) front.tiles.resize(words);
  return HWY_DYNAMIC_DISPATCH(filter_any_width)(layout, rows, count, window, front, kept);
}

}  // namespace stagewise::detail
#endif
