// How labels lie in memory (rows on the host, columns on a device), and the order of a stage.
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

/// Where a label came from: its parent's position in the previous stage, then its move.
using Link = std::uint64_t;

inline constexpr int kMoveBits = 16;

STAGEWISE_HD constexpr Link make_link(std::size_t parent, int move) {
  return static_cast<Link>(parent) << kMoveBits | static_cast<Link>(move);
}
STAGEWISE_HD constexpr std::size_t parent_of(Link link) { return link >> kMoveBits; }
STAGEWISE_HD constexpr int move_of(Link link) { return static_cast<int>(link & 0xffff); }

/// A link to a label of one shard, as a link to its position in the whole stage.
STAGEWISE_HD constexpr Link spread_link(Link link, std::size_t shard, std::size_t shards) {
  return make_link(parent_of(link) * shards + shard, move_of(link));
}

struct Layout {
  Shape shape;
  int value_bytes = 0;
  int words = 0;      ///< In a key.
  int values = 0;     ///< The bound, the resources and the payload.
  int row_words = 0;  ///< The link, the key and the values, padded.

  Layout() = default;
  Layout(const Shape& label_shape, int bytes)
      : shape(label_shape),
        value_bytes(bytes),
        words(std::max(1, words_for(shape.item_bits + (shape.tag_bits > 0 ? kMaxTagBits : 0)))),
        values(1 + shape.resources + shape.payload),
        row_words(1 + words + words_for(values * bytes * 8)),
        item_mask_(low_bits(shape.item_bits)),
        multiplier_(kOdd >> (kWordBits - std::clamp(shape.item_bits, 1, int{kWordBits})) | 1) {}

  STAGEWISE_HD std::size_t row_bytes() const { return sizeof(Word) * row_words; }
  STAGEWISE_HD std::uint32_t tile_words() const {
    return kTileLabels * words + kTileLabels * value_bytes / sizeof(Word) * values;
  }

  /// The significant bits of `sort_word`.
  STAGEWISE_HD int sort_bits() const {
    return words == 1 ? shape.item_bits + shape.tag_bits : kWordBits;
  }

  /// Word `word` of a key without its tag.
  template <class Words>
  STAGEWISE_HD Word set_word(const Words& key, int word) const {
    const bool tagged = shape.tag_bits > 0 && word == words - 1;
    return tagged ? key[word] & low_bits(kWordBits - kMaxTagBits) : key[word];
  }

  /// Stages are sorted by this word: a scramble of the set, then the tag. Its top bits are evenly
  /// spread, so they also name a label's bucket or shard. For one-word keys it is a bijection; for
  /// wider ones it is a hash, and equality is always decided on the whole key.
  template <class Words>
  [[gnu::always_inline]] STAGEWISE_HD Word sort_word(const Words& key) const {
    const Word tag = shape.tag_bits > 0 ? key[words - 1] >> (kWordBits - kMaxTagBits) : 0;
    if (words == 1) return (key[0] * multiplier_ & item_mask_) << shape.tag_bits | tag;
    Word hash = 0;
    for (int word = 0; word < words; ++word) {
      hash = (hash ^ set_word(key, word)) * kOdd;
      hash = (hash ^ hash >> 32) * kOdd;
      hash ^= hash >> 29;
    }
    return (hash & ~low_bits(shape.tag_bits)) | tag;
  }

  /// The first of `count` sorted labels whose sort word is at least `word`.
  template <class View>
  STAGEWISE_HD std::size_t first_from(const View& labels, std::size_t count, Word word) const {
    std::size_t low = 0;
    while (low < count) {
      const std::size_t middle = low + (count - low) / 2;
      if (sort_word(labels[middle].key) < word) {
        low = middle + 1;
      } else {
        count = middle;
      }
    }
    return low;
  }

  template <class A, class B>
  STAGEWISE_HD bool same_key(const A& first, const B& second) const {
    for (int word = 0; word < words; ++word) {
      if (first[word] != second[word]) return false;
    }
    return true;
  }

  template <class A, class B>
  STAGEWISE_HD bool same_set(const A& first, const B& second) const {
    for (int word = 0; word < words; ++word) {
      if (set_word(first, word) != set_word(second, word)) return false;
    }
    return true;
  }

 private:
  static constexpr Word kOdd = 0x9e3779b97f4a7c15ULL;

  Word item_mask_ = 0;
  Word multiplier_ = 1;
};

/// Orders a segment of three or more resources: a label that dominates another has a smaller sum
/// or is its equal. A sum that wraps can only keep a dominated label, never drop a needed one.
template <class Values>
STAGEWISE_HD std::int64_t resource_sum(const Values& values, int resources) {
  Word sum = 0;
  for (int resource = 0; resource < resources; ++resource) {
    sum += static_cast<Word>(values[resource]);
  }
  return static_cast<std::int64_t>(sum);
}

template <class Value>
struct RowView {
  Word* base;
  int row_words;
  int words;

  RowView(Word* rows, const Layout& layout)
      : base(rows), row_words(layout.row_words), words(layout.words) {}

  STAGEWISE_HD Word* row(std::size_t index) const { return base + index * row_words; }
  STAGEWISE_HD Link& link(std::size_t index) const { return *row(index); }
  STAGEWISE_HD Label<Value, Word*, Value*> operator[](std::size_t index) const {
    Word* key = row(index) + 1;
    return {key, reinterpret_cast<Value*>(key + words) + 1, words};
  }
};

/// Each tile holds its labels' key words and then their values.
template <class Value>
struct ColumnView {
  Link* links;
  Word* tiles;
  std::uint32_t tile_words;
  int words;

  STAGEWISE_HD Link& link(std::uint32_t index) const { return links[index]; }
  STAGEWISE_HD Label<Value, Strided<Word>, Strided<Value>> operator[](std::uint32_t index) const {
    Word* const tile = tiles + std::size_t{index / kTileLabels} * tile_words;
    const std::uint32_t lane = index % kTileLabels;
    return {{tile + lane},
            {reinterpret_cast<Value*>(tile + words * kTileLabels) + (kTileLabels + lane)},
            words};
  }
};

/// Copies the key, the resources and the payload.
template <class From, class To>
STAGEWISE_HD void copy_state(const Layout& layout, const From& from, const To& to) {
  for (int word = 0; word < layout.words; ++word) to.key[word] = from.key[word];
  for (int value = 0; value + 1 < layout.values; ++value) to[value] = from[value];
}

/// Calls `visit(Value{})` with the signed integer type of `bytes` bytes.
template <class Visit>
decltype(auto) with_value_type(int bytes, Visit&& visit) {
  if (bytes == 2) return visit(std::int16_t{});
  if (bytes == 4) return visit(std::int32_t{});
  return visit(std::int64_t{});
}

template <class Value>
STAGEWISE_HD constexpr Value saturate(std::int64_t value) {
  if (value > kLargest<Value>) return kLargest<Value>;
  return value < kSmallest<Value> ? kSmallest<Value> : static_cast<Value>(value);
}

}  // namespace stagewise::detail
