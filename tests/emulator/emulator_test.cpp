// The faults that the emulator must make visible, and the engine under its harsher settings.
#include "cuda/device.cuh"
#include "host/api/selftest.hpp"
#include "tests/engine/filter_check.hpp"

namespace stagewise::detail {
namespace {

class Emulator : public testing::Test {
 protected:
  void TearDown() override { emulator::settings() = saved_; }

  Device device_{0, 1, SIZE_MAX};

 private:
  emulator::Settings saved_ = emulator::settings();
};

__global__ void read_left_neighbour(Word* results, bool barrier) {
  Word* const shared = shared_memory<Word>();
  shared[threadIdx.x] = threadIdx.x;
  if (barrier) __syncthreads();
  results[threadIdx.x] = shared[threadIdx.x == 0 ? 0 : threadIdx.x - 1];
}

__global__ void skip_a_barrier() {
  if (threadIdx.x != 3) __syncthreads();
}

TEST_F(Emulator, AMissingBarrierPassesOnlyInForwardOrder) {
  const DeviceArray<Word> results(device_, 64);
  const auto result = [&](emulator::Order order, bool barrier) {
    emulator::settings().order = order;
    device_.launch(read_left_neighbour, {1, 64, 64 * sizeof(Word)}, results.data(), barrier);
    return results.fetch(10);
  };
  EXPECT_EQ(result(emulator::Order::kForward, false), 9U);
  EXPECT_NE(result(emulator::Order::kReverse, false), 9U);
  EXPECT_EQ(result(emulator::Order::kReverse, true), 9U);
}

TEST_F(Emulator, ADivergentBarrierAndAnOverLimitLaunchAreErrors) {
  EXPECT_THROW(device_.launch(skip_a_barrier, {1, 32}), std::logic_error);
  EXPECT_THROW(device_.launch(skip_a_barrier, {1, 1025}), std::runtime_error);
  EXPECT_THROW(device_.launch(skip_a_barrier, {1, 1, 49 << 10}), std::runtime_error);
}

TEST_F(Emulator, TheHostCannotTouchDeviceMemory) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const DeviceArray<Word> cell(device_, 1);
  EXPECT_DEATH(*static_cast<volatile Word*>(cell.data()) = 1, "");
}

TEST_F(Emulator, TheFilterIsExactInEveryOrder) {
  for (const auto order : {emulator::Order::kForward, emulator::Order::kReverse}) {
    emulator::settings().order = order;
    expect_exact_filter(5, 2, 30, boundary_lengths());
    EXPECT_EQ(quick_engine_comparison(), "");
  }
}

TEST_F(Emulator, ADeviceWithoutMemoryPoolsWorks) {
  emulator::settings().memory_pools = false;
  EXPECT_EQ(quick_engine_comparison(), "");
}

TEST_F(Emulator, AFailedAllocationShrinksTheWorkAndCarriesOn) {
  Settings settings = on_cpu();
  settings.plain = true;
  const Outcome expected = solve_with_trace(*generated("flowshop", 9, 4), settings).outcome;
  const std::size_t failures = emulator::failed_allocations();
  emulator::settings().largest_allocation = 12'000;
  settings.engine = EngineChoice::kCuda;
  const Outcome outcome = solve_with_trace(*generated("flowshop", 9, 4), settings).outcome;
  EXPECT_GT(emulator::failed_allocations(), failures);
  EXPECT_EQ(outcome.status, Status::kOptimal);
  EXPECT_EQ(outcome.bound, expected.bound);
}

}  // namespace
}  // namespace stagewise::detail
