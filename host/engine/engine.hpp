// What a `Worker` asks of an engine. One step is
//   begin → (expand | reduce)* → finish,
// and builds the next stage in a batch that the engine owns.
#pragma once

#include <memory>
#include <stdexcept>
#include <vector>

#include "host/engine/rows.hpp"
#include "host/support/stop.hpp"
#include "host/support/threads.hpp"
#include "kernels/joining.hpp"

namespace stagewise::detail {

/// What every engine of one solve shares.
struct HostContext {
  MemoryBudget& memory;
  const Threads& threads;
  const Stop& stop;
};

inline constexpr Link kNoLink = ~Link{0};

/// The labels after the same number of moves, or a slice of them, wherever an engine keeps them.
class Stage {
 public:
  virtual ~Stage() = default;

  /// The number of positions. Only a stage spread over shards has positions without a label.
  virtual std::size_t size() const = 0;
  virtual std::size_t label_count() const { return size(); }

  /// `kNoLink` stands for a position without a label.
  virtual std::vector<Link> links(std::size_t begin, std::size_t end) const = 0;
  Link link(std::size_t index) const { return links(index, index + 1).front(); }

  /// Follows the links back from `position` in this stage, the last of `stages`, through as many of
  /// them as it can at once. It removes those, and appends their moves, the latest first.
  virtual void trace(std::vector<const Stage*>& stages, std::size_t& position,
                     std::vector<int>& moves) const {
    const Link last = link(position);
    moves.push_back(move_of(last));
    position = parent_of(last);
    stages.pop_back();
  }

  virtual Rows read(std::size_t begin, std::size_t end) const = 0;

  /// All the labels. The stage may be empty afterwards.
  virtual Rows take_rows() { return read(0, size()); }

  /// Frees all but the links, which stay to rebuild solutions.
  virtual void retire() = 0;

  /// Puts the labels from `begin` on in rising order of their bounds; ties keep their order.
  /// A stop may leave them as they were.
  virtual void order_by_bound(std::size_t begin) = 0;

  /// Keeps the `width` labels of least bound, in their order. Returns the least bound dropped.
  virtual std::int64_t keep_best(std::size_t width) = 0;

  // The next three are for a stage that may be one shard of a larger one.

  /// As `read`, to host memory that the caller has.
  virtual void copy_rows(std::size_t /*begin*/, std::size_t /*end*/, Word* /*rows*/) const {
    refuse_to_be_a_shard();
  }

  /// Replaces each link by its `spread_link`.
  virtual void spread_links(std::size_t /*shard*/, std::size_t /*shards*/) {
    refuse_to_be_a_shard();
  }

  /// For each sort word, the first label that has at least that. The stage must be sorted.
  virtual std::vector<std::size_t> positions_of(const std::vector<Word>& /*words*/) const {
    refuse_to_be_a_shard();
  }

  /// No label here has a smaller bound.
  std::int64_t least_bound = kSmallest<std::int64_t>;

 private:
  [[noreturn]] static void refuse_to_be_a_shard() {
    throw std::logic_error("this stage cannot be a shard");
  }
};

struct Finish {
  std::int64_t value;
  Link link;

  auto operator<=>(const Finish&) const = default;
};

/// What expansion produced besides the children.
struct Yield {
  std::vector<Finish> finishes;  ///< In no particular order.
  bool dropped = false;          ///< The step's width, or its limit on expansions, cost a child.
  bool overflowed = false;       ///< The model broke its own `Shape::children`.

  void absorb(const Yield& other) {
    finishes.insert(finishes.end(), other.finishes.begin(), other.finishes.end());
    dropped |= other.dropped;
    overflowed |= other.overflowed;
  }
};

class Engine {
 public:
  virtual ~Engine() = default;

  virtual bool holds(const Stage& stage) const = 0;
  virtual std::unique_ptr<Stage> adopt(Rows rows) = 0;

  /// Moves a stage to where this engine can expand it.
  virtual void bring(std::unique_ptr<Stage>& stage) {
    if (holds(*stage)) return;
    const std::int64_t least_bound = stage->least_bound;
    stage = adopt(stage->read(0, stage->size()));
    stage->least_bound = least_bound;
  }

  /// The most children that a batch could hold if it had all the free memory.
  virtual std::size_t room() const = 0;

  /// Starts an empty batch that will hold about `expected` children at most.
  virtual void begin(const Step& step, std::size_t expected) = 0;
  virtual std::size_t batch_size() const = 0;

  /// Adds the children of a range of parents to the batch.
  virtual void expand(Stage& parents, std::size_t begin, std::size_t end, Yield& yield) = 0;

  /// Adds labels that were made elsewhere.
  virtual void append(const Word* rows, std::size_t count) = 0;
  virtual void append_from(const Stage& stage, std::size_t begin, std::size_t end) {
    append(stage.read(begin, end).data(), end - begin);
  }

  /// Says that so many are about to be added.
  virtual void reserve(std::size_t /*count*/) {}

  /// Sorts the batch by key, then resources, then link, and removes its dominated labels. Returns
  /// the vector comparisons that the host made for it, which vary too much to be predicted.
  virtual std::size_t reduce() = 0;

  /// Says that only `batch_size` and `finish(tighten)` will follow, so that a device can start on
  /// the costly bound and be waited for once.
  virtual void close_batch(bool /*tighten*/) {}

  /// Turns the batch into a stage, after applying the costly bound if `tighten` is set.
  virtual std::unique_ptr<Stage> finish(bool tighten) = 0;

  virtual bool has_costly_bound() const = 0;

  /// The best solution made of two labels of a whole, sorted stage.
  virtual Meeting join(Stage& stage) = 0;
};

}  // namespace stagewise::detail
