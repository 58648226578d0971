// The CPU engine. Threads expand pieces of a stage and scatter the children, by the top bits of
// their sort words, into buckets that fit a core's cache. Each bucket is then sorted and filtered
// alone, and the buckets in order are the sorted stage. Ties are broken by link, so the result does
// not depend on which thread did what. An unfiltered step skips the buckets, and runs on one thread
// unless it is a guided beam's.
#include "host/engine/cpu/cpu_engine.hpp"

#include <array>
#include <numeric>
#include <optional>

#include "host/engine/cpu/bucket_filter.hpp"
#include "host/engine/cpu/host_picks.hpp"
#include "host/engine/cpu/host_stage.hpp"
#include "host/engine/cpu/pages.hpp"

namespace stagewise::detail {
namespace {

constexpr std::size_t kBucketBytes = 192 << 10;
constexpr int kMostBucketBits = 13;
constexpr int kLargeBucketBits = 9;
constexpr int kPoolBits = 3;
constexpr std::size_t kStagingBytes = 48 << 10;
constexpr std::int64_t kPieceWork = 100'000;
/// A vectorised sieve prepares its tables once for each piece.
constexpr std::size_t kSiftedTogether = 64;

class CpuEngine final : public Engine {
 public:
  CpuEngine(const Layout& layout, const CpuKernels& kernels, std::int64_t label_cost,
            const HostContext& host)
      : layout_(layout),
        kernels_(kernels),
        host_(host),
        grain_(std::max<std::int64_t>(1, kPieceWork / label_cost)),
        workspaces_(host.threads.count()),
        picks_(layout, kernels, host, std::max(grain_, kSiftedTogether)) {
    for (auto& pool : pools_) pool.emplace(host.memory, layout);
  }

  bool holds(const Stage& stage) const override {
    return dynamic_cast<const HostStage*>(&stage) != nullptr;
  }

  std::unique_ptr<Stage> adopt(Rows rows) override {
    return std::make_unique<HostStage>(layout_, host_, std::move(rows));
  }

  // A child lives in a page and then in the stage, and its parent's link may be copied meanwhile.
  std::size_t room() const override {
    return (host_.memory.free() + pooled_bytes()) / (layout_.row_bytes() * 5 / 2 + sizeof(Link));
  }

  void begin(const Step& step, std::size_t expected) override {
    step_ = step;
    clear();
    if (!step.filter) {
      grow(expected + layout_.shape.children);
      return;
    }
    bucket_bits_ = std::min({bits_for(expected * layout_.row_bytes() / kBucketBytes),
                             kMostBucketBits, layout_.sort_bits()});
    const bool large = bucket_bits_ >= kLargeBucketBits;
    pool_shift_ = bucket_bits_ - (large ? kPoolBits : 0);
    if (large) release_pools();
    for (Workspace& workspace : workspaces_) workspace.buckets.resize(bucket_count());
  }

  std::size_t batch_size() const override {
    std::size_t size = direct_.size;
    for (const Workspace& workspace : workspaces_) size += workspace.size;
    return size;
  }

  void expand(Stage& parents, std::size_t begin, std::size_t end, Yield& yield) override {
    Word* const rows = static_cast<HostStage&>(parents).row(0);
    if (step_.width > 0) {
      build_picks(rows, picks_.choose(step_, rows, begin, end, yield));
      return;
    }
    if (!step_.filter) {
      expand_directly(rows, begin, end, yield);
      return;
    }
    // A piece starts where a set starts, so that cutting the stage does not split a group.
    const auto boundary = [&](std::size_t index) {
      while (layout_.shape.tag_bits > 0 && index > begin && index < end &&
             layout_.same_set(rows + (index - 1) * layout_.row_words + 1,
                              rows + index * layout_.row_words + 1)) {
        ++index;
      }
      return index;
    };
    const std::size_t pieces = (end - begin + grain_ - 1) / grain_;
    std::vector<std::size_t> cuts(pieces + 1, end);
    cuts[0] = begin;
    for (std::size_t piece = 1; piece < pieces; ++piece) {
      cuts[piece] = boundary(std::max(cuts[piece - 1], begin + piece * grain_));
    }
    host_.threads.run(pieces, [&](std::size_t piece, int thread) {
      if (!host_.stop.requested())
        expand_piece(workspaces_[thread], rows, cuts[piece], cuts[piece + 1]);
    });
    for (Workspace& workspace : workspaces_) {
      yield.absorb(workspace.yield);
      workspace.yield = {};
    }
  }

  void append(const Word* rows, std::size_t count) override {
    for (std::size_t index = 0; index < count; ++index) {
      workspaces_[0].least_bound =
          std::min(workspaces_[0].least_bound, bound_of(layout_, rows + index * layout_.row_words));
    }
    if (step_.filter) {
      scatter(workspaces_[0], rows, count);
      return;
    }
    if (direct_.size + count > direct_capacity()) grow(direct_.size + count);
    std::copy_n(rows, count * layout_.row_words, direct_.data() + direct_.size * layout_.row_words);
    direct_.size += count;
  }

  void append_from(const Stage& stage, std::size_t begin, std::size_t end) override {
    if (holds(stage)) {
      append(static_cast<const HostStage&>(stage).row(begin), end - begin);
    } else {
      Engine::append_from(stage, begin, end);
    }
  }

  std::size_t reduce() override {
    host_.threads.run(bucket_count(), [&](std::size_t bucket, int thread) {
      if (!host_.stop.requested()) reduce_bucket(workspaces_[thread].filter, bucket);
    });
    std::size_t comparisons = 0;
    for (Workspace& workspace : workspaces_) {
      comparisons += std::exchange(workspace.filter.front.comparisons, 0);
      workspace.size = 0;
      for (const PagedRows& bucket : workspace.buckets) workspace.size += bucket.size();
    }
    return comparisons;
  }

  std::unique_ptr<Stage> finish(bool tighten) override {
    Rows rows = step_.filter ? concatenate() : std::move(direct_);
    std::int64_t least = kLargest<std::int64_t>;
    for (const Workspace& workspace : workspaces_) least = std::min(least, workspace.least_bound);
    clear();
    if (host_.memory.free() < 4 * pooled_bytes()) release_pools();
    if (tighten && kernels_.has_costly_bound()) least = apply_costly_bound(rows);
    auto stage = adopt(std::move(rows));
    stage->least_bound = least;
    return stage;
  }

  bool has_costly_bound() const override { return kernels_.has_costly_bound(); }

  Meeting join(Stage& stage) override {
    using Keys = Directory<RowView<std::int64_t>>;
    const int bits = Keys::prefix_bits_for(layout_, stage.size());
    const Buffer index(host_.memory, ((std::size_t{1} << bits) + 1) * sizeof(std::size_t));
    const Keys directory{layout_,
                         {static_cast<HostStage&>(stage).row(0), layout_},
                         stage.size(),
                         index.as<std::size_t>(),
                         bits};
    host_.threads.run_pieces(0, stage.size() + 1, 1 << 18,
                             [&](std::size_t begin, std::size_t end, int) {
                               const Keys local = directory;
                               for (std::size_t position = begin; position < end; ++position)
                                 local.enter(position);
                             });
    std::vector<Meeting> best(workspaces_.size());
    host_.threads.run_pieces(0, stage.size(), 1 << 14,
                             [&](std::size_t begin, std::size_t end, int thread) {
                               if (!host_.stop.requested())
                                 kernels_.join(directory, begin, end, best[thread]);
                             });
    return *std::min_element(best.begin(), best.end());
  }

 private:
  struct alignas(64) Workspace {
    std::vector<PagedRows> buckets;
    std::size_t size = 0;
    std::int64_t least_bound = kLargest<std::int64_t>;
    Yield yield;
    BucketFilter filter;
    std::vector<Word> staging;
    std::vector<Word> scratch;
    std::vector<Offer<std::int64_t>> offers;
  };

  std::size_t bucket_count() const { return std::size_t{1} << bucket_bits_; }

  PagePool& pool_of(std::size_t bucket) { return *pools_[bucket >> pool_shift_]; }

  std::size_t pooled_bytes() const {
    std::size_t bytes = 0;
    for (const auto& pool : pools_) bytes += pool->bytes();
    return bytes;
  }

  void release_pools() {
    for (auto& pool : pools_) pool->release();
  }

  void clear() {
    direct_ = {};
    for (Workspace& workspace : workspaces_) {
      for (std::size_t bucket = 0; bucket < workspace.buckets.size(); ++bucket)
        workspace.buckets[bucket].clear(pool_of(bucket));
      workspace.size = 0;
      workspace.least_bound = kLargest<std::int64_t>;
      workspace.yield = {};
    }
  }

  void* scratch_of(Workspace& workspace) const {
    workspace.scratch.resize(layout_.shape.scratch);
    return workspace.scratch.data();
  }

  ExpandTask task_for(Workspace& workspace, Word* parents, std::size_t begin, std::size_t end,
                      Yield& yield) const {
    workspace.offers.resize(layout_.shape.children);
    return {layout_,
            step_,
            parents,
            begin,
            end,
            nullptr,
            0,
            0,
            scratch_of(workspace),
            workspace.offers.data(),
            &yield,
            workspace.least_bound};
  }

  void grow(std::size_t capacity) {
    Rows larger(host_.memory, layout_, capacity);
    larger.size = direct_.size;
    if (larger.size > 0)
      std::memcpy(larger.data(), direct_.data(), larger.size * layout_.row_bytes());
    direct_ = std::move(larger);
  }

  std::size_t direct_capacity() const {
    return (direct_.buffer.bytes() - Rows::kSlack) / layout_.row_bytes();
  }

  void expand_directly(Word* parents, std::size_t begin, std::size_t end, Yield& yield) {
    ExpandTask task = task_for(workspaces_[0], parents, begin, end, yield);
    task.written = direct_.size;
    while (true) {
      task.children = direct_.data();
      task.capacity = direct_capacity();
      kernels_.expand(task);
      direct_.size = task.written;
      if (task.next == end) break;
      grow(task.capacity + task.capacity / 2 + layout_.shape.children);
    }
    workspaces_[0].least_bound = task.least_bound;
  }

  void expand_piece(Workspace& workspace, Word* parents, std::size_t begin, std::size_t end) {
    ExpandTask task = task_for(workspace, parents, begin, end, workspace.yield);
    task.capacity = kStagingBytes / layout_.row_bytes() + layout_.shape.children;
    workspace.staging.resize(task.capacity * layout_.row_words + Rows::kSlack);
    task.children = workspace.staging.data();
    while (task.next < end) {
      task.written = 0;
      kernels_.expand(task);
      scatter(workspace, task.children, task.written);
    }
    workspace.least_bound = task.least_bound;
  }

  void build_picks(Word* parents, std::span<const HostPicks::Run> runs) {
    const std::size_t first = direct_.size;
    if (!step_.filter) {
      const std::size_t size = first + runs.back().before + runs.back().picks.size();
      if (size > direct_capacity()) grow(size);
      direct_.size = size;
    }
    host_.threads.run(runs.size(), [&](std::size_t piece, int thread) {
      Workspace& workspace = workspaces_[thread];
      const auto [picks, before] = runs[piece];
      if (step_.filter) workspace.staging.resize(picks.size() * layout_.row_words);
      Word* const rows = step_.filter ? workspace.staging.data()
                                      : direct_.data() + (first + before) * layout_.row_words;
      workspace.least_bound = std::min(workspace.least_bound,
                                       kernels_.build(layout_, step_.depth, parents, picks, rows));
      if (step_.filter) scatter(workspace, rows, picks.size());
    });
  }

  void scatter(Workspace& workspace, const Word* rows, std::size_t count) {
    const Layout layout = layout_;
    const int shift = std::min(layout.sort_bits() - bucket_bits_, kWordBits - 1);
    const std::size_t mask = bucket_count() - 1;
    PagedRows* const buckets = workspace.buckets.data();
    for (const Word* row = rows; row != rows + count * layout.row_words; row += layout.row_words) {
      const std::size_t bucket = layout.sort_word(row + 1) >> shift & mask;
      buckets[bucket].push(pool_of(bucket), row, layout.row_words);
    }
    workspace.size += count;
  }

  /// Leaves the bucket's survivors, in order, in the first thread's workspace.
  void reduce_bucket(BucketFilter& filter, std::size_t bucket) {
    const int row_words = layout_.row_words;
    PagePool& pool = pool_of(bucket);
    filter.rows.clear();
    for (const Workspace& workspace : workspaces_) {
      workspace.buckets[bucket].for_each_page(pool, [&](Word* page, std::size_t count) {
        for (std::size_t index = 0; index < count; ++index)
          filter.rows.push_back(page + index * row_words);
      });
    }
    filter.reduce(layout_, layout_.sort_bits() - bucket_bits_, step_.comparisons);
    PagedRows survivors;
    for (const Word* row : filter.rows) survivors.push(pool, row, row_words);
    for (Workspace& workspace : workspaces_) workspace.buckets[bucket].clear(pool);
    workspaces_[0].buckets[bucket] = std::move(survivors);
  }

  /// A large stage takes over each pool's memory as soon as that is emptied, and so is never held
  /// twice.
  Rows concatenate() {
    std::vector<std::size_t> offsets(bucket_count() + 1);
    for (std::size_t bucket = 0; bucket < bucket_count(); ++bucket) {
      offsets[bucket + 1] = offsets[bucket];
      for (const Workspace& workspace : workspaces_)
        offsets[bucket + 1] += workspace.buckets[bucket].size();
    }
    Rows rows(host_.memory, layout_, offsets.back(), 0);
    const std::size_t share = std::size_t{1} << pool_shift_;
    for (std::size_t first = 0; first < bucket_count(); first += share) {
      rows.buffer.extend(offsets[first + share] * layout_.row_bytes() + Rows::kSlack);
      // Long pieces keep threads from faulting in the same huge page.
      host_.threads.run_pieces(
          first, first + share, 16, [&](std::size_t begin, std::size_t end, int) {
            move_out(begin, end, rows.data() + offsets[begin] * layout_.row_words);
          });
      if (share < bucket_count()) pool_of(first).release();
    }
    return rows;
  }

  /// Empties a range of buckets.
  void move_out(std::size_t begin, std::size_t end, Word* target) {
    const bool wanted = !host_.stop.requested();
    for (std::size_t bucket = begin; bucket < end; ++bucket) {
      PagePool& pool = pool_of(bucket);
      for (Workspace& workspace : workspaces_) {
        if (wanted) {
          workspace.buckets[bucket].for_each_page(pool, [&](const Word* page, std::size_t count) {
            std::memcpy(target, page, count * layout_.row_bytes());
            target += count * layout_.row_words;
          });
        }
        workspace.buckets[bucket].clear(pool);
      }
    }
  }

  /// Compacts in place, and returns the least bound left.
  std::int64_t apply_costly_bound(Rows& rows) {
    const int row_words = layout_.row_words;
    host_.threads.run_pieces(0, rows.size, grain_,
                             [&](std::size_t begin, std::size_t end, int thread) {
                               if (host_.stop.requested()) return;
                               kernels_.tighten(layout_, step_, rows.data() + begin * row_words,
                                                end - begin, scratch_of(workspaces_[thread]));
                             });
    std::int64_t least = kLargest<std::int64_t>;
    if (host_.stop.requested()) return least;
    std::size_t kept = 0;
    for (std::size_t index = 0; index < rows.size; ++index) {
      Word* const row = rows.data() + index * row_words;
      const std::int64_t bound = bound_of(layout_, row);
      if (bound > step_.limit) continue;
      least = std::min(least, bound);
      if (kept != index) copy_row(rows.data() + kept * row_words, row, row_words);
      ++kept;
    }
    rows.size = kept;
    return least;
  }

  Layout layout_;
  const CpuKernels& kernels_;
  HostContext host_;
  std::size_t grain_;
  /// A large batch has one for each range of buckets; any other uses the first.
  std::array<std::optional<PagePool>, 1 << kPoolBits> pools_;
  std::vector<Workspace> workspaces_;
  HostPicks picks_;
  Rows direct_;
  Step step_;
  int bucket_bits_ = 0;
  int pool_shift_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_cpu_engine(const Layout& layout, const CpuKernels& kernels,
                                        std::int64_t label_cost, const HostContext& host) {
  return std::make_unique<CpuEngine>(layout, kernels, label_cost, host);
}

}  // namespace stagewise::detail
