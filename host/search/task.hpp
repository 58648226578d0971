// What the scheduler runs. A task is only ever called under the scheduler's one lock, so the state
// that tasks share needs no other. It does its real work within `Slot::unlocked`.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "cuda/runtime/backend.hpp"
#include "host/search/work.hpp"

namespace stagewise::detail {

class Scheduler;
class Slot;

class Task {
 public:
  virtual ~Task() = default;

  /// Whether it has a slice for this thread or GPU now. Several slices may run at once.
  virtual bool is_ready(const Slot& slot) const = 0;

  /// This task's claim on the CPU's time, or on each GPU's, beside those of the other tasks that
  /// are ready.
  virtual double share(bool /*on_gpu*/) const { return 1; }

  /// What it must have saved up before that slice, if that commits it to more than one.
  virtual Work coming(const Slot& /*slot*/) const { return 0; }

  /// Runs the slice: for about 10 ms, unless it pauses as often or cannot be cut.
  virtual void run(Slot& slot) = 0;

  /// Takes in what other tasks have done. It is called after each slice, and must be quick.
  virtual void synchronize() {}

  /// Once it says so, it is dropped.
  virtual bool has_ended() const { return false; }

 private:
  friend class Scheduler;
  /// For the CPU and then each GPU: the time that it has had there, over its share.
  std::vector<double> passes_;
};

/// A thread, or a GPU with the thread that feeds it. It holds the scheduler's lock.
class Slot {
 public:
  static constexpr int kNone = -1;

  /// One with neither number is a thread that is not the scheduler's own.
  explicit Slot(Scheduler& scheduler, int its_thread = kNone, int its_gpu = kNone);

  const int thread;
  const int gpu;
  bool on_gpu() const { return gpu != kNone; }

  /// Does `work` without the lock. `activity` names it in a timeline and for a profiler.
  template <class Part>
  decltype(auto) unlocked(const std::string& activity, Part&& work) {
    const Release release(*this, activity);
    return work();
  }

  /// Counts work that the task has done.
  void spend(Work work);

  /// For unlocked work that is longer than a slice: counts `work`, and may run other tasks' slices
  /// before it returns, until `stop` is requested. Without a `stop` it only counts.
  void pause(Work work, const Stop* stop);

 private:
  friend class Scheduler;

  struct Release {
    Release(Slot& its_slot, const std::string& activity);
    Release(const Release&) = delete;
    Release& operator=(const Release&) = delete;
    ~Release();

    Slot& slot;
    std::optional<ProfileRange> range;
  };

  /// Returns what it showed before.
  std::string show(std::string activity);

  Scheduler& scheduler_;
  std::unique_lock<std::mutex> lock_;
  /// The last one runs, and those before it have paused. Null while it waits.
  std::vector<std::shared_ptr<Task>> tasks_;
  double share_ = 1;
  std::string activity_;
  Work unspent_ = 0;
  std::uint64_t news_seen_ = 0;
  SharedLoop loop_;
};

}  // namespace stagewise::detail
