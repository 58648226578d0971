#pragma once

#include "host/search/settings.hpp"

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

/// This rank's GPUs, and how many ranks share each. All ranks must ask.
std::vector<DeviceShare> own_devices(const Communicator& communicator);

/// Waits until no GPU is being opened or closed in the background. A program's exit does that too.
void wait_for_gpus();

/// The open GPUs of one rank, by a *local* index from zero. They are opened and closed in the
/// background, and the driver's context on each stays for the process's later solves.
class DeviceSet {
 public:
  using Warn = std::function<void(const std::string&)>;

  DeviceSet(const Settings& settings, const Communicator& communicator, Warn warn)
      : settings_(settings), communicator_(communicator), warn_(std::move(warn)) {}
  DeviceSet(const DeviceSet&) = delete;
  DeviceSet& operator=(const DeviceSet&) = delete;
  ~DeviceSet();

  /// Starts to open this rank's GPUs until it has `most`, or has tried them all, unless that has
  /// been asked for before. All ranks must call it.
  void start_opening(std::size_t most);

  /// Takes in the GPUs that have been opened, and says whether there was news. One that could not
  /// be, or has failed the settings' check, is left out with a warning. All ranks must call it.
  bool take_opened(bool wait);

  /// Why some rank has none, and whether that is only that there is none.
  const std::string& obstacle() const { return obstacle_; }
  bool are_absent() const { return absent_; }

  /// This rank's, and those that every rank has.
  std::size_t count() const { return count_; }
  std::size_t common_count() const { return common_count_; }
  /// The threads that the smallest of them holds.
  std::size_t least_resident_threads() const { return least_resident_threads_; }

  /// A stream for one search, whose kernels obey `stop`. It must be let go before this set is.
  std::shared_ptr<Gpu> borrow(std::size_t local, const Stop& stop);
  bool were_used() const { return used_; }

  /// Whether this rank's GPUs can copy to each other. It tries that when first asked.
  bool are_linked();

  std::size_t peak_bytes() const;

 private:
  struct LocalGpu {
    std::shared_ptr<Gpu> gpu;
    std::vector<std::shared_ptr<Gpu>> spare_streams;
  };
  struct Opening;

  const Settings& settings_;
  const Communicator& communicator_;
  Warn warn_;
  std::shared_ptr<Opening> opening_;
  std::future<void> opened_;
  std::size_t asked_for_ = 0;
  std::string obstacle_;
  bool absent_ = false;

  std::mutex mutex_;
  std::vector<LocalGpu> locals_;
  std::optional<bool> linked_;
  std::atomic<std::size_t> count_ = 0;
  std::atomic<std::size_t> common_count_ = 0;
  std::atomic<std::size_t> least_resident_threads_ = 0;
  std::atomic<bool> used_ = false;
};

}  // namespace stagewise::detail
