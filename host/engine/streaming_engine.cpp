// The batch is a list of sorted runs. A range of sort words cuts a piece from each run, and those
// pieces together are a shard that can be sorted and filtered alone, with no dominance lost.
#include "host/engine/streaming_engine.hpp"

#include <mutex>
#include <numeric>

#include "host/support/errors.hpp"

namespace stagewise::detail {
namespace {

class StreamingEngine final : public Engine {
 public:
  StreamingEngine(const Layout& layout, std::array<Engine*, 2> devices, Engine& cpu,
                  const HostContext& host)
      : layout_(layout), devices_(devices), cpu_(cpu), host_(host) {}

  bool holds(const Stage& stage) const override { return cpu_.holds(stage); }
  std::unique_ptr<Stage> adopt(Rows rows) override { return cpu_.adopt(std::move(rows)); }
  std::size_t room() const override { return cpu_.room(); }
  Meeting join(Stage& stage) override { return cpu_.join(stage); }

  void begin(const Step& step, std::size_t) override {
    step_ = step;
    runs_.clear();
    for (Engine* device : devices_) device->begin(step, 0);
    shard_size_ = std::max<std::size_t>(devices_[0]->room() / 3 >> setbacks_, 1);
  }

  std::size_t batch_size() const override {
    std::size_t size = 0;
    for (const Rows& run : runs_) size += run.size;
    return size;
  }

  void expand(Stage& parents, std::size_t begin, std::size_t end, Yield& yield) override {
    const std::size_t length = std::max<std::size_t>(1, shard_size_ / (layout_.shape.children + 1));
    std::vector<Yield> yields((end - begin + length - 1) / length);
    stream(yields.size(), [&](std::size_t piece, Engine& device) {
      const std::size_t first = begin + piece * length;
      const auto resident = device.adopt(parents.read(first, std::min(end, first + length)));
      Step share = step_;
      share.width = (step_.width + yields.size() - 1) / yields.size();
      device.begin(share, 0);
      device.expand(*resident, 0, resident->size(), yields[piece]);
      Rows run = collect(device, false);
      const Link offset = make_link(first, 0);
      for (std::size_t index = 0; index < run.size; ++index)
        run.data()[index * layout_.row_words] += offset;
      for (Finish& finish : yields[piece].finishes) finish.link += offset;
      return run;
    });
    for (const Yield& part : yields) yield.absorb(part);
  }

  void append(const Word* rows, std::size_t count) override {
    stream((count + shard_size_ - 1) / shard_size_, [&](std::size_t piece, Engine& device) {
      const std::size_t first = piece * shard_size_;
      device.begin(step_, 0);
      device.append(rows + first * layout_.row_words, std::min(shard_size_, count - first));
      return collect(device, false);
    });
  }

  std::size_t reduce() override {
    merge(false);
    return 0;
  }

  std::unique_ptr<Stage> finish(bool tighten) override {
    if (tighten && has_costly_bound()) merge(true);
    Rows rows(host_.memory, layout_, batch_size());
    std::int64_t least = kLargest<std::int64_t>;
    Word* target = rows.data();
    for (Rows& run : runs_) {
      for (std::size_t index = 0; index < run.size; ++index, target += layout_.row_words) {
        copy_row(target, run.data() + index * layout_.row_words, layout_.row_words);
        least = std::min(least, bound_of(layout_, target));
      }
      run = {};
    }
    runs_.clear();
    auto stage = adopt(std::move(rows));
    stage->least_bound = least;
    return stage;
  }

  bool has_costly_bound() const override { return cpu_.has_costly_bound(); }

 private:
  /// For each run, a position in it.
  using Cut = std::vector<std::size_t>;

  static std::size_t total(const Cut& cut) {
    return std::accumulate(cut.begin(), cut.end(), std::size_t{0});
  }

  static Rows collect(Engine& device, bool tighten) {
    device.reduce();
    return device.finish(tighten)->take_rows();
  }

  /// Adds one run for each task, in task order.
  void stream(std::size_t tasks, const std::function<Rows(std::size_t, Engine&)>& make_run) {
    std::vector<Rows> made(tasks);
    try {
      at_once(std::min(tasks, devices_.size()), [&](std::size_t feeder) {
        for (std::size_t task = feeder; task < tasks && !host_.stop.requested();
             task += devices_.size())
          made[task] = make_run(task, *devices_[feeder]);
      });
    } catch (const OutOfMemory&) {
      setbacks_ = std::min(setbacks_ + 1, kWordBits - 1);
      throw;
    }
    for (Rows& run : made) {
      if (run.size > 0) runs_.push_back(std::move(run));
    }
  }

  /// Halves the words from `low` to `high` until each part fits the device, and adds its end.
  void cut_shards(Word low, Word high, const Cut& end, std::vector<Cut>& cuts) const {
    const std::size_t size = total(end) - total(cuts.back());
    if (size <= shard_size_ || low == high) {
      if (size > 0) cuts.push_back(end);
      return;
    }
    const Word middle = low + (high - low) / 2;
    Cut half;
    for (const Rows& run : runs_)
      half.push_back(layout_.first_from(RowView<Word>(run.data(), layout_), run.size, middle + 1));
    cut_shards(low, middle, half, cuts);
    cut_shards(middle + 1, high, end, cuts);
  }

  void merge(bool tighten) {
    Cut end;
    for (const Rows& run : runs_) end.push_back(run.size);
    std::vector<Cut> cuts{Cut(runs_.size(), 0)};
    cut_shards(0, low_bits(layout_.sort_bits()), end, cuts);
    const std::vector<Rows> sources = std::exchange(runs_, {});
    std::mutex host_mutex;
    stream(cuts.size() - 1, [&](std::size_t shard, Engine& device) {
      const std::size_t size = total(cuts[shard + 1]) - total(cuts[shard]);
      std::unique_lock lock(host_mutex, std::defer_lock);
      if (size > shard_size_) lock.lock();
      Engine& engine = size > shard_size_ ? cpu_ : device;
      Rows gathered(host_.memory, layout_, size);
      Word* target = gathered.data();
      for (std::size_t run = 0; run < sources.size(); ++run) {
        target = std::copy(sources[run].data() + cuts[shard][run] * layout_.row_words,
                           sources[run].data() + cuts[shard + 1][run] * layout_.row_words, target);
      }
      engine.begin(step_, size);
      engine.append(gathered.data(), size);
      return collect(engine, tighten);
    });
  }

  Layout layout_;
  std::array<Engine*, 2> devices_;
  Engine& cpu_;
  HostContext host_;
  Step step_;
  std::vector<Rows> runs_;
  std::size_t shard_size_ = 1;
  int setbacks_ = 0;  ///< Each failed allocation halves the shards.
};

}  // namespace

std::unique_ptr<Engine> make_streaming_engine(const Layout& layout, std::array<Engine*, 2> devices,
                                              Engine& cpu, const HostContext& host) {
  return std::make_unique<StreamingEngine>(layout, devices, cpu, host);
}

}  // namespace stagewise::detail
