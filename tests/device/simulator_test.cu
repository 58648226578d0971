// The faults that the simulator must make visible, each planted in a small kernel.
#include "cuda/runtime/threads.cuh"
#include "tests/device/simulated.hpp"

namespace stagewise::detail {
namespace {

// Every test of this program runs on small devices, so that each kernel's loops take several
// turns, with blocks and warps shuffled and with the strictest checks.
[[maybe_unused]] const int kHarshDefaults =
    setenv("PTXSIM_MULTIPROCESSORS", "2", 0) + setenv("PTXSIM_DEVICES", "5", 0) +
    setenv("PTXSIM_SHUFFLE", "1", 0) + setenv("PTXSIM_STRICT", "1", 0);

class Simulator : public Simulated {
 protected:
  Device device_{0, 1, SIZE_MAX};
};

__global__ void read_neighbour(Word* results, Index distance, bool barrier) {
  Word* const shared = shared_memory<Word>();
  shared[threadIdx.x] = threadIdx.x;
  if (barrier) __syncthreads();
  results[threadIdx.x] = shared[threadIdx.x - std::min(threadIdx.x, distance)];
}

__global__ void record_turn(Index* turns) { turns[1 + blockIdx.x] = atomicAdd(turns, 1); }

__global__ void add_one(const Word* from, Word* to) { *to = *from + 1; }

__global__ void skip_a_barrier() {
  if (threadIdx.x < 16) {
    __syncwarp();
  } else {
    __syncthreads();
  }
}

TEST_F(Simulator, AMissingBarrierPassesInOrderAndFailsWhenShuffled) {
  constexpr Index kThreads = 256;
  ptxsim::settings().strict = false;
  const DeviceArray<Word> results(device_, kThreads);
  const auto right = [&](ptxsim::u64 shuffle, bool barrier) {
    ptxsim::settings().shuffle = shuffle;
    device_.launch(read_neighbour, {1, kThreads, kThreads * sizeof(Word)}, results.data(),
                   kWarpSize, barrier);
    bool all = true;
    for (Index thread = kWarpSize; thread < kThreads; ++thread)
      all = all && results.fetch(thread) == thread - kWarpSize;
    return all;
  };
  EXPECT_TRUE(right(0, false));
  EXPECT_FALSE(right(1, false));
  EXPECT_TRUE(right(1, true));
}

TEST_F(Simulator, AMissingBarrierIsARaceEvenWithinAWarp) {
  const DeviceArray<Word> results(device_, kWarpSize);
  const auto run = [&](bool barrier) {
    device_.launch(read_neighbour, {1, kWarpSize, kWarpSize * sizeof(Word)}, results.data(), 1,
                   barrier);
    return results.fetch(10);
  };
  EXPECT_EQ(run(true), 9U);
  EXPECT_DEATH(run(false), "a race on byte");
}

TEST_F(Simulator, BlocksRunInAShuffledOrder) {
  std::vector<Index> turns(17);
  const DeviceArray<Index> resident(device_, turns.size());
  device_.zero(resident.data(), sizeof(Index));
  device_.launch(record_turn, {16, 1}, resident.data());
  device_.download(turns.data(), resident.data(), turns.size() * sizeof(Index));
  EXPECT_EQ(turns[0], 16U);
  EXPECT_FALSE(std::is_sorted(turns.begin() + 1, turns.end()));
}

TEST_F(Simulator, AMissingStreamWaitReadsStaleData) {
  Device second(&device_);
  const DeviceArray<Word> cells(device_, 3);
  cudaEvent_t written = nullptr;
  STAGEWISE_CUDA(cudaEventCreate(&written));
  const auto sum = [&](bool wait) {
    device_.zero(cells.data(), 3 * sizeof(Word));
    device_.synchronize();
    device_.launch(add_one, {1, 1}, cells.data(), cells.data() + 1);
    STAGEWISE_CUDA(cudaEventRecord(written, device_.stream()));
    if (wait) STAGEWISE_CUDA(cudaStreamWaitEvent(second.stream(), written));
    second.launch(add_one, {1, 1}, cells.data() + 1, cells.data() + 2);
    second.synchronize();
    return cells.fetch(2);
  };
  EXPECT_EQ(sum(true), 2U);
  EXPECT_EQ(sum(false), 1U);
  STAGEWISE_CUDA(cudaEventDestroy(written));
}

TEST_F(Simulator, ACopyToTheHostArrivesOnlyWhenItIsAwaited) {
  const DeviceArray<Word> cell(device_, 1);
  Word* pinned = nullptr;
  STAGEWISE_CUDA(cudaMallocHost(&pinned, sizeof(Word)));
  *pinned = 7;
  device_.zero(cell.data(), sizeof(Word));
  STAGEWISE_CUDA(
      cudaMemcpyAsync(pinned, cell.data(), sizeof(Word), cudaMemcpyDeviceToHost, device_.stream()));
  EXPECT_EQ(*pinned, 7U);
  device_.synchronize();
  EXPECT_EQ(*pinned, 0U);
  STAGEWISE_CUDA(cudaFreeHost(pinned));
}

TEST_F(Simulator, ASecondDeviceHasMemoryOfItsOwn) {
  ptxsim::settings().devices = 2;
  Device other(1, 1, SIZE_MAX);
  const DeviceArray<Word> here(device_, 1);
  const DeviceArray<Word> there(other, 1);
  device_.zero(here.data(), sizeof(Word));
  device_.synchronize();
  const auto read_across = [&] {
    other.launch(add_one, {1, 1}, here.data(), there.data());
    return there.fetch(0);
  };
  EXPECT_DEATH(read_across(), "another device's read");
  STAGEWISE_CUDA(cudaSetDevice(1));
  STAGEWISE_CUDA(cudaDeviceEnablePeerAccess(0, 0));
  EXPECT_EQ(read_across(), 1U);
  STAGEWISE_CUDA(
      cudaMemcpyPeerAsync(here.data(), 0, there.data(), 1, sizeof(Word), device_.stream()));
  EXPECT_EQ(here.fetch(0), 1U);
}

TEST_F(Simulator, BadBarriersLaunchesAndAccessesAreErrors) {
  const DeviceArray<Word> cells(device_, 2);
  const auto run = [&](auto kernel, const Launch& grid, auto... arguments) {
    device_.launch(kernel, grid, arguments...);
    device_.synchronize();
  };
  EXPECT_DEATH(run(skip_a_barrier, {1, 32}), "deadlock");
  EXPECT_THROW(run(skip_a_barrier, {1, 1025}), DeviceFault);
  EXPECT_DEATH(run(add_one, {1, 1}, cells.data(), cells.data() + 1), "unwritten read");
  EXPECT_DEATH(run(add_one, {1, 1}, cells.data() + 2, cells.data()), "out-of-bounds read");
  EXPECT_DEATH(*static_cast<volatile Word*>(cells.data()) = 1, "the host touched device memory");
}

}  // namespace
}  // namespace stagewise::detail
