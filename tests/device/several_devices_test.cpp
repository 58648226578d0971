// Several simulated GPUs, in one process and among ranks.
#include "host/api/selftest.hpp"
#include "host/api/user_settings.hpp"
#include "host/portfolio/strategy.hpp"
#include "tests/device/simulated.hpp"

namespace stagewise::detail {
namespace {

class SeveralDevices : public Simulated {
 protected:
  SeveralDevices() {
    settings_.engine = EngineChoice::kCuda;
    settings_.only_device.reset();
    settings_.warn = [&](const std::string& message) {
      const std::scoped_lock lock(mutex_);
      warnings_ += message + "\n";
    };
  }

  /// The devices that have run a kernel since the last call.
  int devices_used() {
    int used = 0;
    for (int device = 0; device < ptxsim::kMostDevices; ++device) {
      const double seconds = ptxsim::runtime().devices[device].kernel_seconds;
      used += std::exchange(seen_[device], seconds) < seconds ? 1 : 0;
    }
    return used;
  }

  void SetUp() override {
    Simulated::SetUp();
    devices_used();
  }

  static Outcome plain_on_cpu(const Factory& make) {
    Settings settings = on_cpu();
    settings.plain = true;
    return run_strategy(*make(), settings);
  }

  void expect_plain_stages(const Outcome& outcome) const {
    const Outcome expected = plain_on_cpu(shop_);
    EXPECT_EQ(outcome.status, Status::kOptimal);
    EXPECT_EQ(outcome.bound, expected.bound);
    EXPECT_EQ(outcome.totals().kept, expected.totals().kept);
  }

  Factory shop_ = [] { return generated("flowshop", 11, 4); };
  Factory proof_ = [] { return generated("ta011", 0); };
  Settings settings_ = on_cpu(1);
  std::string warnings_;

 private:
  std::mutex mutex_;
  std::array<double, ptxsim::kMostDevices> seen_{};
};

TEST_F(SeveralDevices, SmallSearchesStayOnOne) {
  settings_.plain = true;
  expect_plain_stages(run_strategy(*shop_(), settings_));
  settings_.plain = false;
  EXPECT_EQ(run_strategy(*generated("flowshop", 8, 6), settings_).status, Status::kOptimal);
  EXPECT_EQ(devices_used(), 1);
}

TEST_F(SeveralDevices, ShardsGoFromDeviceToDeviceAndNeverToTheHost) {
  settings_.plain = true;
  settings_.smallest_spread_stage = 100;
  const double between = counted().bytes_between_devices;
  const double to_host = counted().bytes_to_host;
  expect_plain_stages(run_strategy(*shop_(), settings_));
  EXPECT_EQ(devices_used(), 5);
  // Each of the twenty links is tried with 4 KiB.
  constexpr double kTried = 20 * 4096;
  EXPECT_GT(counted().bytes_between_devices - between - kTried, 200'000);
  EXPECT_LT(counted().bytes_to_host - to_host - kTried, 30'000);
  EXPECT_EQ(warnings_, "");
}

TEST_F(SeveralDevices, AStageThatFitsNoOneIsSpreadAndThenStreamed) {
  settings_.plain = true;
  settings_.smallest_spread_stage = SIZE_MAX;
  for (const std::size_t bytes : {100'000, 25'000}) {
    settings_.device_bytes = bytes;
    expect_plain_stages(run_strategy(*shop_(), settings_));
    EXPECT_EQ(devices_used(), 5);
  }
}

TEST_F(SeveralDevices, SlicesAndATrimmedHistoryKeepTheOptimum) {
  settings_.plain = true;
  settings_.smallest_spread_stage = 100;
  settings_.memory_limit = 100'000;
  expect_plain_stages(run_strategy(*shop_(), settings_));
  const Factory small = [] { return generated("flowshop", 7, 4); };
  settings_.smallest_spread_stage = 12;
  settings_.most_children = 70;
  EXPECT_EQ(run_strategy(*small(), settings_).bound, plain_on_cpu(small).bound);
}

TEST_F(SeveralDevices, ShareAProof) {
  settings_.smallest_spread_stage = 300;
  settings_.all_optima = true;
  const Outcome first = run_strategy(*proof_(), settings_);
  EXPECT_GT(devices_used(), 2);
  settings_.engine = EngineChoice::kCpu;
  EXPECT_EQ(first.bound, 1582);
  EXPECT_EQ(first.optima, run_strategy(*proof_(), settings_).optima);
}

TEST_F(SeveralDevices, PeerCopiesThatLoseDataAreFoundOutAndAvoided) {
  ptxsim::settings().peer_copies = false;
  settings_.smallest_spread_stage = 100;
  EXPECT_EQ(run_strategy(*proof_(), settings_).bound, 1582);
  EXPECT_NE(warnings_.find("by way of the host"), std::string::npos);
  settings_.plain = true;
  expect_plain_stages(run_strategy(*shop_(), settings_));
}

TEST_F(SeveralDevices, RanksExchangeShardsThroughTheHostOrFromDeviceToDevice) {
  settings_.plain = true;
  settings_.smallest_spread_stage = 100;
  // Two ranks have two GPUs each in common, and three have one.
  expect_plain_stages(solve_on_ranks(2, shop_, settings_));
  EXPECT_EQ(devices_used(), 4);
  const auto bytes_to_host = [&](const DeviceCopy& copy) {
    const double before = counted().bytes_to_host;
    expect_plain_stages(solve_on_ranks(3, shop_, settings_, nullptr, copy));
    return counted().bytes_to_host - before;
  };
  EXPECT_GT(bytes_to_host({}), 100'000);
  EXPECT_LT(bytes_to_host([](void* target, const void* source, std::size_t bytes) {
              cudaMemcpy(target, source, bytes, cudaMemcpyDefault);
            }),
            30'000);
}

TEST_F(SeveralDevices, RanksShareAProofByHalves) {
  settings_.smallest_spread_stage = 300;
  settings_.all_optima = true;
  const Outcome outcome = solve_on_ranks(3, proof_, settings_);
  EXPECT_GT(devices_used(), 2);
  settings_.engine = EngineChoice::kCpu;
  EXPECT_EQ(outcome.bound, 1582);
  EXPECT_EQ(outcome.optima, run_strategy(*proof_(), settings_).optima);
}

TEST_F(SeveralDevices, AFaultOfAnyOneGivesNoWrongAnswer) {
  for (const bool plain : {true, false}) {
    const Factory make = plain ? Factory([] { return generated("flowshop", 7, 4); })
                               : Factory([] { return generated("ta014", 0); });
    const std::optional<std::int64_t> optimum = run_strategy(*make(), on_cpu()).bound;
    settings_.engine = EngineChoice::kAuto;
    settings_.plain = plain;
    settings_.eager = settings_.gpu_alone = true;
    settings_.smallest_spread_stage = 10;
    for (const int ranks : {1, 2}) {
      for (ptxsim::u64 launch = 1 + ranks; launch < 400; launch += 3 + launch / 2) {
        mend_device();
        ptxsim::settings().fail_after = launch;
        const Outcome outcome = solve_on_ranks(ranks, make, settings_);
        EXPECT_EQ(outcome.status, Status::kOptimal) << launch;
        EXPECT_EQ(outcome.bound, optimum) << launch;
      }
    }
  }
  EXPECT_NE(warnings_.find("going on with the CPU"), std::string::npos);
}

TEST_F(SeveralDevices, AutoChecksEachThatItUsesAndTouchesNoOther) {
  ptxsim::settings().busy_devices = 0b00001;
  settings_.engine = EngineChoice::kAuto;
  std::vector<int> checked;
  std::mutex mutex;
  settings_.distrust_device = [&](int index) {
    const std::scoped_lock lock(mutex);
    checked.push_back(index);
    return index == 3 ? "stage 2 differs" : settings_from({}).distrust_device(index);
  };
  const Communicator alone;
  DeviceSet devices(settings_, alone, settings_.warn);
  devices.start_opening(1);
  devices.take_opened(true);
  EXPECT_EQ(checked, std::vector{1});
  EXPECT_EQ(devices.count(), 1U);
  EXPECT_NE(warnings_.find("GPU 0 is left out"), std::string::npos);
  devices.start_opening(SIZE_MAX);
  devices.take_opened(true);
  EXPECT_EQ(checked.size(), 4U);
  EXPECT_EQ(devices.count(), 3U);
  EXPECT_NE(warnings_.find("GPU 3 is left out: it failed its check"), std::string::npos);
}

}  // namespace
}  // namespace stagewise::detail
