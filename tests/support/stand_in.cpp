#include "tests/support/stand_in.hpp"

#include "host/api/stepper.hpp"
#include "host/engine/cpu/cpu_engine.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

class StandInEngine final : public Engine {
 public:
  StandInEngine(std::unique_ptr<Engine> cpu, std::function<void()> launch)
      : cpu_(std::move(cpu)), launch_(std::move(launch)) {}

  bool holds(const Stage& stage) const override { return cpu_->holds(stage); }
  std::unique_ptr<Stage> adopt(Rows rows) override { return cpu_->adopt(std::move(rows)); }
  std::size_t room() const override { return cpu_->room(); }
  void begin(const Step& step, std::size_t expected) override { cpu_->begin(step, expected); }
  std::size_t batch_size() const override { return cpu_->batch_size(); }
  void expand(Stage& parents, std::size_t begin, std::size_t end, Yield& yield) override {
    launch_();
    cpu_->expand(parents, begin, end, yield);
  }
  void append(const Word* rows, std::size_t count) override { cpu_->append(rows, count); }
  std::size_t reduce() override { return cpu_->reduce(); }
  std::unique_ptr<Stage> finish(bool tighten) override { return cpu_->finish(tighten); }
  bool has_costly_bound() const override { return cpu_->has_costly_bound(); }
  Meeting join(Stage& stage) override { return cpu_->join(stage); }

 private:
  std::unique_ptr<Engine> cpu_;
  std::function<void()> launch_;
};

class StandInStack final : public DeviceStack {
 public:
  StandInStack(const Formulation& formulation, std::function<void()> launch)
      : formulation_(formulation), launch_(std::move(launch)) {}

  std::size_t size() const override { return open_.size(); }
  std::size_t breadth() const override { return 2; }

  void push(std::span<const OpenLabel> labels) override {
    for (const OpenLabel& label : labels) {
      Stepper::Row row(label.row, label.row + formulation_.layout.row_words);
      row.resize(row.size() + Rows::kSlack / sizeof(Word));
      open_.emplace_back(std::move(row), label.moves);
    }
  }

  std::vector<Sequence> top(std::size_t count) const override {
    std::vector<Sequence> paths(count);
    std::transform(open_.rbegin(), open_.rbegin() + static_cast<std::ptrdiff_t>(count),
                   paths.begin(), [](const Open& label) { return label.second; });
    return paths;
  }

  void pop(std::size_t count) override { open_.resize(size() - count); }
  void take_half(DeviceStack& donor) override { take(donor.give_half()); }

  std::string give_half() override {
    std::string half;
    std::size_t place = 0;
    for (Open& label : std::exchange(open_, {})) {
      if (place++ % 2 == 0) {
        open_.push_back(std::move(label));
      } else {
        half += to_bytes(label);
      }
    }
    return half;
  }

  void take(std::string_view half) override {
    for (ByteReader reader(half); !reader.at_end();) reader(open_.emplace_back());
  }

  std::vector<Sequence> paths_in(std::string_view half) const override {
    StandInStack other(formulation_, launch_);
    other.take(half);
    return other.top(other.size());
  }

  void start(const Order& order) override { order_ = order; }

  Round finish() override {
    launch_();
    const auto depths = static_cast<std::size_t>(formulation_.layout.shape.stages) + 1;
    Round round{std::vector<std::uint64_t>(depths), std::vector<std::uint64_t>(depths), {}};
    Stepper stepper(formulation_, order_.limit);
    for (std::size_t taken = 0; taken <= order_.labels && !open_.empty() && round.solutions.empty();
         ++taken) {
      auto [row, moves] = std::move(open_.back());
      open_.pop_back();
      ++round.taken[moves.size()];
      ++round.expanded[moves.size()];
      const auto after = [&path = moves](Link link) {
        Sequence longer = path;
        longer.push_back(move_of(link));
        return longer;
      };
      auto [children, finishes] = stepper.expand(row, size_of(moves));
      round.solution_count += finishes.size();
      std::sort(finishes.begin(), finishes.end());
      finishes.resize(std::min(finishes.size(), order_.solutions));
      for (const Finish& last : finishes) round.solutions.push_back({last.value, after(last.link)});
      for (Stepper::Row& child : children) {
        stepper.tighten(child, size_of(moves));
        if (bound_of(formulation_.layout, child.data()) <= order_.limit)
          open_.emplace_back(child, after(child[0]));
      }
    }
    for (const Open& label : open_)
      round.least_bound =
          std::min(round.least_bound, bound_of(formulation_.layout, label.first.data()));
    return round;
  }

 private:
  using Open = std::pair<Stepper::Row, Sequence>;

  const Formulation& formulation_;
  std::function<void()> launch_;
  std::vector<Open> open_;
  Order order_{};
};

}  // namespace

std::function<void()> StandIn::launch() const {
  return [this] {
    if (hook_) hook_(*stop_);
  };
}

std::unique_ptr<Engine> StandIn::engine(const Formulation& formulation, const HostContext& host) {
  return std::make_unique<StandInEngine>(
      make_cpu_engine(formulation.layout, *formulation.cpu, formulation.cost(1, 1), host),
      launch());
}

std::unique_ptr<DeviceStack> StandIn::stack(const Formulation& formulation) {
  return std::make_unique<StandInStack>(formulation, launch());
}

Settings with_stand_ins(int threads, int gpus, const StandIn::Hook& hook) {
  Settings settings = on_cpu(threads);
  settings.engine = EngineChoice::kAuto;
  settings.eager = true;
  for (int gpu = 0; gpu < gpus; ++gpu)
    settings.stand_ins.push_back(std::make_shared<StandIn>(hook));
  return settings;
}

Stop::Clock fast_clock(double factor) {
  return [factor, real = std::make_shared<Stop>()] { return factor * real->elapsed(); };
}

}  // namespace stagewise::detail
