#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <exception>
#include <functional>
#include <future>
#include <mutex>
#include <thread>
#include <vector>

namespace stagewise::detail {

/// Runs loops. The base class is the calling thread alone, and a solve's scheduler adds the others.
class Threads {
 public:
  using Body = std::function<void(std::size_t, int)>;

  Threads() = default;
  Threads(const Threads&) = delete;
  Threads& operator=(const Threads&) = delete;
  virtual ~Threads() = default;

  virtual int count() const { return 1; }

  /// Calls `body(piece, thread)` for each piece below `pieces`. No two calls at once share a
  /// thread. Other threads join as they come free, so no piece may wait for another.
  virtual void run(std::size_t pieces, const Body& body) const;

  /// Calls `body(begin, end, thread)` for pieces of at most `grain` that cover the range.
  void run_pieces(std::size_t begin, std::size_t end, std::size_t grain,
                  const std::function<void(std::size_t, std::size_t, int)>& body) const;
};

/// One thread's loops, in which others may take pieces without a lock.
class alignas(64) SharedLoop {
 public:
  /// Opens a loop, calls `announce`, and takes pieces until all are done. It throws what the first
  /// piece to fail threw.
  void run(std::size_t pieces, const Threads::Body& body, int thread,
           const std::function<void()>& announce);

  bool has_pieces() const { return left_ > 0; }

  /// Takes pieces while `goes_on`. Loops come in quick series, so it waits a moment for the next.
  void help(int thread, const std::function<bool()>& goes_on);

  /// Whether the calling thread is within a piece of any loop.
  static bool is_in_piece();

 private:
  bool take_piece(int thread);

  std::atomic<std::ptrdiff_t> left_ = 0;
  std::atomic<int> helpers_ = 0;
  std::atomic<bool> failed_ = false;
  std::size_t pieces_ = 0;
  const Threads::Body* body_ = nullptr;
  std::exception_ptr failure_;
};

/// Waits for `condition` without sleeping, but no longer than a sleep and a wake-up would take.
/// Returns whether it holds.
template <class Condition>
bool spin_until(const Condition& condition) {
  constexpr std::chrono::microseconds kLongestSpin{100};
  if (condition()) return true;
  const auto end = std::chrono::steady_clock::now() + kLongestSpin;
  while (std::chrono::steady_clock::now() < end) {
    if (condition()) return true;
  }
  return false;
}

/// Waits for `condition`, and after a spin leaves the core to others between looks.
template <class Condition>
void poll_until(const Condition& condition) {
  constexpr std::chrono::microseconds kNap{20};
  if (spin_until(condition)) return;
  while (!condition()) std::this_thread::sleep_for(kNap);
}

/// Calls `body(task)` for each task on a thread of its own, the first on the caller's. It is for
/// tasks that mostly wait for a device. Once all have ended, it throws what the first to fail
/// threw.
void at_once(std::size_t tasks, const std::function<void(std::size_t)>& body);

/// Work that goes on behind its caller's back, each piece on a thread of its own.
class Chores {
 public:
  void start(std::function<void()> chore);

  /// Waits for those that have been started.
  void wait();

 private:
  std::mutex mutex_;
  std::vector<std::shared_future<void>> running_;
};

}  // namespace stagewise::detail
