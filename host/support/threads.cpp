#include "host/support/threads.hpp"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <future>
#include <vector>

namespace stagewise::detail {

struct Threads::Arena {
  explicit Arena(int threads) : arena(std::min(threads, tbb::info::default_concurrency())) {}

  template <class Body>
  void run_threads(int threads, const Body& body) {
#ifdef __SANITIZE_THREAD__
    // ThreadSanitizer cannot see the synchronisation inside a prebuilt oneTBB.
    at_once(threads, body);
#else
    arena.execute([&] { tbb::parallel_for(0, threads, body, tbb::simple_partitioner()); });
#endif
  }

  tbb::task_arena arena;
};

Threads::Threads(int count)
    : count_(count), arena_(count_ > 1 ? std::make_unique<Arena>(count_) : nullptr) {}

Threads::~Threads() = default;

void Threads::run(std::size_t tasks, const std::function<void(std::size_t, int)>& body) const {
  if (count_ == 1 || tasks <= 1) {
    for (std::size_t task = 0; task < tasks; ++task) body(task, 0);
    return;
  }
  std::atomic<std::size_t> next = 0;
  arena_->run_threads(static_cast<int>(std::min<std::size_t>(count_, tasks)), [&](int thread) {
    for (std::size_t task = next++; task < tasks; task = next++) body(task, thread);
  });
}

void Threads::run_pieces(std::size_t begin, std::size_t end, std::size_t grain,
                         const std::function<void(std::size_t, std::size_t, int)>& body) const {
  run((end - begin + grain - 1) / grain, [&](std::size_t piece, int thread) {
    const std::size_t first = begin + piece * grain;
    body(first, std::min(end, first + grain), thread);
  });
}

void at_once(std::size_t tasks, const std::function<void(std::size_t)>& body) {
  // A future's destructor waits for its task.
  std::vector<std::future<void>> others;
  for (std::size_t task = 1; task < tasks; ++task)
    others.push_back(std::async(std::launch::async, std::cref(body), task));
  if (tasks > 0) body(0);
  for (std::future<void>& other : others) other.get();
}

}  // namespace stagewise::detail
