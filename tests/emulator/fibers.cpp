// Kernels: a block's threads take turns, each running until its next barrier.
#include <boost/context/detail/fcontext.hpp>
#include <cstring>
#include <stdexcept>
#include <vector>

#include "host/support/lists.hpp"
#include "host/support/random.hpp"
#include "tests/emulator/emulator.hpp"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/common_interface_defs.h>
#endif

EmulatedIndex threadIdx, blockIdx, blockDim, gridDim;  // NOLINT(readability-identifier-naming)

namespace emulator {
namespace {

namespace context = boost::context::detail;

constexpr unsigned kMostThreads = 1024;
constexpr std::size_t kMostSharedBytes = 48 << 10;
constexpr std::size_t kStackBytes = 128 << 10;

struct Stack {
  const void* bottom = nullptr;
  std::size_t bytes = 0;
};

struct Fiber {
  std::vector<char> stack;
  context::fcontext_t resume = nullptr;
  bool finished = true;
};

struct Scheduler {
  std::vector<Fiber> fibers = std::vector<Fiber>(kMostThreads);
  const std::function<void()>* kernel = nullptr;
  context::fcontext_t resume = nullptr;
  Stack stack;
  std::vector<std::uint64_t> shared;
  bool votes = false;
  bool verdict = false;
  stagewise::detail::Random random{1};
};

Scheduler& scheduler() {
  static Scheduler instance;
  return instance;
}

/// Jumps, telling AddressSanitizer about the change of stacks. Returns the way back.
context::fcontext_t jump(context::fcontext_t target, [[maybe_unused]] const Stack& stack,
                         [[maybe_unused]] Stack* origin) {
#ifdef __SANITIZE_ADDRESS__
  void* saved = nullptr;
  __sanitizer_start_switch_fiber(&saved, stack.bottom, stack.bytes);
#endif
  const context::transfer_t transfer = context::jump_fcontext(target, nullptr);
#ifdef __SANITIZE_ADDRESS__
  Stack from;
  __sanitizer_finish_switch_fiber(saved, &from.bottom, &from.bytes);
  if (origin != nullptr) *origin = from;
#endif
  return transfer.fctx;
}

void yield() {
  Scheduler& state = scheduler();
  state.resume = jump(state.resume, state.stack, &state.stack);
}

/// A fiber runs one thread after another for as long as the process lives.
void run_threads(context::transfer_t transfer) {
  Scheduler& state = scheduler();
  state.resume = transfer.fctx;
#ifdef __SANITIZE_ADDRESS__
  __sanitizer_finish_switch_fiber(nullptr, &state.stack.bottom, &state.stack.bytes);
#endif
  while (true) {
    (*state.kernel)();
    state.fibers[threadIdx.x].finished = true;
    yield();
  }
}

std::vector<int> running_order(unsigned count) {
  std::vector<int> order = stagewise::detail::identity(static_cast<int>(count));
  if (settings().order == Order::kReverse) std::reverse(order.begin(), order.end());
  if (settings().order == Order::kShuffled) scheduler().random.shuffle(order);
  return order;
}

void run_block(std::size_t shared_bytes) {
  Scheduler& state = scheduler();
  state.shared = std::vector<std::uint64_t>((shared_bytes + 7) / 8, 0xa5a5a5a5a5a5a5a5ULL);
  for (unsigned waiting = blockDim.x; waiting > 0;) {
    waiting = 0;
    state.votes = false;
    for (const int thread : running_order(blockDim.x)) {
      Fiber& fiber = state.fibers[thread];
      if (fiber.resume == nullptr) {
        fiber.stack.resize(kStackBytes);
        fiber.resume =
            context::make_fcontext(fiber.stack.data() + kStackBytes, kStackBytes, run_threads);
      }
      threadIdx.x = thread;
      fiber.finished = false;
      fiber.resume = jump(fiber.resume, {fiber.stack.data(), kStackBytes}, nullptr);
      waiting += fiber.finished ? 0 : 1;
    }
    state.verdict = state.votes;
    if (waiting != 0 && waiting != blockDim.x) {
      for (Fiber& fiber : state.fibers) fiber.resume = nullptr;
      throw std::logic_error("some threads of a block ended while others wait at a barrier");
    }
  }
}

}  // namespace

void launch(unsigned blocks, unsigned threads, std::size_t shared_bytes,
            const std::function<void()>& kernel) {
  if (blocks == 0 || blocks > 0x7fffffffU || threads == 0 || threads > kMostThreads ||
      shared_bytes > kMostSharedBytes) {
    fail(cudaErrorInvalidConfiguration);
    return;
  }
  const DeviceAccess access;
  scheduler().kernel = &kernel;
  gridDim.x = blocks;
  blockDim.x = threads;
  for (const int block : running_order(blocks)) {
    blockIdx.x = block;
    run_block(shared_bytes);
  }
}

void* dynamic_shared_memory() { return scheduler().shared.data(); }

}  // namespace emulator

int __syncthreads_or(int vote) {  // NOLINT(bugprone-reserved-identifier)
  emulator::scheduler().votes |= vote != 0;
  emulator::yield();
  return emulator::scheduler().verdict ? 1 : 0;
}
