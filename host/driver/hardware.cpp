#include "host/driver/hardware.hpp"

#include <thread>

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

int thread_count(const Settings& settings, const Communicator& communicator) {
  if (settings.threads > 0 || communicator.local_size() == 1) return settings.threads;
  const int share =
      static_cast<int>(std::thread::hardware_concurrency()) / communicator.local_size();
  return std::clamp(share, 1, Threads(0).count());
}

}  // namespace

Hardware::Hardware(const Settings& settings)
    : settings_(*sensible(settings)),
      communicator_(settings.communicator != nullptr ? *settings.communicator : alone_),
      stop_(settings.time_limit.value_or(-1), settings.interrupt),
      memory_(communicator_.least(settings.memory_limit > 0
                                      ? settings.memory_limit
                                      : default_memory_limit() / communicator_.local_size())),
      threads_(thread_count(settings, communicator_)),
      host_{memory_, threads_, stop_},
      all_threads_(communicator_.sum(threads_.count())) {
  if (settings.engine == EngineChoice::kCpu) return;
  state_ = DeviceState::kUnasked;
  if (settings.engine == EngineChoice::kAuto) return;
  const std::string obstacle = communicator_.any_message(open_own_device());
  if (!obstacle.empty()) throw InputError("the CUDA engine needs a GPU: " + obstacle);
  put_in_service();
}

Hardware::Hardware(const Hardware& whole, std::size_t memory_limit)
    : settings_(whole.settings_),
      communicator_(alone_),
      stop_(whole.stop_),
      memory_(memory_limit),
      threads_(whole.threads_.count()),
      host_{memory_, threads_, stop_},
      all_threads_(threads_.count()) {}

std::string Hardware::open_own_device() {
  try {
    const DeviceSurvey& survey = survey_devices();
    if (survey.devices.empty()) return survey.why_none;
    const int count = size_of(survey.devices);
    const int index = communicator_.local_rank() % count;
    const int sharers = (communicator_.local_size() + count - 1 - index) / count;
    device_ = open_device(index, 1.0 / sharers, settings_.device_bytes, stop_);
    return {};
  } catch (const std::runtime_error& error) {
    return error.what();
  }
}

void Hardware::open_device_if_sound() {
  const ProfileRange range("open the device");
  bool present = true;
  std::string doubt;
  try {
    present = !survey_devices().devices.empty();
    if (present && settings_.distrust_device) doubt = settings_.distrust_device();
    if (present && doubt.empty()) doubt = open_own_device();
  } catch (const std::exception& error) {
    doubt = error.what();
  }
  if (!doubt.empty()) warn("using the CPU, because the GPU failed its check: " + doubt);
  state_ = DeviceState::kRuledOut;
  if (!communicator_.any(!present || !doubt.empty())) put_in_service();
}

// Ranks must make the same choices, whatever devices they have.
void Hardware::put_in_service() {
  resident_threads_ = communicator_.sum(resident_threads(*device_));
  state_ = DeviceState::kOpen;
}

void Hardware::expect(Work coming) {
  if (state_ == DeviceState::kUnasked &&
      coming >= settings_.smallest_device_step.value_or(kDeviceTuning.repaying_time *
                                                        static_cast<Work>(all_threads_)))
    open_device_if_sound();
}

bool Hardware::insists(Placement placement) const {
  return placement == Placement::kAsAsked && settings_.engine == EngineChoice::kCuda &&
         device_is_open();
}

Work Hardware::step_time(std::size_t threads, Work work) const {
  const std::size_t most = resident_threads_ / kDeviceTuning.resident_for_each_busy;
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
  return std::max<Work>(0, work - step_time(threads, work) * static_cast<Work>(all_threads_));
}

Device& Hardware::use_device() {
  device_ran_ = true;
  return *device_;
}

Device& Hardware::second_stream() {
  if (second_stream_ == nullptr) second_stream_ = open_second_stream(*device_);
  return *second_stream_;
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
  return memory_.peak() + (device_ != nullptr ? peak_device_bytes(*device_) : 0) +
         (beside_ != nullptr ? beside_->peak_bytes() : 0);
}

}  // namespace stagewise::detail
