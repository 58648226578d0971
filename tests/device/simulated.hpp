// A fixture for tests that change the simulator's settings or read its counts.
#pragma once

#include "host/search/device_set.hpp"
#include "tests/simulator/runtime.hpp"
#include "tests/simulator/settings.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {

class Simulated : public testing::Test {
 protected:
  void SetUp() override { GTEST_FLAG_SET(death_test_style, "threadsafe"); }
  void TearDown() override { mend_device(); }

  void mend_device() const {
    wait_for_gpus();
    ptxsim::settings() = saved_;
    for (int device = static_cast<int>(saved_.devices); device-- > 0;) {
      cudaSetDevice(device);
      cudaDeviceReset();
    }
  }

  static const ptxsim::Totals& counted() { return ptxsim::runtime().totals; }

 private:
  ptxsim::Settings saved_ = ptxsim::settings();
};

}  // namespace stagewise::detail
