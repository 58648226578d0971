#include "host/search/staged_search.hpp"

namespace stagewise::detail {
namespace {

class StagedSearch final : public Search {
 public:
  StagedSearch(Formulation formulation, Start start, Hardware& hardware, const Stop& outer)
      : Search(std::move(formulation), start, hardware, outer),
        open_(std::move(start.open)),
        first_pool_(start.pool) {
    const bool shared_on_gpus = number_ != 0 && hardware.gpus() > 0;
    on_cpu_.role = {.in_step = number_ != 0 && !shared_on_gpus};
    on_gpu_.role = {.on_gpu = true, .in_step = shared_on_gpus};
    on_cpu_.is_out = rules_.placement == Placement::kGpu;
    on_gpu_.is_out = rules_.placement == Placement::kHost;
  }

  int depth() const override { return ahead().depth; }
  std::size_t labels() const override { return ahead().labels; }
  Work coming_work() const override { return ahead().coming_work; }
  bool is_parked() const override { return !ahead().runs; }

  void follow(Slot& slot, const std::string& order) override {
    advance(slot, on_gpu_.role.in_step ? on_gpu_ : on_cpu_, from_bytes<Turn>(order));
  }

 private:
  /// The CPU's way through the stages, or the GPU's. Only its turn touches its worker, and leaves
  /// the rest for others to read.
  struct Runner {
    WorkerRole role;
    std::unique_ptr<Worker> worker;
    std::size_t loaded = 0;  ///< Of the `OpenLabels` that the search started from.
    bool runs = false;
    bool is_out = false;
    SearchStatistics done;
    std::int64_t bound = -kInfinity;
    int depth = 0;
    std::size_t labels = 0;
    Work coming_work = 0;
    bool step_is_large = false;
  };

  struct Turn {
    std::int64_t limit = 0;
    Work quota = 0;
    double gpu_speed = 1;

    static void fields(auto& self, auto& archive) {
      archive(self.limit, self.quota, self.gpu_speed);
    }
  };

  bool gpu_is_ahead() const {
    if (hardware_.communicator().rank() != 0) return on_gpu_.role.in_step;
    return on_cpu_.is_out || (!on_gpu_.is_out && on_gpu_.done.work > on_cpu_.done.work);
  }
  const Runner& ahead() const { return gpu_is_ahead() ? on_gpu_ : on_cpu_; }

  bool needs_gpu() const override { return gpu_is_ahead(); }
  std::int64_t least_bound() const override { return std::max(on_cpu_.bound, on_gpu_.bound); }

  // The first GPU's thread drives the others too, where a stage is spread over them.
  bool has_turn_for(const Slot& slot) const override {
    const Runner& runner = slot.on_gpu() ? on_gpu_ : on_cpu_;
    if (slot.gpu > 0 || runner.runs || hardware_.communicator().rank() != 0) return false;
    if (runner.is_out) return runner.worker != nullptr;
    return !runner.step_is_large || hardware_.large_step.expired();
  }

  void turn(Slot& slot) override {
    Runner& runner = slot.on_gpu() ? on_gpu_ : on_cpu_;
    runner.runs = true;
    if (runner.is_out) {
      slot.unlocked(activity, [&] { runner.worker.reset(); });
    } else {
      const Turn order{pool.limit, quota(slot.on_gpu() ? &gpu_speed_ : nullptr),
                       std::max(1.0, gpu_speed_.value_or(1))};
      const auto step = std::make_shared<Runner*>(&runner);
      if (runner.step_is_large) hardware_.large_step = step;
      const auto together = runner.role.in_step ? lead(slot, Order::Kind::kTurn, to_bytes(order))
                                                : std::unique_lock<std::mutex>();
      advance(slot, runner, order);
    }
    runner.runs = false;
  }

  void advance(Slot& slot, Runner& runner, const Turn& order) {
    const Work began = hardware_.scheduler().now();
    const bool keeps_one = first_pool_.keep == 1 && !first_pool_.count_all;
    slot.unlocked(activity, [&] {
      if (runner.worker == nullptr) {
        const Stop& stop = runner.role.on_gpu || runner.role.in_step ? stop_ : cpu_stop_;
        runner.worker =
            std::make_unique<Worker>(formulation_, rules_, hardware_, stop, runner.role);
        runner.worker->pool = first_pool_;
      }
      Worker& worker = *runner.worker;
      worker.engines().gpu_speed = order.gpu_speed;
      worker.pool.limit = std::min(worker.pool.limit, order.limit);
      worker.statistics = {};
      if (worker.idle() && runner.loaded < open_.size()) worker.load(open_[runner.loaded++]);
      worker.run(order.quota);
    });
    Worker& worker = *runner.worker;
    const Work work = worker.statistics.work;
    slot.spend(work);
    if (runner.role.on_gpu && !worker.engines().is_spread())
      gpu_speed_.measure(work, hardware_.scheduler().now() - began);
    runner.done.add(worker.statistics);
    runner.bound = runner.loaded < open_.size() ? -kInfinity : worker.bound();
    runner.depth = std::max(0, worker.depth());
    runner.labels = worker.labels();
    runner.coming_work = worker.coming_work();
    runner.step_is_large =
        !runner.role.on_gpu && worker.coming_bytes() > hardware_.small_step_bytes();
    // The two find the same solutions, so a list of several is taken from one of them.
    if (keeps_one) pool.absorb(worker.pool);
    if (finished_ || runner.is_out) return;
    finished_ = worker.idle() && runner.loaded == open_.size();
    if (finished_ || &runner == &ahead()) {
      done_ = runner.done;
      if (!keeps_one) pool = worker.pool;
    }
    const Runner& other = &runner == &on_cpu_ ? on_gpu_ : on_cpu_;
    if (worker.out_of_memory && (other.is_out || other.done.work == 0)) {
      out_of_memory_ = true;
    } else if (worker.out_of_memory) {
      runner.is_out = true;
    }
    if (!on_gpu_.is_out &&
        on_gpu_.done.work > std::max(2 * on_cpu_.done.work, kSearchTuning.lead_of_gpu)) {
      on_cpu_.is_out = true;
      cpu_stop_.request();
    }
  }

  Snapshot collect(Slot& slot) override {
    const Runner& runner = ahead();
    Snapshot taken{{open_.begin() + static_cast<std::ptrdiff_t>(runner.loaded), open_.end()}, pool};
    if (runner.worker == nullptr || runner.worker->idle()) return taken;
    const auto together =
        runner.role.in_step ? lead(slot, Order::Kind::kSnapshot) : std::unique_lock<std::mutex>();
    taken.open.push_back(slot.unlocked("checkpoint", [&] { return runner.worker->snapshot(); }));
    return taken;
  }

  const std::vector<OpenLabels> open_;
  const SolutionPool first_pool_;
  Stop cpu_stop_{&stop_};
  Speed gpu_speed_;
  Runner on_cpu_;
  Runner on_gpu_;
};

}  // namespace

std::shared_ptr<Search> make_staged_search(Formulation formulation, Search::Start start,
                                           Hardware& hardware, const Stop& outer) {
  return std::make_shared<StagedSearch>(std::move(formulation), std::move(start), hardware, outer);
}

}  // namespace stagewise::detail
