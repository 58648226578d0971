#pragma once

#include <cstddef>
#include <functional>
#include <memory>

namespace stagewise::detail {

/// A fixed number of threads that run loops in parallel.
class Threads {
 public:
  explicit Threads(int count);
  Threads(const Threads&) = delete;
  Threads& operator=(const Threads&) = delete;
  ~Threads();

  int count() const { return count_; }

  /// Calls `body(task, thread)` for each task below `tasks`. No two calls at once share a thread.
  void run(std::size_t tasks, const std::function<void(std::size_t, int)>& body) const;

  /// Calls `body(begin, end, thread)` for pieces of at most `grain` that cover the range.
  void run_pieces(std::size_t begin, std::size_t end, std::size_t grain,
                  const std::function<void(std::size_t, std::size_t, int)>& body) const;

 private:
  struct Arena;
  int count_;
  std::unique_ptr<Arena> arena_;
};

/// Calls `body(task)` for each task on a thread of its own, the first on the caller's. It is for
/// tasks that mostly wait for a device. Once all have ended, it throws what the first to fail
/// threw.
void at_once(std::size_t tasks, const std::function<void(std::size_t)>& body);

}  // namespace stagewise::detail
