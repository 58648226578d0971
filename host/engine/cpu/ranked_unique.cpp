// Compiled for each instruction set only for its population count.
#include "host/engine/cpu/ranked_unique.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/engine/cpu/ranked_unique.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace stagewise::detail::HWY_NAMESPACE {

/// Returns the number of keys.
std::size_t mark_keys(const Layout layout, int bits, const std::vector<Word*>& rows,
                      RankedUnique& memory) {
  const std::size_t count = rows.size();
  const Word mask = low_bits(bits);
  memory.marks.assign(mask / kWordBits + 1, 0);
  memory.marks_before.resize(memory.marks.size());
  memory.cells.resize(count);
  Word* const marks = memory.marks.data();
  for (std::size_t index = 0; index < count; ++index) {
    __builtin_prefetch(rows[std::min(index + 48, count - 1)]);
    memory.cells[index] = static_cast<std::uint32_t>(layout.sort_word(rows[index] + 1) & mask);
  }
  for (const std::uint32_t cell : memory.cells)
    marks[cell / kWordBits] |= Word{1} << cell % kWordBits;
  std::size_t keys = 0;
  for (std::size_t word = 0; word < memory.marks.size(); ++word) {
    memory.marks_before[word] = static_cast<std::uint32_t>(keys);
    keys += hwy::PopCount(marks[word]);
  }
  return keys;
}

HWY_INLINE std::size_t place_of(const RankedUnique& memory, std::size_t index) {
  const std::uint32_t cell = memory.cells[index];
  return memory.marks_before[cell / kWordBits] +
         hwy::PopCount(memory.marks[cell / kWordBits] & ((Word{1} << cell % kWordBits) - 1));
}

template <class Value>
void hold_contests(const Layout layout, const std::vector<Word*>& rows, RankedUnique& memory) {
  const auto merit = [&](Word* row) HWY_ATTR {
    return layout.shape.resources > 0 ? RowView<Value>(row, layout)[0][0] : Value{0};
  };
  for (std::size_t index = 0; index < rows.size(); ++index) {
    Word* const row = rows[index];
    Word*& winner = memory.winners[place_of(memory, index)];
    const bool better = merit(row) == merit(winner) ? *row < *winner : merit(row) < merit(winner);
    winner = better ? row : winner;
  }
}

template <class Value>
void thin_by_corners(const Layout layout, std::vector<Word*>& rows, RankedUnique& memory) {
  using Merit = RankedUnique::Merit;
  const auto merits = [&](Word* row) HWY_ATTR {
    const auto label = RowView<Value>(row, layout)[0];
    const auto first = static_cast<Word>(std::int64_t{label[0]} - kSmallest<Value>);
    const auto second = static_cast<Word>(std::int64_t{label[1]} - kSmallest<Value>);
    return std::array{Merit{first << 32 | second} << kWordBits | *row,
                      Merit{second << 32 | first} << kWordBits | *row};
  };
  auto* const corners = memory.corners.data();
  for (std::size_t index = 0; index < rows.size(); ++index) {
    memory.cells[index] = static_cast<std::uint32_t>(place_of(memory, index));
    auto& least = corners[memory.cells[index]];
    const auto own = merits(rows[index]);
    least = {own[0] < least[0] ? own[0] : least[0], own[1] < least[1] ? own[1] : least[1]};
  }
  const auto other_resource = [](Merit merit) {
    return static_cast<std::uint32_t>(merit >> kWordBits);
  };
  memory.winners.resize(rows.size());
  Word** const spared = memory.winners.data();
  std::size_t kept = 0;
  for (std::size_t index = 0; index < rows.size(); ++index) {
    Word* const row = spared[kept] = rows[index];
    const auto& least = corners[memory.cells[index]];
    const auto own = merits(row);
    const auto spared_by = [&](int corner) {
      return int{other_resource(own[corner]) < other_resource(least[corner])} |
             int{*row == static_cast<Link>(least[corner])};
    };
    kept += spared_by(0) & spared_by(1);
  }
  memory.winners.resize(kept);
  rows.swap(memory.winners);
}

void reduce_by_rank(const Layout& layout, int bits, std::vector<Word*>& rows,
                    RankedUnique& memory) {
  const std::size_t keys = mark_keys(layout, bits, rows, memory);
  if (layout.shape.resources == 2) {
    if (2 * keys > rows.size()) return;
    memory.corners.assign(keys, {~RankedUnique::Merit{0}, ~RankedUnique::Merit{0}});
    if (layout.value_bytes == 2) {
      thin_by_corners<std::int16_t>(layout, rows, memory);
    } else {
      thin_by_corners<std::int32_t>(layout, rows, memory);
    }
    return;
  }
  memory.winners.resize(keys);
  for (std::size_t index = 0; index < rows.size(); ++index)
    memory.winners[place_of(memory, index)] = rows[index];
  if (memory.winners.size() < rows.size()) {
    with_value_type(layout.value_bytes,
                    [&]<class Value>(Value) { hold_contests<Value>(layout, rows, memory); });
  }
  rows.swap(memory.winners);
}

}  // namespace stagewise::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stagewise::detail {

HWY_EXPORT(reduce_by_rank);

// Only a one-word key is determined by its sort word.
bool RankedUnique::suits(const Layout& layout, std::size_t count, int bits) {
  constexpr int kMostBits = 21;
  constexpr std::size_t kMostCellsForLabel = 512;
  return layout.words == 1 && layout.shape.resources <= (layout.value_bytes < 8 ? 2 : 1) &&
         bits <= kMostBits && std::size_t{1} << bits <= kMostCellsForLabel * count;
}

void RankedUnique::reduce(const Layout& layout, int bits, std::vector<Word*>& rows) {
  HWY_DYNAMIC_DISPATCH(reduce_by_rank)(layout, bits, rows, *this);
}

}  // namespace stagewise::detail
#endif
