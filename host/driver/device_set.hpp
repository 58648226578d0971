#pragma once

#include "host/driver/settings.hpp"

namespace stagewise::detail {

struct DeviceShare {
  int index;    ///< Among the GPUs that the rank sees.
  int sharers;  ///< The ranks that use it, this one included.

  bool operator==(const DeviceShare&) const = default;
};

/// The GPUs of one rank, given the UUIDs that each rank sees. Every rank gets the least used one
/// that it sees, and they then take turns at those that are left.
std::vector<DeviceShare> assign_devices(const std::vector<std::vector<std::string>>& visible,
                                        std::size_t rank);

/// The same for this process. All ranks must ask.
std::vector<DeviceShare> own_devices(const Communicator& communicator);

/// The open GPUs of one rank, in *lanes* from zero.
class DeviceSet {
 public:
  DeviceSet(const Settings& settings, const Communicator& communicator, const Stop& stop)
      : settings_(settings), communicator_(communicator), stop_(stop) {}

  /// Opens this rank's GPUs until it has `most`, or has tried them all. One that cannot be opened,
  /// or fails the settings' check if that is asked for, is left out with a warning. Returns why
  /// some rank has none, or nothing. All ranks must call it.
  std::string open(std::size_t most, bool checked);

  /// Whether `open` gave a reason that is only that there is no GPU.
  bool are_absent() const { return absent_; }

  std::size_t count() const { return lanes_.size(); }
  Device& operator[](std::size_t lane) const { return *lanes_[lane].device; }
  Device& second_stream(std::size_t lane);

  /// The GPUs that every rank has open, and the threads that the smallest of them holds.
  std::size_t common_count() const { return common_count_; }
  std::size_t least_resident_threads() const { return least_resident_threads_; }

  /// Whether this rank's GPUs can copy to each other. It tries that when first asked.
  bool are_linked();

  std::size_t peak_bytes() const;

 private:
  struct Lane {
    std::shared_ptr<Device> device;
    std::shared_ptr<Device> second_stream;
  };

  /// Returns why each GPU that it tried was left out.
  std::vector<std::string> open_own(std::size_t most, bool checked);

  const Settings& settings_;
  const Communicator& communicator_;
  const Stop& stop_;
  std::optional<std::vector<DeviceShare>> untried_;
  std::vector<Lane> lanes_;
  std::size_t common_count_ = 0;
  std::size_t least_resident_threads_ = 0;
  std::optional<bool> linked_;
  bool absent_ = false;
};

}  // namespace stagewise::detail
