#include "host/engine/cpu/bucket_filter.hpp"

#include <algorithm>
#include <bit>
#include <tuple>

#include "host/engine/cpu/sort_words.hpp"

namespace stagewise::detail {
namespace {

template <class Value>
const Value* resources_of(const Layout& layout, Word* row) {
  return RowView<Value>(row, layout)[0].values;
}

/// As much of the order within a segment as fits one integer.
template <class Value>
std::int64_t rank_of(const Value* values, int resources) {
  if (resources != 2) return resource_sum(values, resources);
  if constexpr (sizeof(Value) == 8) {
    return values[0];
  } else {
    return values[0] * (std::int64_t{1} << (8 * sizeof(Value))) +
           (values[1] - std::int64_t{kSmallest<Value>});
  }
}

}  // namespace

// Each label becomes one word for the vector sort: the bits in which sort words differ, as much of
// the rank as then fits, and its position. Only labels that tie in those bits are compared in full.
template <class Value>
void BucketFilter::sort_as(const Layout& shared_layout) {
  const Layout layout = shared_layout;
  const std::size_t count = rows.size();
  const int resources = layout.shape.resources;
  orders_.resize(count);
  entries_.resize(count);
  sorted_.resize(count);
  const Word first_word = layout.sort_word(rows[0] + 1);
  Word varying = 0;
  std::int64_t least = kLargest<std::int64_t>;
  std::int64_t most = kSmallest<std::int64_t>;
  for (std::size_t index = 0; index < count; ++index) {
    __builtin_prefetch(rows[std::min(index + 24, count - 1)]);
    const Order order{layout.sort_word(rows[index] + 1),
                      rank_of(resources_of<Value>(layout, rows[index]), resources)};
    varying |= order.word ^ first_word;
    least = std::min(least, order.rank);
    most = std::max(most, order.rank);
    orders_[index] = order;
  }

  const int index_bits = static_cast<int>(std::bit_width(count));
  const int word_bits = static_cast<int>(std::bit_width(varying));
  const int rank_bits =
      static_cast<int>(std::bit_width(static_cast<Word>(most) - static_cast<Word>(least)));
  const int word_kept = std::min(word_bits, kWordBits - index_bits);
  const int rank_kept = std::min(rank_bits, kWordBits - index_bits - word_kept);
  const Word word_mask = low_bits(word_bits);
  const Word rank_mask = low_bits(rank_kept);
  const int rank_lost = std::min(rank_bits - rank_kept, kWordBits - 1);
  for (std::size_t index = 0; index < count; ++index) {
    const Word word = (orders_[index].word & word_mask) >> (word_bits - word_kept);
    const Word rank =
        (static_cast<Word>(orders_[index].rank) - static_cast<Word>(least)) >> rank_lost;
    entries_[index] = (word << rank_kept | (rank & rank_mask)) << index_bits | index;
  }
  sort_words(entries_.data(), count);

  const Word index_mask = low_bits(index_bits);
  const auto full_order = [&](Word entry) {
    const std::size_t index = entry & index_mask;
    const Value second = resources == 2 ? resources_of<Value>(layout, rows[index])[1] : Value{0};
    return std::tuple(orders_[index].word, orders_[index].rank, second, *rows[index]);
  };
  for (std::size_t begin = 0, end = 1; begin < count; begin = end++) {
    while (end < count && (entries_[end] ^ entries_[begin]) <= index_mask) ++end;
    if (end - begin == 2) {
      if (full_order(entries_[begin + 1]) < full_order(entries_[begin]))
        std::swap(entries_[begin], entries_[begin + 1]);
    } else if (end - begin > 2) {
      std::sort(entries_.data() + begin, entries_.data() + end,
                [&](Word a, Word b) { return full_order(a) < full_order(b); });
    }
  }
  for (std::size_t index = 0; index < count; ++index) {
    sorted_[index] = rows[entries_[index] & index_mask];
  }
  rows.swap(sorted_);
}

template <class Value>
void BucketFilter::filter_as(const Layout& shared_layout, int comparisons) {
  const Layout layout = shared_layout;
  const int resources = layout.shape.resources;
  std::size_t kept = 0;
  for (std::size_t begin = 0, end = 1; begin < rows.size(); begin = end++) {
    Word* const first = rows[begin];
    while (end < rows.size() && layout.same_key(first + 1, rows[end] + 1)) ++end;
    rows[kept++] = first;
    if (resources < 2 || end - begin == 1) continue;
    if (resources == 2) {
      Value least = resources_of<Value>(layout, first)[1];
      for (std::size_t index = begin + 1; index < end; ++index) {
        const Value second = resources_of<Value>(layout, rows[index])[1];
        rows[kept] = rows[index];
        kept += second < least ? 1 : 0;
        least = std::min(least, second);
      }
    } else {
      kept += keep_pareto_front(layout, &rows[begin], end - begin, comparisons, front,
                                &rows[kept - 1]) -
              1;
    }
  }
  rows.resize(kept);
}

void BucketFilter::reduce(const Layout& layout, int bits, int comparisons) {
  if (RankedUnique::suits(layout, rows.size(), bits)) {
    ranked_.reduce(layout, bits, rows);
    if (layout.shape.resources < 2) return;
  }
  sort(layout);
  filter(layout, comparisons);
}

void BucketFilter::sort(const Layout& layout) {
  if (rows.size() < 2) return;
  with_value_type(layout.value_bytes, [&]<class Value>(Value) { sort_as<Value>(layout); });
}

void BucketFilter::filter(const Layout& layout, int comparisons) {
  with_value_type(layout.value_bytes,
                  [&]<class Value>(Value) { filter_as<Value>(layout, comparisons); });
}

}  // namespace stagewise::detail
