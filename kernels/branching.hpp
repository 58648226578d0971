// What a model's `branch` and `bound` are given, on either engine.
#pragma once

#include <type_traits>

#include "kernels/layout.hpp"

namespace stagewise::detail {

/// What one step from a stage to the next needs to know.
struct Step {
  std::int64_t limit = kLargest<std::int64_t>;  ///< Only values up to this matter.
  int depth = 0;                                ///< Moves made by the parents.
  int expansions = 0;                           ///< Most children of a label; 0 for all.
  int comparisons = 0;                          ///< Most dominance tests for a label; 0 for all.
  bool filter = true;                           ///< Whether to sort and filter the children.
  /// If not zero, an expansion builds only so many children: the best by the model's guide.
  std::size_t width = 0;
};

template <class Value, class Cells>
struct Context {
  Value limit;    ///< Only solutions of at most this value matter.
  int depth;      ///< The moves that the label has made.
  Cells scratch;  ///< `Shape::scratch` values, with arbitrary content.
};

/// A move that survived its cheap bound.
template <class Value>
struct alignas(sizeof(Value) == 8 ? 16 : 8) Offer {
  /// Wide enough to leave no padding, which a device would read without ever writing it.
  using Half = std::conditional_t<sizeof(Value) == 8, std::uint32_t, std::uint16_t>;

  std::conditional_t<sizeof(Value) == 8, std::int64_t, std::int32_t> bound;
  Half move;
  Half member;  ///< The parent's position in its group.
};

/// Collects one call's moves: children from the front of `offers`, complete solutions from the
/// back.
template <class Value, class Cells, class Offers>
struct Branches : Context<Value, Cells> {
  Offers offers;
  int capacity;
  int expansions;
  Value inherited = kSmallest<Value>;  ///< The parent's bound also holds for its children.
  int children = 0;
  int finishes = 0;
  bool dropped = false;     ///< A child was lost to the limit on expansions.
  bool overflowed = false;  ///< The model offered more than `Shape::children` moves.

  /// Offers a move, with a lower bound on every solution that follows from it.
  STAGEWISE_HD void child(int move, std::int64_t bound = kSmallest<Value>, int member = 0) {
    if (bound > this->limit) return;
    const Offer<Value> offer = make(move, bound < inherited ? inherited : bound, member);
    if (children == expansions) {
      replace_worst(offer);
    } else if (has_room()) {
      offers[children++] = offer;
    }
  }

  /// Offers a move that completes a solution of exactly this value.
  STAGEWISE_HD void finish(int move, std::int64_t value, int member = 0) {
    if (value <= this->limit && has_room())
      offers[capacity - ++finishes] = make(move, value, member);
  }

 private:
  STAGEWISE_HD static Offer<Value> make(int move, std::int64_t bound, int member) {
    return {static_cast<Value>(bound), static_cast<std::uint16_t>(move),
            static_cast<std::uint16_t>(member)};
  }

  STAGEWISE_HD bool has_room() {
    if (children + finishes < capacity) return true;
    overflowed = true;
    return false;
  }

  STAGEWISE_HD void replace_worst(const Offer<Value>& offer) {
    dropped = true;
    int worst = 0;
    for (int index = 1; index < children; ++index) {
      if (offers[index].bound >= offers[worst].bound) worst = index;
    }
    if (offer.bound >= offers[worst].bound) return;
    for (int index = worst + 1; index < children; ++index) offers[index - 1] = offers[index];
    offers[children - 1] = offer;
  }
};

/// Neighbouring labels of a stage that share a set and differ in their tags.
template <class View>
struct Group {
  View stage;
  std::size_t first;
  int size;

  STAGEWISE_HD auto operator[](int member) const { return stage[first + member]; }
};

/// A model that branches on whole groups, to do once what depends on the set alone.
template <class Model>
concept Grouped = Model::kGrouped;

/// A model with a costly bound, which runs after the filter and may rewrite the payload.
template <class Model>
concept Bounded = requires(const Model model, RowView<typename Model::Value> rows,
                           Context<typename Model::Value, typename Model::Value*> context) {
  model.bound(rows[0], context);
};

/// Groups are only formed in a filtered stage, and only when each label may keep all its children.
STAGEWISE_HD constexpr bool forms_groups(const Step& step) {
  return step.filter && step.expansions == 0;
}

/// The group that starts at `first` and ends by `end`.
template <class View>
STAGEWISE_HD inline Group<View> group_at(const Layout& layout, const View& stage, std::size_t first,
                                         std::size_t end) {
  std::size_t last = first + 1;
  while (last < end && layout.same_set(stage[first].key, stage[last].key)) ++last;
  return {stage, first, static_cast<int>(last - first)};
}

/// Asks the model for the moves of one label, or of one group.
template <class Model, class View, class Cells, class Offers>
STAGEWISE_HD auto branch_group(const Model& model, const Layout& layout, const Step& step,
                               const Group<View>& group, Cells scratch, Offers offers) {
  using Value = typename Model::Value;
  Branches<Value, Cells, Offers> out{{saturate<Value>(step.limit), step.depth, scratch},
                                     offers,
                                     layout.shape.children,
                                     step.expansions > 0 ? step.expansions : -1};
  out.inherited = group[0].bound();
  if constexpr (Grouped<Model>) {
    for (int member = 1; member < group.size; ++member) {
      out.inherited = std::min(out.inherited, group[member].bound());
    }
    if (out.inherited <= out.limit) model.branch(group, out);
  } else if (out.inherited <= out.limit) {
    model.branch(group[0], out);
  }
  return out;
}

/// Raises a child's bound by the model's costly one.
template <class Model, class LabelView, class Cells>
STAGEWISE_HD void tighten(const Model& model, const Step& step, const LabelView& label,
                          Cells scratch) {
  using Value = typename Model::Value;
  const Context<Value, Cells> context{saturate<Value>(step.limit), step.depth + 1, scratch};
  const auto bound = saturate<Value>(model.bound(label, context));
  if (bound > label.bound()) label.bound() = bound;
}

}  // namespace stagewise::detail
