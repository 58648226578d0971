// The host's side of the depth-first search (search_state.cuh). A round is many launches, which are
// all queued at once: each finds on the device what there is to do.
#include <bit>
#include <numeric>

#include "cuda/depth_first/common_stack.cuh"
#include "cuda/runtime/kernel_interface.cuh"

namespace stagewise::detail {
namespace {

/// An explorer's tables and workspace stay in shared memory if they need at most this much.
constexpr std::size_t kExplorerSharedBytes = 12 << 10;

constexpr std::size_t kMostLaunches = 32;
constexpr std::size_t kCountWords = 1024;

/// How launches are cut, in steps. Longer ones copy less, and leave more explorers idle at the end.
struct Pace {
  Index short_steps;
  Index steps;
  Index most_steps;  ///< Reached as the search grows.
};
constexpr Pace kThreadPace{4, 12, 32};
constexpr Pace kCrewPace{1, 2, 8};

/// A dive to a solution takes a step for each stage, and the search should grow only a few times
/// over meanwhile. So it gains an explorer for each `stages` steps' worth of labels, within these.
constexpr int kSteepestRamp = 8;
constexpr int kFlattestRamp = 128;

constexpr Word kOrderedLabels = 100'000;

class CudaStack final : public DeviceStack {
 public:
  CudaStack(const Layout& layout, std::unique_ptr<const ExplorerKernel> kernel, Device& device)
      : device_(device),
        kernel_(std::move(kernel)),
        shape_(kernel_->shape),
        pace_(shape_.width > 1 ? kThreadPace : kCrewPace),
        tables_(device, kernel_->tables.size()),
        common_(device, *kernel_, layout.shape.stages),
        own_(device, *kernel_, layout.shape.stages),
        staging_(common_.path_staging()),
        own_capacity_(round_up(16 * shape_.width + 2 * layout.shape.children, kTileLabels)),
        call_{layout, {}, tables_.data(), 0, nullptr, shape_.workspace_bytes, device.stop_flag()},
        grid_{0, shape_.threads},
        count_copies_(static_cast<Index>(std::clamp<std::size_t>(kCountWords / depths(), 1, 16))),
        report_(device, kCountsAt + count_copies_ * depths()),
        ratings_(device, 2 * std::size_t{shape_.ratings}) {
    const std::vector<std::int64_t> unrated(ratings_.size());
    if (!unrated.empty())
      device.upload(ratings_.data(), unrated.data(), unrated.size() * sizeof(std::int64_t));
    device.upload(tables_.data(), kernel_->tables.data(), tables_.size() * sizeof(Word));
    shared_workspace_ =
        call_.share(shape_.copies_tables ? 0 : tables_.size(), kExplorerSharedBytes, grid_);
    grid_.shared_bytes += shape_.shared_bytes;
    resident_ = device.resident_blocks(kernel_->entry(), grid_.threads, grid_.shared_bytes);
  }

  std::size_t size() const override { return size_; }
  std::size_t breadth() const override { return resident_ * shape_.width; }

  void push(std::span<const OpenLabel> labels) override {
    if (labels.empty()) return;
    common_.reserve(size_ + labels.size(), size_);
    common_.write(size_, call_.layout, labels);
    size_ += labels.size();
  }

  std::vector<Sequence> top(std::size_t count) const override {
    std::vector<Index> slots(count);
    std::iota(slots.rbegin(), slots.rend(), size_ - count);
    return common_.read_paths(slots, staging_);
  }

  void pop(std::size_t count) override { size_ -= count; }

  void take_half(DeviceStack& other) override {
    auto& donor = static_cast<CudaStack&>(other);
    const Index count = donor.size_ / 2;
    Chunk* const rows = prepare_to_take(count);
    const Chunk* const given = donor.pack_half();
    donor.device_.synchronize();
    device_.copy_from(rows, donor.device_, given, count * common_.slot_bytes());
    put_on_top(rows, count);
    device_.synchronize();
  }

  std::string give_half() override {
    std::string half(size_ / 2 * common_.slot_bytes(), '\0');
    device_.download(half.data(), pack_half(), half.size());
    return half;
  }

  void take(std::string_view half) override {
    const auto count = static_cast<Index>(half.size() / common_.slot_bytes());
    Chunk* const rows = prepare_to_take(count);
    device_.upload(rows, half.data(), half.size());
    put_on_top(rows, count);
  }

  std::vector<Sequence> paths_in(std::string_view half) const override {
    return common_.paths_of(half);
  }

  void start(const Order& order) override {
    const ProfileRange range("queue explorers");
    order_ = order;
    call_.step.limit = order.limit;
    DiveCall dive = prepare(order);
    std::vector<Word> zeros(report_.size());
    const DiveState first{size_, 0, 0};
    std::memcpy(&zeros[kStatesAt], &first, sizeof(first));
    device_.upload(report_.data(), zeros.data(), zeros.size() * sizeof(Word));
    grid_.blocks = dive.most_explorers;
    launches_ = launches_for(dive);
    for (std::size_t launch = 0; launch < launches_; ++launch, ++dive.state) {
      kernel_->launch(device_, grid_, call_, dive);
      collect_leftovers(device_, dive);
    }
    measure_stack(device_, dive);
  }

  Round finish() override {
    const ProfileRange range("wait for explorers");
    std::vector<Word> report(report_.size());
    device_.download(report.data(), report_.data(), report.size() * sizeof(Word));
    DiveTotals totals;
    std::array<DiveState, kMostLaunches + 1> states;
    std::memcpy(&totals, report.data(), sizeof(totals));
    std::memcpy(states.data(), &report[kStatesAt], sizeof(states));
    const DiveState& last = states[launches_];
    size_ = last.size;
    Round round{std::vector<std::uint64_t>(depths()),
                std::vector<std::uint64_t>(depths()),
                best_finishes(last.finishes),
                last.finishes + totals.counted_finishes,
                totals.bounds.least(),
                totals.overflowed != 0,
                totals.too_deep != 0};
    for (std::size_t word = kCountsAt; word < report.size(); ++word) {
      round.taken[(word - kCountsAt) % depths()] += static_cast<Index>(report[word]);
      round.expanded[(word - kCountsAt) % depths()] += report[word] >> 32;
    }
    std::size_t busy = launches_;
    while (busy > 1 && states[busy - 1].taken == last.taken) --busy;
    last_yield_ = states[busy].taken - states[busy - 1].taken;
    return round;
  }

 private:
  /// A round's report is one array of words: the totals, each launch's state, and the counts.
  static constexpr std::size_t kStatesAt = sizeof(DiveTotals) / sizeof(Word);
  static constexpr std::size_t kCountsAt =
      kStatesAt + (kMostLaunches + 1) * sizeof(DiveState) / sizeof(Word);

  std::size_t depths() const { return call_.layout.shape.stages + 1; }

  /// Moves the odd slots to the device's port, and closes the gaps.
  const Chunk* pack_half() {
    const Index given = size_ / 2;
    const Index kept = size_ - given;
    auto* const rows = static_cast<Chunk*>(device_.port(given * common_.slot_bytes()));
    const DeviceArray<Chunk> rest(device_, kept * common_.slot_bytes() / sizeof(Chunk));
    common_.pack_alternate(1, given, rows);
    common_.pack_alternate(0, kept, rest.data());
    common_.unpack(rest.data(), kept, 0);
    size_ = kept;
    return rows;
  }

  /// Returns the place for the rows of so many labels.
  Chunk* prepare_to_take(Index count) {
    common_.reserve(std::size_t{size_} + count, size_);
    return static_cast<Chunk*>(device_.port(count * common_.slot_bytes()));
  }

  void put_on_top(const Chunk* rows, Index count) {
    common_.unpack(rows, count, size_);
    size_ += count;
  }

  /// Memory is taken as the search widens, so a small search stays small.
  void reserve_explorers(std::size_t wanted) {
    const std::size_t stack_bytes = own_capacity_ * common_.slot_bytes();
    const std::size_t workspace_bytes = shared_workspace_ ? 0 : shape_.workspace_bytes;
    const std::size_t affordable = device_.memory().free() / 8 / (stack_bytes + workspace_bytes);
    const std::size_t explorers = std::min({std::bit_ceil(wanted), resident_, affordable});
    if (explorers > leftovers_.size()) {
      own_.reserve(explorers * own_capacity_, 0);
      workspace_ = {device_, explorers * workspace_bytes};
      call_.workspace = workspace_.data();
      leftovers_ = {device_, explorers};
    }
    const std::size_t needed = size_ + leftovers_.size() * own_capacity_;
    if (const std::size_t roomy = needed + needed / 2;
        needed > common_.capacity() && roomy * common_.slot_bytes() <= device_.memory().free() / 2)
      common_.reserve(roomy, size_);
    if (leftovers_.size() == 0 || common_.capacity() - size_ < own_capacity_)
      throw OutOfMemory("the device has no room for an explorer");
  }

  DiveCall prepare(const Order& order) {
    DiveCall dive{};
    dive.ramp = std::clamp(call_.layout.shape.stages, kSteepestRamp, kFlattestRamp) * shape_.width;
    dive.searched = order.searched;
    dive.ordered = kOrderedLabels;
    // The counts of a round have 32 bits.
    dive.budget = std::clamp<Word>(order.labels, 1, kMostDeviceLabels);
    dive.most_explorers = static_cast<Index>(resident_);
    const Index wanted = dive.allowed_explorers(dive.searched + dive.budget);
    reserve_explorers(wanted);
    dive.most_explorers = std::min(wanted, static_cast<Index>(leftovers_.size()));
    dive.common = common_.view();
    dive.own = own_.view();
    dive.common_capacity = common_.capacity();
    dive.own_capacity = own_capacity_;
    dive.width = shape_.width;
    dive.state_chunks = shape_.state_chunks;
    dive.steps = static_cast<Index>(std::clamp<Word>(
        order.searched / 4 / (resident_ * shape_.width), pace_.steps, pace_.most_steps));
    dive.short_steps = pace_.short_steps;
    dive.list_finishes = order.solutions > 0;
    dive.totals = reinterpret_cast<DiveTotals*>(report_.data());
    dive.state = reinterpret_cast<DiveState*>(report_.data() + kStatesAt);
    dive.counts = report_.data() + kCountsAt;
    dive.count_copies = count_copies_;
    dive.leftovers = leftovers_.data();
    if (order.learns) {
      dive.ratings = {reinterpret_cast<Rating*>(ratings_.data()), ratings_.data() + shape_.ratings};
      dive.rating_count = shape_.ratings;
    }
    return dive;
  }

  /// Enough launches for the budget, if each does half again as much as the one before, up to what
  /// the explorers can do. A launch that is not needed ends at once.
  std::size_t launches_for(const DiveCall& dive) const {
    std::size_t launches = 0;
    Word labels = std::max<Word>(last_yield_, dive.ramp);
    for (Word taken = 0; taken < dive.budget && launches < kMostLaunches; ++launches) {
      taken += std::min(labels, Word{dive.allowed_explorers(dive.searched + taken)} * dive.steps *
                                    shape_.width * 3 / 4);
      labels += labels / 2;
    }
    return launches;
  }

  std::vector<Path> best_finishes(Index count) const {
    const std::vector<OpenMove> finishes = common_.read_moves(size_, count);
    std::vector<Index> slots(count);
    std::iota(slots.begin(), slots.end(), size_);
    const auto value = [&](Index slot) { return finishes[slot - size_].bound; };
    std::stable_sort(slots.begin(), slots.end(),
                     [&](Index first, Index second) { return value(first) < value(second); });
    slots.resize(std::min<std::size_t>(count, order_.solutions));
    std::vector<Path> paths;
    for (Sequence& moves : common_.read_paths(slots, staging_))
      paths.push_back({value(slots[paths.size()]), std::move(moves)});
    return paths;
  }

  Device& device_;
  std::unique_ptr<const ExplorerKernel> kernel_;
  ExplorerShape shape_;
  Pace pace_;
  DeviceArray<Word> tables_;
  StackMemory common_;
  StackMemory own_;
  PathStaging staging_;
  Index own_capacity_;
  ModelCall call_;
  Launch grid_;
  Index count_copies_;
  DeviceArray<Word> report_;
  DeviceArray<std::int64_t> ratings_;  ///< The ratings, then their tallies.
  DeviceArray<Leftover> leftovers_;    ///< One for each explorer that has memory.
  DeviceArray<std::byte> workspace_;
  bool shared_workspace_ = false;
  std::size_t resident_ = 0;
  Index size_ = 0;
  Order order_{};
  std::size_t launches_ = 0;
  Word last_yield_ = 0;  ///< The labels that the last busy launch took.
};

}  // namespace

std::unique_ptr<DeviceStack> make_device_stack(const Layout& layout, const DeviceKernels& kernels,
                                               Device& device) {
  return std::make_unique<CudaStack>(layout, kernels.explorer(layout), device);
}

}  // namespace stagewise::detail
