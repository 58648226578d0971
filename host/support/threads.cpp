#include "host/support/threads.hpp"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <atomic>

#ifdef __SANITIZE_THREAD__
#include <thread>
#include <vector>
#endif

namespace stagewise::detail {

struct Threads::Arena {
  explicit Arena(int threads) : arena(std::min(threads, tbb::info::default_concurrency())) {}

  template <class Body>
  void run_threads(int threads, const Body& body) {
#ifdef __SANITIZE_THREAD__
    // ThreadSanitizer cannot see the synchronisation inside a prebuilt oneTBB.
    std::vector<std::jthread> threads;
    for (int thread = 0; thread < threads; ++thread) threads.emplace_back(body, thread);
#else
    arena.execute([&] { tbb::parallel_for(0, threads, body, tbb::simple_partitioner()); });
#endif
  }

  tbb::task_arena arena;
};

Threads::Threads(int count)
    : count_(count > 0 ? count : tbb::info::default_concurrency()),
      arena_(count_ > 1 ? std::make_unique<Arena>(count_) : nullptr) {}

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

}  // namespace stagewise::detail
