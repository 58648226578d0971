#pragma once

#include "host/driver/settings.hpp"

namespace stagewise::detail {

/// The cores, memory, GPU and ranks of one solve.
class Hardware {
 public:
  /// Throws `InputError` if the settings insist on a GPU and there is none.
  explicit Hardware(const Settings& settings);

  const Settings& settings() const { return settings_; }
  const Cluster& cluster() const { return cluster_; }
  const Machine& machine() const { return machine_; }

  /// Whether every rank must stop. All ranks must ask at the same points.
  bool stopped() const { return cluster_.any(stop_.requested()); }

  /// Why `stopped` was true.
  StoppedBy stop_cause() const {
    return cluster_.any(stop_.interrupted()) ? StoppedBy::kInterrupt : StoppedBy::kTime;
  }

  /// The threads of all ranks.
  std::size_t lanes() const { return lanes_; }

  bool has_device() const { return has_device_; }

  /// The device, if a step of this much work should run on it. Starting a CUDA context takes longer
  /// than many solves, so `auto` opens it at the first such step.
  Device* device_for(Work work);
  Device& second_stream();

  /// The engine that has run.
  std::string engine_name() const { return device_ != nullptr ? device_engine_name() : "cpu"; }
  std::size_t peak_bytes() const;

 private:
  void open();

  const Settings& settings_;
  Cluster alone_;
  const Cluster& cluster_;
  Stop stop_;
  MemoryBudget memory_;
  Threads threads_;
  Machine machine_;
  std::size_t lanes_;
  bool has_device_ = false;
  int device_count_ = 0;
  Work smallest_device_step_ = 0;
  std::shared_ptr<Device> device_;
  std::shared_ptr<Device> second_stream_;
};

}  // namespace stagewise::detail
