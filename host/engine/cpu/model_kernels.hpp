// The only CPU code that depends on a model: loops over rows that call it.
#pragma once

#include <span>

#include "host/engine/engine.hpp"
#include "kernels/guiding.hpp"
#include "kernels/ratings.hpp"

namespace stagewise::detail {

/// One thread's share of an expansion. It ends at `end`, or where the children might not fit.
/// Both buffers have `Rows::kSlack` to spare.
struct ExpandTask {
  Layout layout;
  Step step;
  Word* parents;
  std::size_t next;
  std::size_t end;
  Word* children;
  std::size_t capacity;
  std::size_t written;
  void* scratch;
  void* offers;
  Yield* yield;
  std::int64_t least_bound;
};

/// One thread's share of a sieve's pass. Picks are appended in the order in which they are offered.
struct SiftTask {
  Layout layout;
  Step step;
  Sieve sieve;
  Word* parents;
  void* scratch;
  std::vector<Pick>& picks;
  Yield& yield;

  // In a user's CUDA file, nvcc compiles the callers of these for the device too.
  STAGEWISE_HD void pick([[maybe_unused]] const Pick& passed) const {
#ifndef __CUDA_ARCH__
    picks.push_back(passed);
#endif
  }

  STAGEWISE_HD void finish([[maybe_unused]] std::int64_t value, [[maybe_unused]] Link link) const {
#ifndef __CUDA_ARCH__
    yield.finishes.push_back({value, link});
#endif
  }
};

class CpuKernels {
 public:
  virtual ~CpuKernels() = default;

  /// A copy with ratings of its own, for one thread. Null if the model has none.
  virtual std::unique_ptr<const CpuKernels> learner() const = 0;

  /// Fills a zeroed row with the root.
  virtual void root(const Layout& layout, Word* row) const = 0;
  /// Makes one move on a row, in place.
  virtual void apply(const Layout& layout, Word* row, int move, int depth) const = 0;
  virtual void expand(ExpandTask& task) const = 0;
  virtual void sift(SiftTask& task) const = 0;
  /// Builds the children of picks that hold their links. Returns their least bound.
  virtual std::int64_t build(const Layout& layout, int depth, Word* parents,
                             std::span<const Pick> picks, Word* children) const = 0;
  virtual bool has_costly_bound() const = 0;
  virtual void tighten(const Layout& layout, const Step& step, Word* rows, std::size_t count,
                       void* scratch) const = 0;
  virtual void join(const Directory<RowView<std::int64_t>>& directory, std::size_t begin,
                    std::size_t end, Meeting& best) const = 0;
};

template <class Model, class Value = typename Model::Value>
[[gnu::always_inline]] inline void build_row(const Model& model, const RowView<Value>& parents,
                                             Link link, std::int64_t bound, int depth,
                                             const RowView<Value>& children, std::size_t place) {
  copy_row(children.row(place), parents.row(parent_of(link)), parents.row_words);
  children.link(place) = link;
  model.apply(children[place], move_of(link), depth);
  children[place].bound() = static_cast<Value>(bound);
}

template <class Model>
[[gnu::always_inline]] inline void expand_rows(const Model& shared_model, ExpandTask& task) {
  using Value = typename Model::Value;
  // Local copies cannot alias the rows being written, so they stay in registers.
  const Model model = shared_model;
  const Layout layout = task.layout;
  const Step step = task.step;
  const RowView<Value> parents(task.parents, layout);
  const RowView<Value> children(task.children, layout);
  auto* const offers = static_cast<Offer<Value>*>(task.offers);
  const std::size_t end = task.end;
  const std::size_t last_start = task.capacity - layout.shape.children;
  std::size_t next = task.next;
  std::size_t written = task.written;
  Value least = kLargest<Value>;
  while (next < end && written <= last_start) {
    const auto group = Grouped<Model> && forms_groups(step) ? group_at(layout, parents, next, end)
                                                            : Group{parents, next, 1};
    const auto out =
        branch_group(model, layout, step, group, static_cast<Value*>(task.scratch), offers);
    for (int index = 0; index < out.children; ++index, ++written) {
      const Offer<Value> offer = offers[index];
      const std::size_t parent = Grouped<Model> ? next + offer.member : next;
      build_row(model, parents, make_link(parent, offer.move), offer.bound, step.depth, children,
                written);
      least = std::min<Value>(least, offer.bound);
    }
    for (int index = 1; index <= out.finishes; ++index) {
      const Offer<Value> offer = offers[out.capacity - index];
      task.yield->finishes.push_back({offer.bound, make_link(next + offer.member, offer.move)});
    }
    if (out.dropped) task.yield->dropped = true;
    if (out.overflowed) task.yield->overflowed = true;
    next += group.size;
  }
  if (written > task.written) task.least_bound = std::min<std::int64_t>(task.least_bound, least);
  task.next = next;
  task.written = written;
}

template <class Model>
class CpuModel final : public CpuKernels {
 public:
  using Value = typename Model::Value;
  /// A vectorised form of the expansion, which must give the same children.
  using Batch = void (*)(const Model&, ExpandTask&);
  /// A model's own vectorised form of a sieve's pass.
  using SiftBatch = void (*)(const Model&, SiftTask&);

  explicit CpuModel(const Model& model, Batch batch = nullptr, SiftBatch sift_batch = nullptr)
      : model_(model), batch_(batch), sift_batch_(sift_batch) {}

  const Model& model() const { return model_; }

  std::unique_ptr<const CpuKernels> learner() const override {
    if constexpr (Rated<Model>) {
      auto copy = std::make_unique<CpuModel>(model_, batch_, sift_batch_);
      copy->ratings_.resize(model_.rating_count());
      copy->model_.ratings = {copy->ratings_.data()};
      return copy;
    } else {
      return nullptr;
    }
  }

  void root(const Layout& layout, Word* row) const override {
    const auto label = RowView<Value>(row, layout)[0];
    if constexpr (requires { model_.root(label); }) model_.root(label);
    label.bound() = kSmallest<Value>;
  }

  void apply(const Layout& layout, Word* row, int move, int depth) const override {
    model_.apply(RowView<Value>(row, layout)[0], move, depth);
  }

  void expand(ExpandTask& task) const override {
    if (batch_ != nullptr) {
      batch_(model_, task);
    } else {
      expand_rows(model_, task);
    }
  }

  void sift([[maybe_unused]] SiftTask& task) const override {
    if constexpr (Guided<Model>) {
      if (sift_batch_ != nullptr) {
        sift_batch_(model_, task);
        return;
      }
      const Model model = model_;
      const RowView<Value> parents(task.parents, task.layout);
      for (std::size_t number = 0; number < task.sieve.count(); ++number) {
        task.yield.overflowed |=
            !sift_label(model, task.layout, task.step, task.sieve, parents,
                        task.sieve.parent(number), static_cast<Value*>(task.scratch), task);
      }
    }
  }

  std::int64_t build(const Layout& layout, int depth, Word* parents, std::span<const Pick> picks,
                     Word* children) const override {
    std::int64_t least = kLargest<std::int64_t>;
    if constexpr (Guided<Model>) {
      const Model model = model_;
      const RowView<Value> from(parents, layout);
      const RowView<Value> to(children, layout);
      for (std::size_t index = 0; index < picks.size(); ++index) {
        build_row(model, from, picks[index].rank, picks[index].bound, depth, to, index);
        least = std::min(least, picks[index].bound);
      }
    }
    return least;
  }

  bool has_costly_bound() const override {
    if constexpr (requires { model_.has_bound(); }) return model_.has_bound();
    return Bounded<Model>;
  }

  void tighten(const Layout& layout, const Step& step, Word* rows, std::size_t count,
               void* scratch) const override {
    if constexpr (Bounded<Model>) {
      if (!has_costly_bound()) return;
      const RowView<Value> labels(rows, layout);
      for (std::size_t index = 0; index < count; ++index) {
        detail::tighten(model_, step, labels[index], static_cast<Value*>(scratch));
      }
    }
  }

  [[gnu::flatten]] void join(const Directory<RowView<std::int64_t>>& keys, std::size_t begin,
                             std::size_t end, Meeting& best) const override {
    if constexpr (Joinable<Model>) {
      const Directory<RowView<Value>> directory{keys.layout,
                                                {keys.stage.base, keys.layout},
                                                keys.size,
                                                keys.first_with,
                                                keys.prefix_bits};
      const Model model = model_;
      Meeting mine = best;
      for (std::size_t index = begin; index < end;) index += meet_at(model, directory, index, mine);
      best = mine;
    }
  }

 private:
  Model model_;
  Batch batch_;
  SiftBatch sift_batch_;
  std::vector<Rating> ratings_;
};

}  // namespace stagewise::detail
