#pragma once

#include "host/driver/settings.hpp"

namespace stagewise::detail {

/// Where the steps of a search may run.
enum class Placement : std::uint8_t {
  kAsAsked,      ///< As the settings' engine says.
  kWhereFaster,  ///< As under `auto`, unless the settings rule the device out.
  kHost,
};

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

  /// Says how much more work is likely. Starting a CUDA context takes longer than many solves, so
  /// `auto` first calls the driver when this would repay it. All ranks must say the same.
  void expect(Work coming);

  bool device_is_open() const { return state_ == DeviceState::kOpen; }

  /// Whether such a search uses the device even where that is slower.
  bool insists(Placement placement) const;

  /// Whether a step of this much work, which can occupy this many threads, goes to the device.
  bool sends(std::size_t threads, Work work, Placement placement) const;

  /// For `Tally::saved`, if it did.
  Work saving(std::size_t threads, Work work) const;

  /// The open device, which from now on counts as an engine that has run.
  Device& use_device();
  Device& second_stream();

  /// After a fault: warns, and keeps off the device for good. Returns whether the settings allow
  /// the solve to go on without it.
  bool abandon_device(const DeviceFault& fault);

  /// The same cores with a part of the memory and no device, for work beside a search on the
  /// device. Neither's choices then depend on how the two interleave. Null if no device is open,
  /// and with several ranks, whose messages one thread must send.
  Hardware* beside();

  /// The device's engine if it has run on any rank, else the CPU's. All ranks must ask.
  std::string engine_name() const;
  std::size_t peak_bytes() const;

 private:
  enum class DeviceState : std::uint8_t { kUnasked, kOpen, kRuledOut };

  Hardware(const Hardware& whole, std::size_t memory_limit);

  /// Returns why there is no device for this rank, or nothing.
  std::string open_own_device();
  void open_device_if_sound();
  void put_in_service();
  Work step_time(std::size_t threads, Work work) const;
  void warn(const std::string& message) const;

  const Settings& settings_;
  Cluster alone_;
  const Cluster& cluster_;
  Stop stop_;
  MemoryBudget memory_;
  Threads threads_;
  Machine machine_;
  std::size_t lanes_;
  DeviceState state_ = DeviceState::kRuledOut;
  std::size_t resident_threads_ = 0;  ///< Of all ranks' devices.
  bool device_ran_ = false;
  std::shared_ptr<Device> device_;
  std::shared_ptr<Device> second_stream_;
  std::unique_ptr<Hardware> beside_;
};

}  // namespace stagewise::detail
