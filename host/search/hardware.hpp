#pragma once

#include "host/search/device_set.hpp"
#include "host/search/scheduler.hpp"
#include "host/search/tuning.hpp"

namespace stagewise::detail {

/// What rank 0 tells the other ranks to do with it. They only serve its searches (serving.hpp).
struct Order {
  enum class Kind : std::uint8_t { kPoll, kPlan, kStart, kTurn, kSnapshot, kQuit };

  Kind kind = Kind::kPoll;
  int number = 0;  ///< Of the search, or of the problem for a plan.
  std::string body{};
  std::vector<int> searches{};  ///< The shared searches that are still of use.

  static void fields(auto& self, auto& archive) {
    archive(self.kind, self.number, self.body, self.searches);
  }
};

/// The cores, memory, GPUs and ranks of one solve.
class Hardware {
 public:
  /// Throws `InputError` if the settings insist on a GPU and there is none.
  explicit Hardware(const Settings& settings);

  const Settings& settings() const { return settings_; }
  const Communicator& communicator() const { return communicator_; }
  const HostContext& host() const { return host_; }
  Scheduler& scheduler() { return scheduler_; }
  DeviceSet& devices() { return devices_; }
  double threads_on_a_rank() const { return threads_on_a_rank_; }

  /// As `Scheduler::run_tasks`. It starts the other threads and opens the GPUs when their time
  /// comes.
  void run(std::vector<std::shared_ptr<Task>> tasks, const std::function<bool()>& done, Stop& scope,
           const std::function<void()>& tick = {});
  /// Runs one slice.
  void run(const std::function<void(Slot&)>& slice);

  /// Why the solve's stop has been requested.
  StoppedBy stop_cause() const;
  /// Until the time limit, or the work limit at this speed.
  Work time_left(double speed) const;

  void warn(const std::string& message);

  /// Steps that may take more memory plan with all that is free, so they run one at a time.
  std::size_t small_step_bytes() const {
    return memory_.limit() / kWorkerTuning.small_step_divisor;
  }

  // The members below need the scheduler's lock while tasks run.

  std::weak_ptr<const void> large_step;  ///< Not expired while a large step is under way.

  /// This rank's GPUs that are open, unless one has failed.
  std::size_t gpus() const { return gpu_has_failed() ? 0 : devices_.count(); }
  bool insists_on_gpu() const {
    return gpus() > 0 && (settings_.engine == EngineChoice::kCuda || settings_.gpu_alone);
  }
  bool gpu_has_failed() const { return !fault_.empty(); }
  const std::string& gpu_fault() const { return fault_; }
  /// Warns, and keeps off the GPUs for good. Under `cuda` it stops the solve.
  void abandon_gpus(const std::string& fault);

  /// Gives the other ranks an order, or on those waits for one. The ranks also tell each other of
  /// stops, faults and errors. No other thread of this rank talks until the lock is let go.
  std::unique_lock<std::mutex> meet(Slot& slot, Order& order);
  /// The searches that the ranks share, by their numbers.
  std::map<int, std::weak_ptr<const void>> shared_searches;
  int searches_shared = 0;

  /// The device's engine if it has run on any rank, else the CPU's.
  std::string engine_name() const;
  std::size_t peak_bytes() const { return memory_.peak() + devices_.peak_bytes(); }

 private:
  void attend(Slot& slot);
  void take_opened_gpus(bool wait);
  void stop_for(StoppedBy cause);

  const Settings& settings_;
  Communicator alone_;
  const Communicator& communicator_;
  Stop stop_;
  StoppedBy cause_ = StoppedBy::kNothing;
  MemoryBudget memory_;
  DeviceSet devices_{settings_, communicator_, [this](const std::string& text) { warn(text); }};
  std::string fault_;
  std::mutex talking_;
  double last_meeting_ = 0;
  bool others_used_gpus_ = false;
  Scheduler scheduler_;
  HostContext host_{memory_, scheduler_, stop_};
  double threads_on_a_rank_;
};

}  // namespace stagewise::detail
