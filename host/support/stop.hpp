#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <limits>

namespace stagewise::detail {

/// Tells long loops when to give up. Once it says so, it always does.
class Stop {
 public:
  /// Seconds from any origin. Tests give one in place of the system's.
  using Clock = std::function<double()>;

  Stop() = default;
  /// Negative `seconds` set no time limit.
  Stop(double seconds, const std::atomic<bool>* interrupt, Clock clock = {})
      : clock_(std::move(clock)), seconds_(seconds), interrupt_(interrupt) {}
  /// For a part of the work, which can also be stopped alone. `outer` must outlive it.
  explicit Stop(const Stop* outer) : outer_(outer) {}

  void request() { requested_ = true; }

  bool requested() const {
    if (requested_) return true;
    return outer_ != nullptr ? outer_->requested() : interrupted() || seconds_left() <= 0;
  }

  // The rest is for the outermost.

  bool interrupted() const { return interrupt_ != nullptr && interrupt_->load(); }
  double elapsed() const { return read_clock() - start_; }
  double seconds_left() const {
    return seconds_ >= 0 ? seconds_ - elapsed() : std::numeric_limits<double>::infinity();
  }

 private:
  double read_clock() const {
    const auto now = std::chrono::steady_clock::now().time_since_epoch();
    return clock_ ? clock_() : std::chrono::duration<double>(now).count();
  }

  Clock clock_;
  double start_ = read_clock();
  double seconds_ = -1;
  const std::atomic<bool>* interrupt_ = nullptr;
  const Stop* outer_ = nullptr;
  std::atomic<bool> requested_ = false;
};

}  // namespace stagewise::detail
