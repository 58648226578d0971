#include "host/driver/hardware.hpp"

namespace stagewise::detail {
namespace {

const Settings* sensible(const Settings& settings) {
  const auto require = [](bool holds, const char* message) {
    if (!holds) throw InputError(message);
  };
  require(settings.threads >= 0 && settings.threads <= 4096,
          "the number of threads must be from 1 to 4096");
  require(settings.time_limit.value_or(0) >= 0, "the time limit must not be negative");
  require(settings.gap >= 0 && settings.gap <= 1, "the gap must be a fraction from 0 to 1");
  require(settings.expansions >= 0, "the number of expansions must be positive");
  require(settings.checkpoint_every >= 0, "the time between checkpoints must not be negative");
  return &settings;
}

/// Each thread brings its own share of the heuristics' work, so more than can run only cost time.
int thread_count(const Settings& settings, const Communicator& communicator) {
  if (settings.threads == 1 || (settings.threads > 0 && settings.oversubscribe))
    return settings.threads;
  const int runnable = runnable_threads(communicator.neighbours);
  return settings.threads > 0 ? std::min(settings.threads, runnable) : runnable;
}

}  // namespace

Hardware::Hardware(const Settings& settings)
    : settings_(*sensible(settings)),
      communicator_(settings.communicator != nullptr ? *settings.communicator : alone_),
      stop_(settings.time_limit.value_or(-1), settings.interrupt),
      memory_(communicator_.least(settings.memory_limit > 0
                                      ? std::min<std::size_t>(settings.memory_limit, kInfinity)
                                      : default_memory_limit(communicator_.neighbours))),
      threads_(thread_count(settings, communicator_)),
      host_{memory_, threads_, stop_},
      all_threads_(communicator_.sum(threads_.count())) {
  if (settings.engine == EngineChoice::kCpu) return;
  state_ = DeviceState::kUnasked;
  if (settings.engine == EngineChoice::kAuto) return;
  const std::string obstacle = devices_.open(SIZE_MAX, false);
  if (!obstacle.empty()) throw InputError("the CUDA engine needs a GPU: " + obstacle);
  state_ = DeviceState::kAllOpen;
}

Hardware::Hardware(const Hardware& whole, std::size_t memory_limit)
    : settings_(whole.settings_),
      communicator_(alone_),
      stop_(whole.stop_),
      memory_(memory_limit),
      threads_(whole.threads_.count()),
      host_{memory_, threads_, stop_},
      all_threads_(threads_.count()) {}

void Hardware::open_sound_devices(DeviceState state) {
  const ProfileRange range("open the device");
  const std::string obstacle = devices_.open(state == DeviceState::kAllOpen ? SIZE_MAX : 1, true);
  state_ = obstacle.empty() ? state : DeviceState::kRuledOut;
  if (!obstacle.empty() && !devices_.are_absent() && communicator_.rank() == 0)
    warn("using the CPU: " + obstacle);
}

void Hardware::expect(Work coming) {
  const std::optional<Work>& forced = settings_.smallest_device_step;
  if (state_ == DeviceState::kUnasked &&
      coming >= forced.value_or(kDeviceTuning.repaying_time * static_cast<Work>(all_threads_)))
    open_sound_devices(forced ? DeviceState::kAllOpen : DeviceState::kFirstOpen);
  if (state_ == DeviceState::kFirstOpen &&
      step_time(SIZE_MAX, coming, all_devices()) >= kDeviceTuning.repaying_time_for_more)
    open_sound_devices(DeviceState::kAllOpen);
}

bool Hardware::insists(Placement placement) const {
  return placement == Placement::kAsAsked && settings_.engine == EngineChoice::kCuda &&
         device_is_open();
}

Work Hardware::step_time(std::size_t threads, Work work, std::size_t devices) const {
  const std::size_t most =
      devices * devices_.least_resident_threads() / kDeviceTuning.resident_for_each_busy;
  const auto busy = static_cast<Work>(std::clamp<std::size_t>(threads, 1, most));
  return kDeviceTuning.step_overhead + work / busy * kDeviceTuning.thread_slowness;
}

bool Hardware::sends(std::size_t threads, Work work, Placement placement) const {
  if (!device_is_open() || placement == Placement::kHost) return false;
  if (insists(placement)) return true;
  if (settings_.smallest_device_step) return work >= *settings_.smallest_device_step;
  // The margin pays for moving a stage to the device and back.
  return saving(threads, work) > work / 3;
}

Work Hardware::saving(std::size_t threads, Work work) const {
  return std::max<Work>(
      0, work - step_time(threads, work, all_devices()) * static_cast<Work>(all_threads_));
}

DeviceSet& Hardware::use_devices() {
  device_ran_ = true;
  return devices_;
}

bool Hardware::may_exchange_on_devices() const {
  return communicator_.size() == 1 ||
         (communicator_.reaches_devices() && devices_on_each_rank() == 1);
}

bool Hardware::abandon_device(const DeviceFault& fault) {
  state_ = DeviceState::kRuledOut;
  const bool goes_on = settings_.engine == EngineChoice::kAuto;
  warn(std::string("the GPU failed (") + fault.what() + "); " +
       (goes_on ? "going on with the CPU" : "stopping with the best solution and bound so far"));
  return goes_on;
}

Hardware* Hardware::beside() {
  if (!device_is_open() || communicator_.size() > 1) return nullptr;
  if (beside_ == nullptr) {
    const std::size_t part = std::min(memory_.limit() / 4, memory_.free() / 2);
    beside_.reset(new Hardware(*this, part));
    memory_.cede(part);
  }
  return beside_.get();
}

void Hardware::warn(const std::string& message) const {
  if (settings_.warn) settings_.warn(message);
}

std::string Hardware::engine_name() const {
  return communicator_.any(device_ran_) ? device_engine_name() : "cpu";
}

std::size_t Hardware::peak_bytes() const {
  return memory_.peak() + devices_.peak_bytes() + (beside_ != nullptr ? beside_->peak_bytes() : 0);
}

}  // namespace stagewise::detail
