#pragma once

#include "host/driver/device_set.hpp"
#include "host/driver/tuning.hpp"

namespace stagewise::detail {

/// Where the steps of a search may run.
enum class Placement : std::uint8_t {
  kAsAsked,      ///< As the settings' engine says.
  kWhereFaster,  ///< As under `auto`, unless the settings rule the device out.
  kHost,
};

/// The cores, memory, GPUs and ranks of one solve.
class Hardware {
 public:
  /// Throws `InputError` if the settings insist on a GPU and there is none.
  explicit Hardware(const Settings& settings);

  const Settings& settings() const { return settings_; }
  const Communicator& communicator() const { return communicator_; }
  const HostContext& host() const { return host_; }

  /// Whether every rank must stop. All ranks must ask at the same points.
  bool stopped() const { return communicator_.any(stop_.requested()); }

  /// Why `stopped` was true.
  StoppedBy stop_cause() const {
    return communicator_.any(stop_.interrupted()) ? StoppedBy::kInterrupt : StoppedBy::kTime;
  }

  /// The threads of all ranks.
  std::size_t all_threads() const { return all_threads_; }

  /// Says how much more work is likely. Starting a CUDA context takes longer than many solves, so
  /// `auto` calls the driver only once the work would repay that. All ranks must say the same.
  void expect(Work coming);

  bool device_is_open() const {
    return state_ == DeviceState::kFirstOpen || state_ == DeviceState::kAllOpen;
  }

  /// Whether such a search uses the device even where that is slower.
  bool insists(Placement placement) const;

  /// Whether a step of this much work, which can occupy this many threads, goes to the device.
  bool sends(std::size_t threads, Work work, Placement placement) const;

  /// How much more such a step is than the host's threads do in the time that the device takes.
  Work saving(std::size_t threads, Work work) const;

  /// How long so many devices take for such a step.
  Work step_time(std::size_t threads, Work work, std::size_t devices) const;

  /// The open devices, which from now on count as an engine that has run.
  DeviceSet& use_devices();
  std::size_t devices_on_each_rank() const { return devices_.common_count(); }
  std::size_t all_devices() const { return devices_on_each_rank() * communicator_.size(); }

  /// Whether shards could go from GPU to GPU: by peer copies in one process, or by an MPI library
  /// that reads device memory between processes with one GPU each.
  bool may_exchange_on_devices() const;

  /// After a fault: warns, and keeps off the device for good. Returns whether the settings allow
  /// the solve to go on without it.
  bool abandon_device(const DeviceFault& fault);

  /// The same cores with a part of the memory and no device, for work beside a search on the
  /// device. Two budgets keep the slices of each from depending on timing. Null if no device is
  /// open, and with several ranks, whose messages one thread must send.
  Hardware* beside();

  /// The device's engine if it has run on any rank, else the CPU's. All ranks must ask.
  std::string engine_name() const;
  std::size_t peak_bytes() const;

 private:
  enum class DeviceState : std::uint8_t { kUnasked, kFirstOpen, kAllOpen, kRuledOut };

  Hardware(const Hardware& whole, std::size_t memory_limit);

  void open_sound_devices(DeviceState state);
  void warn(const std::string& message) const;

  const Settings& settings_;
  Communicator alone_;
  const Communicator& communicator_;
  Stop stop_;
  MemoryBudget memory_;
  Threads threads_;
  HostContext host_;
  std::size_t all_threads_;
  DeviceState state_ = DeviceState::kRuledOut;
  bool device_ran_ = false;
  DeviceSet devices_{settings_, communicator_, stop_};
  std::unique_ptr<Hardware> beside_;
};

}  // namespace stagewise::detail
