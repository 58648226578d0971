// The CUDA engine: stages stay on the device from one step to the next. A step waits for the device
// twice: for the number of children, which sizes the sort, and for the number of survivors.
#include "cuda/stages/device_stage.cuh"
#include "cuda/stages/expand.cuh"
#include "cuda/stages/segmented_pareto.cuh"
#include "cuda/stages/small_filter.cuh"

namespace stagewise::detail {
namespace {

class CudaEngine final : public Engine {
 public:
  CudaEngine(const Layout& layout, const DeviceKernels& kernels, Device& device,
             const HostContext& host)
      : layout_(layout),
        device_(device),
        host_(host),
        model_(device, layout, kernels),
        summary_(device),
        batch_(empty()) {}

  bool holds(const Stage& stage) const override {
    const auto* resident = dynamic_cast<const DeviceStage*>(&stage);
    return resident != nullptr && &resident->columns.device() == &device_;
  }

  std::unique_ptr<Stage> adopt(Rows rows) override {
    Columns columns = empty();
    columns.append_rows(rows.data(), rows.size);
    return std::make_unique<DeviceStage>(std::move(columns), host_.memory);
  }

  // A child exists twice while the batch grows or is compacted, and the sort holds two keys and two
  // positions for it. Its link may end up in host memory.
  std::size_t room() const override {
    const std::size_t child_bytes =
        Columns::label_bytes(layout_) * 5 / 2 + 2 * (sizeof(Word) + sizeof(Index)) + 8;
    const std::size_t link_room = std::max(device_.history().free(), host_.memory.free() / 2);
    return std::min(
        {device_.memory().free() / child_bytes, link_room / sizeof(Link), kMostDeviceLabels / 2});
  }

  void begin(const Step& step, std::size_t expected) override {
    step_ = step;
    expected_ = expected;
    batch_ = empty();
    survivors_ = {};
    filtered_ = tightened_ = false;
    summary_.clear();
  }

  std::size_t batch_size() const override {
    return filtered_ ? summary_.read().filtered : batch_.size;
  }

  void expand(Stage& parents, std::size_t begin, std::size_t end, Yield& yield) override {
    compact();
    model_.expand(step_, static_cast<DeviceStage&>(parents).columns, static_cast<Index>(begin),
                  static_cast<Index>(end), {batch_, summary_, expected_}, yield);
  }

  void append(const Word* rows, std::size_t count) override {
    compact();
    const Index before = batch_.size;
    batch_.append_rows(rows, count);
    measure_labels(batch_, before, &summary_.to_write()->spans);
  }

  void append_from(const Stage& stage, std::size_t begin, std::size_t end) override {
    if (!holds(stage)) {
      Engine::append_from(stage, begin, end);
      return;
    }
    compact();
    const Index before = batch_.size;
    batch_.append(static_cast<const DeviceStage&>(stage).columns, begin, end);
    measure_labels(batch_, before, &summary_.to_write()->spans);
  }

  void reserve(std::size_t count) override {
    compact();
    batch_.reserve_more(count);
  }

  std::size_t reduce() override {
    if (filtered_ || batch_.size < 2) return 0;
    const ProfileRange range("sort and filter");
    if (batch_.size <= kSmallBatch) {
      survivors_ = filter_small_batch(batch_, &summary_.to_write()->filtered);
    } else {
      SortedLabels sorted = sort_by_key(batch_, summary_.read().spans);
      segmented_pareto(batch_, sorted, step_.comparisons, &summary_.to_write()->filtered);
      survivors_ = std::move(sorted.positions);
    }
    filtered_ = true;
    return 0;
  }

  void close_batch(bool tighten) override {
    if (!tighten || tightened_ || !has_costly_bound() || batch_.size == 0) return;
    const ProfileRange range("costly bound");
    survivors_ = model_.tighten(step_, batch_, survivors_.data(), summary_.to_write());
    tightened_ = true;
  }

  std::unique_ptr<Stage> finish(bool tighten) override {
    close_batch(tighten);
    const Summary& summary = summary_.read();
    const Span bounds = tightened_ ? summary.tightened : summary.spans.bounds;
    compact();
    auto stage = std::make_unique<DeviceStage>(std::exchange(batch_, empty()), host_.memory);
    stage->least_bound = bounds.least();
    return stage;
  }

  bool has_costly_bound() const override { return model_.has_costly_bound(); }

  Meeting join(Stage& stage) override {
    const ProfileRange range("join");
    return model_.join(static_cast<DeviceStage&>(stage).columns);
  }

 private:
  Columns empty() const { return {device_, layout_, 0}; }

  /// Removes the labels that are not among the survivors.
  void compact() {
    if (!filtered_ && !tightened_) return;
    const Summary& summary = summary_.read();
    batch_ = batch_.gather(survivors_.data(), tightened_ ? summary.spared : summary.filtered);
    survivors_ = {};
    filtered_ = tightened_ = false;
  }

  Layout layout_;
  Device& device_;
  HostContext host_;
  ModelRunner model_;
  SummaryCopy summary_;
  Step step_;
  std::size_t expected_ = 0;
  Columns batch_;
  /// Positions in the batch, once the filter or the costly bound has been queued.
  DeviceArray<Index> survivors_;
  bool filtered_ = false;
  bool tightened_ = false;
};

}  // namespace

std::unique_ptr<Engine> make_cuda_engine(const Layout& layout, const DeviceKernels& kernels,
                                         Device& device, const HostContext& host) {
  return std::make_unique<CudaEngine>(layout, kernels, device, host);
}

}  // namespace stagewise::detail
