#pragma once

#include <atomic>
#include <chrono>

namespace stagewise::detail {

/// Tells long loops when to give up. Once it says so, it always does.
class Stop {
 public:
  Stop() = default;
  Stop(double seconds, const std::atomic<bool>* interrupt)
      : seconds_(seconds), interrupt_(interrupt) {}

  double elapsed() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }
  bool interrupted() const { return interrupt_ != nullptr && interrupt_->load(); }
  bool requested() const { return interrupted() || (seconds_ >= 0 && elapsed() >= seconds_); }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double seconds_ = -1;
  const std::atomic<bool>* interrupt_ = nullptr;
};

}  // namespace stagewise::detail
