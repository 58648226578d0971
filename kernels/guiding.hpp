// A beam ranks a guided model's moves before their children are built.
#pragma once

#include <cstring>

#include "kernels/branching.hpp"

namespace stagewise::detail {

/// A model whose `guide(label, move, bound, depth)` rates a move; lower is better. It decides only
/// which children a beam keeps, so it need not be a bound. A model whose moves share that work may
/// have a `branch` of its own for `Sifting` instead, which calls `rated_child`.
template <class Model>
concept Guided =
    !Grouped<Model> &&
    (Model::kRatesChildren || requires(const Model model, RowView<typename Model::Value> rows) {
      model.guide(rows[0], 0, typename Model::Value{}, 0);
    });

inline constexpr Word kLastRank = ~Word{0};

/// A child that a beam may keep.
struct alignas(16) Pick {
  Word rank;  ///< The move's guide above its link, so that no two are equal.
  std::int64_t bound;
};

/// One pass over every `stride`-th parent of a range, for the moves up to a rank.
struct Sieve {
  std::size_t begin;
  std::size_t end;
  std::size_t stride = 1;
  Word threshold = kLastRank;
  int link_bits = kMoveBits + bits_for(end - 1);

  STAGEWISE_HD std::size_t count() const { return (end - begin + stride - 1) / stride; }
  STAGEWISE_HD std::size_t parent(std::size_t number) const { return begin + number * stride; }
  STAGEWISE_HD Link link_of(Word rank) const { return rank & low_bits(link_bits); }

  /// Past 65,536 parents the link takes the guide's lowest bits.
  STAGEWISE_HD Word rank(float guide, Link link) const {
    std::uint32_t bits = 0;
    memcpy(&bits, &guide, sizeof(bits));
    bits ^= (bits >> 31) != 0 ? ~0U : 1U << 31;
    return (Word{bits} << 32 & ~low_bits(link_bits)) | link;
  }

  /// No move whose guide is a larger integer than this passes. For guides below 2^60.
  STAGEWISE_HD std::int64_t largest_guide() const {
    constexpr std::int64_t kAny = std::int64_t{1} << 61;
    if (threshold >= rank(static_cast<float>(kAny), 0)) return kAny;
    // The next number up also covers the integers that were rounded down.
    auto bits = static_cast<std::uint32_t>((threshold | low_bits(link_bits)) >> 32) + 1;
    bits ^= (bits >> 31) != 0 ? 1U << 31 : ~0U;
    float guide = 0;
    memcpy(&guide, &bits, sizeof(guide));
    return static_cast<std::int64_t>(guide);
  }
};

/// Stands in for `Branches`, and hands on the moves that pass a sieve.
template <class Model, class LabelView, class Cells, class Sink>
struct Sifting : Context<typename Model::Value, Cells> {
  using Value = typename Model::Value;

  const Model& model;
  const LabelView& label;
  const Sieve& sieve;
  std::size_t parent;
  Sink& sink;
  int offers = 0;

  STAGEWISE_HD void child(int move, std::int64_t bound = kSmallest<Value>) {
    if (bound > this->limit) return;
    const Value own = bound < label.bound() ? label.bound() : static_cast<Value>(bound);
    rated_child(move, own, static_cast<float>(model.guide(label, move, own, this->depth)));
  }

  /// The bound must lie from the parent's to the limit.
  STAGEWISE_HD void rated_child(int move, Value bound, float guide) {
    ++offers;
    const Word rank = sieve.rank(guide, make_link(parent, move));
    if (rank <= sieve.threshold) sink.pick({rank, bound});
  }

  STAGEWISE_HD void finish(int move, std::int64_t value) {
    if (value > this->limit) return;
    ++offers;
    sink.finish(value, make_link(parent, move));
  }
};

/// Passes one label's moves through the sieve. Returns whether they kept to `Shape::children`.
template <class Model, class View, class Cells, class Sink>
STAGEWISE_HD bool sift_label(const Model& model, const Layout& layout, const Step& step,
                             const Sieve& sieve, const View& parents, std::size_t parent,
                             Cells scratch, Sink& sink) {
  const auto label = parents[parent];
  Sifting<Model, decltype(label), Cells, Sink> out{
      {saturate<typename Model::Value>(step.limit), step.depth, scratch},
      model,
      label,
      sieve,
      parent,
      sink};
  if (label.bound() <= out.limit) model.branch(label, out);
  return out.offers <= layout.shape.children;
}

/// Ranks labels that have been built, by their bounds and then their positions. Bounds that span
/// too many bits for one word lose their lowest ones.
struct BoundRanks {
  std::int64_t least;
  int index_bits;
  int lost_bits;

  BoundRanks(std::int64_t least_bound, int span_bits, std::size_t labels)
      : least(least_bound),
        index_bits(bits_for(labels)),
        lost_bits(std::max(0, span_bits + index_bits - kWordBits)) {}

  STAGEWISE_HD Word operator()(std::int64_t bound, std::size_t index) const {
    return (static_cast<Word>(bound) - static_cast<Word>(least)) >> lost_bits << index_bits | index;
  }
};

}  // namespace stagewise::detail
