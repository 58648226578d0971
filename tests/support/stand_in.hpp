// A GPU for the portfolio's tests. It does the real work on its feeder's thread, so it needs
// neither the toolkit nor the simulator's time.
#pragma once

#include "host/search/settings.hpp"

namespace stagewise::detail {

class StandIn final : public Gpu {
 public:
  /// Called before each round of a dive and each step of a stage. It may wait, or throw.
  using Hook = std::function<void(const Stop&)>;

  explicit StandIn(Hook hook = {}) : hook_(std::move(hook)) {}

  std::shared_ptr<Gpu> another_stream() override { return std::make_shared<StandIn>(hook_); }
  void watch(const Stop& stop) override { stop_ = &stop; }
  std::unique_ptr<Engine> engine(const Formulation& formulation, const HostContext& host) override;
  std::unique_ptr<DeviceStack> stack(const Formulation& formulation) override;

 private:
  std::function<void()> launch() const;

  Hook hook_;
  const Stop* stop_ = nullptr;
};

/// Settings for `auto` with so many threads and stand-ins, which are open from the start.
Settings with_stand_ins(int threads, int gpus, const StandIn::Hook& hook = {});

/// A clock that runs so many times as fast as the system's.
Stop::Clock fast_clock(double factor);

}  // namespace stagewise::detail
