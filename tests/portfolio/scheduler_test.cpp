#include "host/search/scheduler.hpp"

#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

struct Scripted final : Task {
  Scripted(double its_weight, std::function<void(Slot&)> its_slice, int its_width = 1)
      : weight(its_weight), slice(std::move(its_slice)), width(its_width) {}

  bool is_ready(const Slot& /*slot*/) const override { return started - ended < width; }
  double share(bool /*on_gpu*/) const override { return weight; }
  void run(Slot& slot) override {
    ++started;
    slice(slot);
    ++ended;
  }

  double weight;
  std::function<void(Slot&)> slice;
  int width;
  int started = 0;
  int ended = 0;
};

class Scheduling : public testing::Test {
 protected:
  void run(int threads, std::vector<std::shared_ptr<Task>> tasks, const std::function<bool()>& done,
           Work most_work = kInfinity) {
    scheduler_.emplace(threads, stop_, most_work, nullptr);
    scheduler_->run_tasks(std::move(tasks), done, scope_, [&](Slot&) {
      if (threads > 1) scheduler_->spread();
    });
  }

  Stop stop_;
  Stop scope_{&stop_};
  std::optional<Scheduler> scheduler_;
};

TEST_F(Scheduling, AloneTasksGetWorkByTheirShares) {
  const auto short_slices = std::make_shared<Scripted>(3, [](Slot& slot) { slot.spend(10); });
  const auto long_slices = std::make_shared<Scripted>(1, [](Slot& slot) { slot.spend(100); });
  run(1, {short_slices, long_slices}, [&] { return stop_.requested(); }, 40'000);
  EXPECT_EQ(short_slices->ended, 3000);
  EXPECT_EQ(long_slices->ended, 100);
  EXPECT_EQ(scheduler_->now(), 40'000);
}

TEST_F(Scheduling, ASliceThatCannotBeCutHoldsNothingUp) {
  std::atomic<int> others = 0;
  const auto root = std::make_shared<Scripted>(100, [&](Slot& slot) {
    slot.unlocked("root", [&] { poll_until([&] { return others > 50; }); });
  });
  const auto other =
      std::make_shared<Scripted>(0.01, [&](Slot& slot) { slot.unlocked("", [&] { ++others; }); });
  run(2, {root, other}, [&] { return root->ended > 0; });
  EXPECT_GT(other->ended, 50);
}

// The loop ends only once three threads are in it, and the runs on two of those end only after it.
TEST_F(Scheduling, ARunThatPausesLendsItsThreadToALoop) {
  std::atomic<int> running = 0;
  std::atomic<int> inside = 0;
  const auto runs = std::make_shared<Scripted>(
      0.01,
      [&](Slot& slot) {
        slot.unlocked("run", [&] {
          for (++running; !scope_.requested();) slot.pause(1000, &scope_);
        });
      },
      2);
  std::array<std::atomic<int>, 3> pieces{};
  const auto looping = std::make_shared<Scripted>(1, [&](Slot& slot) {
    slot.unlocked("loop", [&] {
      poll_until([&] { return running == 2; });
      scheduler_->run(3, [&](std::size_t, int thread) {
        ++pieces.at(thread);
        ++inside;
        poll_until([&] { return inside >= 3; });
      });
    });
  });
  run(3, {looping, runs}, [&] { return looping->ended > 0; });
  for (const std::atomic<int>& count : pieces) EXPECT_EQ(count, 1);
  EXPECT_EQ(runs->ended, 2);
}

TEST_F(Scheduling, AnErrorInAPieceStopsAllAndReachesTheCaller) {
  const auto failing = std::make_shared<Scripted>(1, [&](Slot& slot) {
    slot.unlocked("", [&] {
      scheduler_->run(100, [](std::size_t piece, int) {
        if (piece == 60) throw std::out_of_range("a piece");
      });
    });
  });
  EXPECT_THROW(run(3, {failing}, [] { return false; }), std::out_of_range);
  EXPECT_TRUE(stop_.requested());
}

TEST_F(Scheduling, PostsReachTheCallingThreadInTheirOrder) {
  Sequence heard;
  const std::thread::id caller = std::this_thread::get_id();
  int next = 0;
  const auto posting = std::make_shared<Scripted>(1, [&](Slot&) {
    scheduler_->post([&, number = next++] {
      heard.push_back(std::this_thread::get_id() == caller ? number : -1);
    });
  });
  run(2, {posting}, [&] { return next == 200; });
  EXPECT_EQ(heard, identity(200));
}

}  // namespace
}  // namespace stagewise::detail
