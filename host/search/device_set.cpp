#include "host/search/device_set.hpp"

#include <map>
#include <numeric>

namespace stagewise::detail {
namespace {

// Neither is ever destroyed, as a chore may outlive the program's other objects.
Chores& openings() {
  static auto* const all = new Chores;
  return *all;
}

Chores& closings() {
  static auto* const all = new Chores;
  return *all;
}

/// At exit, the objects of the main thread are destroyed before any static one that a chore uses.
struct ExitGuard {
  ~ExitGuard() { wait_for_gpus(); }
};
[[maybe_unused]] const bool kExitIsGuarded = [] {
  thread_local const ExitGuard guard;
  return true;
}();

}  // namespace

void wait_for_gpus() {
  openings().wait();
  closings().wait();
}

std::vector<DeviceShare> assign_devices(const std::vector<std::vector<std::string>>& visible,
                                        std::size_t rank) {
  // The ranks that see the fewest GPUs choose first.
  std::vector<std::size_t> order(visible.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t other) { return visible[other].size(); });
  std::map<std::string, int> users;
  std::vector<DeviceShare> mine;
  for (bool first_turn = true, taken = true; std::exchange(taken, false); first_turn = false) {
    for (const std::size_t chooser : order) {
      const auto& seen = visible[chooser];
      const auto least =
          std::ranges::min_element(seen, {}, [&](const std::string& id) { return users[id]; });
      if (least == seen.end() || (!first_turn && users[*least] > 0)) continue;
      ++users[*least];
      taken = true;
      if (chooser == rank) mine.push_back({static_cast<int>(least - seen.begin()), 0});
    }
  }
  for (DeviceShare& share : mine) share.sharers = users[visible[rank][share.index]];
  return mine;
}

std::vector<DeviceShare> own_devices(const Communicator& communicator) {
  std::vector<std::string> mine;
  for (const DeviceSurvey::Entry& entry : survey_devices().devices) mine.push_back(entry.uuid);
  // Neighbours that do not talk are taken to see the same GPUs, unless each was given one.
  const Neighbours& neighbours = communicator.neighbours;
  if (communicator.size() == 1 && mine.size() > 1)
    return assign_devices(std::vector(neighbours.count, mine), neighbours.rank);
  return assign_devices(communicator.gather(mine), communicator.rank());
}

/// What the thread that opens GPUs works on. It refers to nothing of the solve, which may end
/// first.
struct DeviceSet::Opening {
  void open(std::size_t wanted) {
    // The last solve's memory must be free before this one's budget is taken.
    closings().wait();
    if (!untried) untried = own_devices(alone);
    while (gpus.size() < wanted && !untried->empty()) {
      const std::size_t tried = std::min(wanted - gpus.size(), untried->size());
      std::vector<std::shared_ptr<Gpu>> opened(tried);
      std::vector<std::string> doubts(tried);
      at_once(tried, [&](std::size_t turn) {
        const auto [index, sharers] = (*untried)[turn];
        try {
          opened[turn] = open_gpu(index, 1.0 / sharers, most_bytes);
          if (distrust) doubts[turn] = distrust(index);
          if (!doubts[turn].empty()) doubts[turn] = "it failed its check: " + doubts[turn];
        } catch (const std::exception& error) {
          doubts[turn] = error.what();
        }
      });
      for (std::size_t turn = 0; turn < tried; ++turn) {
        if (doubts[turn].empty()) {
          gpus.push_back(std::move(opened[turn]));
        } else {
          failures.push_back("GPU " + std::to_string((*untried)[turn].index) +
                             " is left out: " + doubts[turn]);
        }
      }
      untried->erase(untried->begin(), untried->begin() + static_cast<std::ptrdiff_t>(tried));
    }
  }

  std::size_t most_bytes;
  std::function<std::string(int)> distrust;
  std::vector<std::shared_ptr<Gpu>> gpus;  ///< Opened, but not yet taken by the set.
  Communicator alone{};
  std::optional<std::vector<DeviceShare>> untried{};
  std::vector<std::string> failures{};
};

DeviceSet::~DeviceSet() {
  if (!locals_.empty()) closings().start([locals = std::move(locals_)] {});
}

void DeviceSet::start_opening(std::size_t most) {
  if (most <= asked_for_ || opened_.valid()) return;
  asked_for_ = most;
  if (opening_ == nullptr) {
    const bool checked = settings_.engine == EngineChoice::kAuto;
    opening_ = std::make_shared<Opening>(Opening{settings_.device_bytes,
                                                 checked ? settings_.distrust_device : nullptr,
                                                 settings_.stand_ins});
    opening_->alone.neighbours = communicator_.neighbours;
    if (!settings_.stand_ins.empty()) {
      opening_->untried.emplace();
    } else if (settings_.only_device) {
      opening_->untried = {{*settings_.only_device, 1}};
    } else if (communicator_.size() > 1) {
      opening_->untried = own_devices(communicator_);
    }
  }
  const auto task = std::make_shared<std::packaged_task<void()>>(
      [opening = opening_, wanted = most - std::min(most, count())] { opening->open(wanted); });
  opened_ = task->get_future();
  openings().start([task] { (*task)(); });
}

bool DeviceSet::take_opened(bool wait) {
  if (!opened_.valid() ||
      (!wait && opened_.wait_for(std::chrono::seconds(0)) != std::future_status::ready))
    return false;
  opened_.get();
  const std::scoped_lock lock(mutex_);
  for (auto& gpu : std::exchange(opening_->gpus, {})) locals_.push_back({std::move(gpu), {}});
  linked_.reset();
  const std::vector<std::string> failures = std::exchange(opening_->failures, {});
  const std::string who =
      communicator_.size() > 1 ? "on rank " + std::to_string(communicator_.rank()) + ", " : "";
  std::string obstacle;
  if (locals_.empty()) obstacle = failures.empty() ? survey_devices().why_none : failures.front();
  for (const std::string& failure : failures) {
    if (!locals_.empty()) warn_(who + failure);
  }
  std::size_t resident = kInfinity;
  for (const LocalGpu& local : locals_) {
    if (const Device* device = local.gpu->device())
      resident = std::min(resident, resident_threads(*device));
  }
  least_resident_threads_ = communicator_.least(resident);
  common_count_ = communicator_.least(locals_.size());
  count_ = common_count_ > 0 ? locals_.size() : 0;
  if (count_ > 0) return true;
  absent_ = !communicator_.any(!survey_devices().devices.empty() || survey_devices().is_fault);
  obstacle_ = communicator_.any_message(obstacle.empty() || absent_ ? obstacle : who + obstacle);
  return true;
}

std::shared_ptr<Gpu> DeviceSet::borrow(std::size_t local, const Stop& stop) {
  used_ = true;
  const std::scoped_lock lock(mutex_);
  auto& [gpu, spare] = locals_[local];
  if (spare.empty()) spare.push_back(gpu->another_stream());
  const std::shared_ptr<Gpu> stream = std::move(spare.back());
  spare.pop_back();
  stream->watch(stop);
  return {stream.get(), [this, local, stream](Gpu*) {
            const std::scoped_lock again(mutex_);
            locals_[local].spare_streams.push_back(stream);
          }};
}

bool DeviceSet::are_linked() {
  const std::scoped_lock lock(mutex_);
  if (linked_) return *linked_;
  std::vector<Device*> devices(locals_.size());
  std::ranges::transform(locals_, devices.begin(),
                         [](LocalGpu& local) { return local.gpu->device(); });
  if (devices.front() == nullptr) return false;
  linked_ = link_devices(devices);
  if (!*linked_) {
    warn_(
        "a copy between two GPUs arrived damaged, so labels go by way of the host; "
        "check the machine's IOMMU and PCIe ACS settings");
  }
  return *linked_;
}

std::size_t DeviceSet::peak_bytes() const {
  std::size_t bytes = 0;
  for (const LocalGpu& local : locals_) {
    if (const Device* device = local.gpu->device()) bytes += peak_device_bytes(*device);
  }
  return bytes;
}

}  // namespace stagewise::detail
