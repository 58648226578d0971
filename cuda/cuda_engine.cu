// The CUDA engine: stages stay on the device from one step to the next.
#include "cuda/expand.cuh"
#include "cuda/segmented_pareto.cuh"
#include "cuda/sort_labels.cuh"
#include "cuda/unique_labels.cuh"

namespace stagewise::detail {
namespace {

class DeviceStage final : public Stage {
 public:
  DeviceStage(Columns labels, MemoryBudget& host_memory)
      : columns(std::move(labels)), host_memory_(host_memory) {}

  std::size_t size() const override { return columns.size; }

  std::vector<Link> links(std::size_t begin, std::size_t end) const override {
    if (history_.bytes() > 0) return {history_.as<Link>() + begin, history_.as<Link>() + end};
    std::vector<Link> links(end - begin);
    columns.device().download(links.data(), columns.links() + begin, links.size() * sizeof(Link));
    return links;
  }

  Rows read(std::size_t begin, std::size_t end) const override {
    Rows rows(host_memory_, columns.layout(), end - begin);
    columns.read_rows(begin, end, rows.data());
    return rows;
  }

  void retire() override {
    if (history_.bytes() > 0) return;
    const std::size_t count = size();
    Buffer links(host_memory_, count * sizeof(Link));
    columns.device().download(links.as<Link>(), columns.links(), links.bytes());
    history_ = std::move(links);
    columns = Columns(columns.device(), columns.layout(), 0);
    columns.size = count;
  }

  void order_by_bound(std::size_t begin) override {
    columns = columns.gather(sort_by_bound(columns, begin));
  }

  std::int64_t keep_best(std::size_t width) override {
    Selection order = sort_by_bound(columns, 0);
    const Word least_dropped = columns.ordered_bounds().fetch(order.positions.fetch(width));
    keep_first(columns.device(), order, width);
    columns = columns.gather(order);
    return from_ordered(least_dropped);
  }

  Columns columns;

 private:
  MemoryBudget& host_memory_;
  Buffer history_;
};

class CudaEngine final : public Engine {
 public:
  CudaEngine(const Layout& layout, const DeviceKernels& kernels, Device& device,
             const Machine& machine)
      : layout_(layout),
        device_(device),
        machine_(machine),
        model_(device, layout, kernels),
        batch_(empty()) {}

  bool holds(const Stage& stage) const override {
    const auto* resident = dynamic_cast<const DeviceStage*>(&stage);
    return resident != nullptr && &resident->columns.device() == &device_;
  }

  std::unique_ptr<Stage> adopt(Rows rows) override {
    Columns columns = empty();
    columns.append_rows(rows.data(), rows.size);
    return std::make_unique<DeviceStage>(std::move(columns), machine_.memory);
  }

  // A child exists twice while the batch grows or is compacted, and the sort holds two keys and two
  // positions for it. Its link ends up in host memory.
  std::size_t room() const override {
    const std::size_t child_bytes =
        Columns::label_bytes(layout_) * 5 / 2 + 2 * (sizeof(Word) + sizeof(Index)) + 8;
    return std::min({device_.memory().free() / child_bytes,
                     machine_.memory.free() / (2 * sizeof(Link)), kMostDeviceLabels / 2});
  }

  void begin(const Step& step, std::size_t) override {
    step_ = step;
    batch_ = empty();
  }

  std::size_t batch_size() const override { return batch_.size; }

  void expand(Stage& parents, std::size_t begin, std::size_t end, Yield& yield) override {
    model_.expand(step_, static_cast<DeviceStage&>(parents).columns, begin, end, batch_, yield);
  }

  void append(const Word* rows, std::size_t count) override { batch_.append_rows(rows, count); }

  std::size_t reduce() override {
    if (batch_.size < 2) return 0;
    Selection order = sort_by_key(batch_);
    unique_labels(batch_, order);
    segmented_pareto(batch_, order, step_.comparisons);
    batch_ = batch_.gather(order);
    return 0;
  }

  std::unique_ptr<Stage> finish(bool tighten) override {
    if (tighten) model_.tighten(step_, batch_);
    const Range bounds = range_of(device_, batch_.ordered_bounds().data(), batch_.size);
    auto stage = std::make_unique<DeviceStage>(std::exchange(batch_, empty()), machine_.memory);
    stage->least_bound = from_ordered(bounds.least);
    return stage;
  }

  bool has_costly_bound() const override { return model_.has_costly_bound(); }

  Meeting join(Stage& stage) override {
    return model_.join(static_cast<DeviceStage&>(stage).columns);
  }

 private:
  Columns empty() const { return {device_, layout_, 0}; }

  Layout layout_;
  Device& device_;
  Machine machine_;
  ModelRunner model_;
  Step step_;
  Columns batch_;
};

}  // namespace

std::unique_ptr<Engine> make_cuda_engine(const Layout& layout, const DeviceKernels& kernels,
                                         Device& device, const Machine& machine) {
  return std::make_unique<CudaEngine>(layout, kernels, device, machine);
}

}  // namespace stagewise::detail
