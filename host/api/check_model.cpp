// Exhaustive search gives every label's best completion. A bound must not be above it, and a label
// must not dominate one whose best completion is better than its own.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "host/api/stepper.hpp"
#include "host/api/user_model.hpp"
#include "host/support/errors.hpp"

namespace stagewise::detail {
namespace {

constexpr std::size_t kMostCheckedLabels = 5'000'000;

/// Far enough above the limit that a wrong bound is seen before it prunes. A propagation may count
/// up to it, round a cycle.
std::int64_t loosened(std::int64_t limit) {
  return 16 * std::min(std::abs(limit), kInfinity / 32) + 1000;
}

class ModelChecker {
 public:
  ModelChecker(const Formulation& formulation, std::int64_t limit)
      : formulation_(formulation),
        limit_(limit),
        layout_(formulation.layout),
        stepper_(formulation, loosened(limit)) {}

  std::string run() {
    Stepper::Row root = stepper_.root();
    explore(root);
    for (auto segment = segments_.begin(); fault_.empty() && segment != segments_.end(); ++segment)
      check_dominance(segment->second);
    return fault_;
  }

 private:
  struct Witness {
    Sequence moves;
    Found best;  ///< The moves of this solution run from the root.
  };

  /// For each vector of resources: the label with the best completion, and the one with the worst.
  using Segment = std::map<Numbers, std::pair<Witness, Witness>>;

  static std::string describe(const Found& best) {
    if (best.value == kInfinity) return "cannot be completed";
    return fmt::format("can be completed to [{}], of value {}",
                       fmt::join(best.solution.sequence, ", "), best.value);
  }

  Found explore(Stepper::Row& label) {
    const int depth = size_of(path_);
    if (++labels_ > kMostCheckedLabels)
      throw InputError(
          "check_model searches exhaustively and needs a smaller instance: this one has over 5 "
          "million labels");
    if (depth >= layout_.shape.stages) throw std::logic_error(kTooManyStages);
    // Whatever was claimed must not prune what is to be compared with it.
    with_value_type(layout_.value_bytes, [&]<class Value>(Value) {
      RowView<Value>(label.data(), layout_)[0].bound() = kSmallest<Value>;
    });
    Stepper::Successors next = stepper_.expand(label, depth);
    Found best{kInfinity, {}};
    for (const Finish& finish : next.finishes) {
      if (finish.value >= best.value) continue;
      best = {finish.value, {path_}};
      best.solution.sequence.push_back(move_of(finish.link));
    }
    for (Stepper::Row& child : next.children) {
      path_.push_back(move_of(child[0]));
      const std::int64_t cheap = bound_of(layout_, child.data());
      stepper_.tighten(child, depth);
      const std::int64_t costly = bound_of(layout_, child.data());
      const Found below = explore(child);
      if (below.value < std::min(costly, kInfinity) && below.value <= limit_ && fault_.empty()) {
        fault_ = fmt::format("the bound {} after the moves [{}] is {}, but that label {}",
                             cheap > below.value ? "given to `child`" : "from `bound`",
                             fmt::join(path_, ", "), cheap > below.value ? cheap : costly,
                             describe(below));
      }
      if (formulation_.dominance) remember(child, below);
      if (below.value < best.value) best = below;
      path_.pop_back();
    }
    return best;
  }

  void remember(Stepper::Row& label, const Found& best) {
    Stepper::Row key(label.begin(), label.begin() + 1 + layout_.words);
    key[0] = path_.size();
    const Numbers resources = with_value_type(layout_.value_bytes, [&]<class Value>(Value) {
      const Value* values = RowView<Value>(label.data(), layout_)[0].values;
      return Numbers(values, values + layout_.shape.resources);
    });
    const Witness witness{path_, best};
    auto& [strongest, weakest] =
        segments_[key].try_emplace(resources, witness, witness).first->second;
    if (best.value < strongest.best.value) strongest = witness;
    if (best.value > weakest.best.value) weakest = witness;
  }

  void check_dominance(const Segment& segment) {
    for (const auto& [lower, kept] : segment) {
      for (auto other = segment.find(lower); other != segment.end(); ++other) {
        const Witness& keeper = kept.second;
        const Witness& dropped = other->second.first;
        if (keeper.best.value <= dropped.best.value ||
            !std::equal(lower.begin(), lower.end(), other->first.begin(), std::less_equal()))
          continue;
        fault_ = fmt::format(
            "the label after the moves [{}], with resources [{}], dominates the one after [{}], "
            "with the same key and resources [{}]. "
            "But the first at best {}, and the second {}",
            fmt::join(keeper.moves, ", "), fmt::join(lower, ", "), fmt::join(dropped.moves, ", "),
            fmt::join(other->first, ", "), describe(keeper.best), describe(dropped.best));
        return;
      }
    }
  }

  const Formulation& formulation_;
  std::int64_t limit_;
  Layout layout_;
  Stepper stepper_;
  Sequence path_;
  std::map<Stepper::Row, Segment> segments_;  ///< By depth and key.
  std::size_t labels_ = 0;
  std::string fault_;
};

}  // namespace

std::string find_counter_example(const Formulation& formulation, std::int64_t limit) {
  return ModelChecker(formulation, limit).run();
}

bool report_counter_example(const Formulation& formulation) {
  const std::string fault = find_counter_example(formulation);
  if (!fault.empty()) fmt::print(stderr, "check_model: {}.\n", fault);
  return fault.empty();
}

}  // namespace stagewise::detail
