#pragma once

#include <cstddef>
#include <functional>
#include <memory>

namespace stagewise::detail {

/// A fixed number of threads that run loops in parallel.
class Threads {
 public:
  /// Zero means one thread for each core that this process may use.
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

}  // namespace stagewise::detail
