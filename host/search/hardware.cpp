#include "host/search/hardware.hpp"

namespace stagewise::detail {
namespace {

/// Threads wait for each other's pieces of a loop, so more than can run only cost time.
int thread_count(const Settings& settings, const Communicator& communicator) {
  if (settings.threads == 1 || (settings.threads > 0 && settings.oversubscribe))
    return settings.threads;
  const int runnable = runnable_threads(communicator.neighbours);
  return settings.threads > 0 ? std::min(settings.threads, runnable) : runnable;
}

/// What each rank brings to a meeting.
struct Attendance {
  Order order;
  StoppedBy cause = StoppedBy::kNothing;
  std::string fault;
  std::string error{};
  bool used_gpus = false;

  static void fields(auto& self, auto& archive) {
    archive(self.order, self.cause, self.fault, self.error, self.used_gpus);
  }
};

struct OneSlice final : Task {
  explicit OneSlice(const std::function<void(Slot&)>& its_slice) : slice(its_slice) {}

  bool is_ready(const Slot& slot) const override { return !started && !slot.on_gpu(); }
  void run(Slot& slot) override {
    started = true;
    slice(slot);
    ended = true;
  }

  const std::function<void(Slot&)>& slice;
  bool started = false;
  bool ended = false;
};

}  // namespace

Hardware::Hardware(const Settings& settings)
    : settings_(settings),
      communicator_(settings.communicator != nullptr ? *settings.communicator : alone_),
      stop_(settings.time_limit.value_or(-1), settings.interrupt, settings.clock),
      memory_(communicator_.least(settings.memory_limit > 0
                                      ? std::min<std::size_t>(settings.memory_limit, kInfinity)
                                      : default_memory_limit(communicator_.neighbours))),
      scheduler_(thread_count(settings, communicator_), stop_,
                 std::min(settings.work_limit.value_or(kInfinity), kInfinity), settings.timeline),
      threads_on_a_rank_(static_cast<double>(communicator_.sum(scheduler_.count())) /
                         communicator_.size()) {
  if (settings.work_limit == 0) stop_.request();
  const bool eager = settings.eager || communicator_.size() > 1;
  const Slot own(scheduler_);
  if (settings.engine == EngineChoice::kCuda || (eager && settings.engine == EngineChoice::kAuto)) {
    devices_.start_opening(SIZE_MAX);
    take_opened_gpus(true);
  }
  if (eager) scheduler_.spread();
}

void Hardware::take_opened_gpus(bool wait) {
  if (!devices_.take_opened(wait)) return;
  scheduler_.feed(static_cast<int>(gpus()));
  if (devices_.count() > 0) return;
  if (settings_.engine == EngineChoice::kCuda)
    throw InputError("the CUDA engine needs a GPU: " + devices_.obstacle());
  if (!devices_.are_absent() && communicator_.rank() == 0)
    warn("using the CPU: " + devices_.obstacle());
}

void Hardware::run(std::vector<std::shared_ptr<Task>> tasks, const std::function<bool()>& done,
                   Stop& scope, const std::function<void()>& tick) {
  scheduler_.run_tasks(std::move(tasks), done, scope, [&](Slot& slot) {
    attend(slot);
    if (tick) tick();
  });
}

void Hardware::run(const std::function<void(Slot&)>& slice) {
  const auto task = std::make_shared<OneSlice>(slice);
  Stop scope;
  run({task}, [&] { return task->ended; }, scope);
}

void Hardware::attend(Slot& slot) {
  const SchedulerTuning& tuning = kSchedulerTuning;
  const double age = scheduler_.age();
  if (age >= tuning.seconds_alone && scheduler_.count() > 1) scheduler_.spread();
  if (age >= tuning.seconds_before_gpu && settings_.engine == EngineChoice::kAuto)
    devices_.start_opening(scheduler_.gpu_seconds() < tuning.seconds_on_one_gpu ? 1 : SIZE_MAX);
  take_opened_gpus(false);
  // Only in a meeting does rank 0 hear of a signal to another.
  if (communicator_.size() > 1 && communicator_.rank() == 0 &&
      stop_.elapsed() > last_meeting_ + tuning.seconds_between_meetings) {
    Order poll;
    meet(slot, poll);
  }
}

StoppedBy Hardware::stop_cause() const {
  if (cause_ != StoppedBy::kNothing) return cause_;
  if (stop_.interrupted()) return StoppedBy::kInterrupt;
  return scheduler_.work_left() <= 0 ? StoppedBy::kWork : StoppedBy::kTime;
}

Work Hardware::time_left(double speed) const {
  const double work = settings_.work_limit ? static_cast<double>(scheduler_.work_left()) : 1e30;
  return static_cast<Work>(
      std::clamp(std::min(stop_.seconds_left() * kWorkInSecond, work / speed), 0.0, 1e18));
}

void Hardware::stop_for(StoppedBy cause) {
  if (cause_ == StoppedBy::kNothing) cause_ = cause;
  stop_.request();
}

void Hardware::abandon_gpus(const std::string& fault) {
  if (gpu_has_failed()) return;
  fault_ = fault;
  const bool goes_on = settings_.engine == EngineChoice::kAuto;
  warn("the GPU failed (" + fault + "); " +
       (goes_on ? "going on with the CPU" : "stopping with the best solution and bound so far"));
  if (!goes_on) stop_for(StoppedBy::kDevice);
}

std::unique_lock<std::mutex> Hardware::meet(Slot& slot, Order& order) {
  std::unique_lock turn = slot.unlocked("ranks", [&] {
    std::unique_lock own(talking_);
    communicator_.meet();
    return own;
  });
  std::erase_if(shared_searches, [](const auto& entry) { return entry.second.expired(); });
  for (const auto& [number, stop] : shared_searches) order.searches.push_back(number);
  Attendance mine{order, stop_.requested() ? stop_cause() : StoppedBy::kNothing, fault_};
  mine.used_gpus = devices_.were_used();
  try {
    if (scheduler_.failure()) std::rethrow_exception(scheduler_.failure());
  } catch (const std::exception& error) {
    mine.error = error.what();
  }
  const auto all = slot.unlocked("ranks", [&] { return communicator_.gather(mine); });
  last_meeting_ = stop_.elapsed();
  order = all.front().order;
  for (const Attendance& other : all) {
    others_used_gpus_ |= other.used_gpus;
    if (!other.fault.empty()) abandon_gpus(other.fault);
    if (!other.error.empty() && order.kind != Order::Kind::kQuit) {
      if (communicator_.rank() == 0) throw std::logic_error(other.error);
      order.kind = Order::Kind::kPoll;
    }
    if (other.cause != StoppedBy::kNothing) stop_for(other.cause);
  }
  return turn;
}

void Hardware::warn(const std::string& message) {
  if (settings_.warn) scheduler_.post([this, message] { settings_.warn(message); });
}

std::string Hardware::engine_name() const {
  return devices_.were_used() || others_used_gpus_ ? device_engine_name() : "cpu";
}

}  // namespace stagewise::detail
