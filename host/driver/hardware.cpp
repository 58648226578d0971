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

int thread_count(const Settings& settings, const Cluster& cluster) {
  if (settings.threads > 0 || cluster.local_size() == 1) return settings.threads;
  const int share = static_cast<int>(std::thread::hardware_concurrency()) / cluster.local_size();
  return std::clamp(share, 1, Threads(0).count());
}

}  // namespace

Hardware::Hardware(const Settings& settings)
    : settings_(*sensible(settings)),
      cluster_(settings.cluster != nullptr ? *settings.cluster : alone_),
      stop_(settings.time_limit.value_or(-1), settings.interrupt),
      memory_(cluster_.least(settings.memory_limit > 0
                                 ? settings.memory_limit
                                 : default_memory_limit() / cluster_.local_size())),
      threads_(thread_count(settings, cluster_)),
      machine_{memory_, threads_, stop_},
      lanes_(cluster_.sum(threads_.count())) {
  if (settings.engine == EngineChoice::kCpu) return;
  const DeviceSurvey survey = survey_devices();
  device_count_ = size_of(survey.devices);
  has_device_ = !cluster_.any(device_count_ == 0);
  if (settings.engine == EngineChoice::kCuda && !has_device_) {
    throw InputError("the CUDA engine needs a GPU: " +
                     (device_count_ == 0 ? survey.why_none : "another rank has none"));
  }
  if (settings.engine == EngineChoice::kAuto) {
    smallest_device_step_ = settings.smallest_device_step.value_or(survey.smallest_step);
  }
  // Ranks must agree on the engine, and can only do so here, where all of them are.
  if (has_device_ && (smallest_device_step_ == 0 || cluster_.size() > 1)) {
    open();
    has_device_ = !cluster_.any(!has_device_);
  }
}

void Hardware::open() {
  const int index = cluster_.local_rank() % device_count_;
  const int sharers = (cluster_.local_size() + device_count_ - 1 - index) / device_count_;
  const auto open_mine = [&] {
    device_ = open_device(index, 1.0 / sharers, settings_.device_bytes);
  };
  if (settings_.engine == EngineChoice::kCuda) {
    open_mine();
    return;
  }
  std::string doubt;
  try {
    if (settings_.distrust_device) doubt = settings_.distrust_device();
    if (doubt.empty()) open_mine();
  } catch (const std::runtime_error& error) {
    doubt = error.what();
  }
  has_device_ = doubt.empty();
  if (!has_device_ && settings_.warn)
    settings_.warn("using the CPU, because the GPU failed its check: " + doubt);
}

Device* Hardware::device_for(Work work) {
  if (!has_device_ || work < smallest_device_step_) return nullptr;
  if (device_ == nullptr) open();
  return device_.get();
}

Device& Hardware::second_stream() {
  if (second_stream_ == nullptr) second_stream_ = open_second_stream(*device_);
  return *second_stream_;
}

std::size_t Hardware::peak_bytes() const {
  return memory_.peak() + (device_ != nullptr ? peak_device_bytes(*device_) : 0);
}

}  // namespace stagewise::detail
