// Runs tasks side by side on every thread and GPU, by weighted fair queueing: a slot that comes
// free takes the ready task that has had the least time for its share. Joining a task's parallel
// loop counts as a slice of that task, so no thread idles while another works alone.
//
// A solve starts *alone*, on one thread, where work units stand in for the clock. Nothing then
// depends on timing, and the run repeats.
#pragma once

#include <condition_variable>

#include "host/search/task.hpp"
#include "host/support/timeline.hpp"

namespace stagewise::detail {

class Scheduler final : public Threads {
 public:
  /// The scheduler requests `stop` after `most_work`, and after an error. `timeline` may be null.
  Scheduler(int threads, Stop& stop, Work most_work, Timeline* timeline)
      : count_(threads), stop_(stop), work_left_(most_work), timeline_(timeline) {}
  ~Scheduler() override;

  int count() const override { return count_; }
  void run(std::size_t pieces, const Body& body) const override;

  /// Runs the tasks until `done`. It then requests `scope`, waits for the slices under way, drops
  /// the tasks, and throws what the first to fail threw. The calling thread only delivers the
  /// posts, and calls `tick` every few milliseconds.
  void run_tasks(std::vector<std::shared_ptr<Task>> tasks, const std::function<bool()>& done,
                 Stop& scope, const std::function<void(Slot&)>& tick);

  /// Has the thread in `run_tasks` call this, without the lock. At other times it is called at
  /// once.
  void post(std::function<void()> call);

  /// Has the slots look again for tasks that are ready. Any thread may.
  void announce() const;

  Work work_left() const { return work_left_; }

  // The rest needs the lock.

  /// The task starts level with `peer`, or else with the slices that have started last.
  void add(std::shared_ptr<Task> task, const Task* peer = nullptr);

  bool is_alone() const { return alone_; }
  /// Starts the other threads.
  void spread();
  /// Starts the other threads, and one that feeds each of the first `gpus` GPUs.
  void feed(int gpus);

  /// The time so far, in the work that one core is taken to do in it.
  Work now() const;
  /// The solve's time in seconds. While the solve is alone, time in which its thread had no core
  /// hardly counts.
  double age();
  /// The seconds for which the GPUs have had slices.
  double gpu_seconds() const { return gpu_time_ / kWorkInSecond; }

  const std::exception_ptr& failure() const { return failure_; }

 private:
  friend class Slot;

  struct Choice {
    std::shared_ptr<Task> task;
    Slot* helped = nullptr;
    bool resumes = false;
    double pass = std::numeric_limits<double>::infinity();
  };

  void start_thread(int thread, int gpu);
  /// Runs slices until the scheduler closes, or the task that has paused is to go on.
  void serve(Slot& slot, const Stop* paused_stop);
  Choice choose(Slot& slot, const std::shared_ptr<Task>& paused);
  void run_slice(Slot& slot, const Choice& choice);
  void await_news(Slot& slot);
  void charge();
  void review();
  void guard(const std::function<void()>& work);
  double& pass_of(Task& task, int gpu);

  const int count_;
  Stop& stop_;
  std::atomic<Work> work_left_;
  Timeline* timeline_;

  std::mutex mutex_;
  std::vector<std::thread> threads_;
  std::vector<Slot*> slots_;
  std::vector<std::shared_ptr<Task>> tasks_;
  std::vector<double> passes_{0};  ///< For the CPU and then each GPU: the latest that has started.
  std::function<bool()> done_;     ///< Empty while no task may start.
  Stop* scope_ = nullptr;
  int running_ = 0;
  int feeding_ = 0;
  std::exception_ptr failure_;
  bool closing_ = false;

  std::atomic<bool> alone_ = true;
  Work work_ = 0;         ///< While it was alone.
  double spread_at_ = 0;  ///< In seconds.
  Work charged_at_ = 0;
  double gpu_time_ = 0;

  // Idle threads wait on this second lock, so that any thread can wake them.
  mutable std::mutex news_mutex_;
  mutable std::condition_variable has_news_;
  mutable std::atomic<std::uint64_t> news_ = 0;
  mutable std::atomic<int> sleepers_ = 0;
  std::condition_variable has_posts_;
  std::vector<std::function<void()>> posts_;
  std::atomic<bool> takes_posts_ = false;

  /// For loops of threads other than the CPU's slots, one at a time. It uses the last slot's
  /// number.
  mutable std::mutex guest_mutex_;
  mutable SharedLoop guest_loop_;
};

}  // namespace stagewise::detail
