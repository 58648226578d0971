#include "host/driver/device_set.hpp"

#include <map>
#include <numeric>

namespace stagewise::detail {

std::vector<DeviceShare> assign_devices(const std::vector<std::vector<std::string>>& visible,
                                        std::size_t rank) {
  // Those with the least choice choose first.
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

std::vector<std::string> DeviceSet::open_own(std::size_t most, bool checked) {
  std::vector<std::string> failures;
  while (count() < most && !untried_->empty()) {
    const std::size_t tried = std::min(most - count(), untried_->size());
    std::vector<std::shared_ptr<Device>> opened(tried);
    std::vector<std::string> doubts(tried);
    at_once(tried, [&](std::size_t turn) {
      const auto [index, sharers] = (*untried_)[turn];
      try {
        opened[turn] = open_device(index, 1.0 / sharers, settings_.device_bytes, stop_);
        if (checked && settings_.distrust_device) doubts[turn] = settings_.distrust_device(index);
        if (!doubts[turn].empty()) doubts[turn] = "it failed its check: " + doubts[turn];
      } catch (const std::exception& error) {
        doubts[turn] = error.what();
      }
    });
    for (std::size_t turn = 0; turn < tried; ++turn) {
      if (doubts[turn].empty()) {
        lanes_.push_back({std::move(opened[turn]), nullptr});
      } else {
        failures.push_back("GPU " + std::to_string((*untried_)[turn].index) +
                           " is left out: " + doubts[turn]);
      }
    }
    untried_->erase(untried_->begin(), untried_->begin() + static_cast<std::ptrdiff_t>(tried));
    linked_.reset();
  }
  return failures;
}

std::string DeviceSet::open(std::size_t most, bool checked) {
  if (!untried_) {
    untried_ = settings_.only_device ? std::vector{DeviceShare{*settings_.only_device, 1}}
                                     : own_devices(communicator_);
  }
  const std::vector<std::string> failures = open_own(most, checked);
  const std::string who =
      communicator_.size() > 1 ? "on rank " + std::to_string(communicator_.rank()) + ", " : "";
  std::string obstacle;
  if (lanes_.empty()) obstacle = failures.empty() ? survey_devices().why_none : failures.front();
  for (const std::string& failure : failures) {
    if (!lanes_.empty() && settings_.warn) settings_.warn(who + failure);
  }
  std::size_t resident = kInfinity;
  for (const Lane& lane : lanes_) resident = std::min(resident, resident_threads(*lane.device));
  common_count_ = communicator_.least(count());
  least_resident_threads_ = communicator_.least(resident);
  if (common_count_ > 0) return {};
  absent_ = !communicator_.any(!survey_devices().devices.empty() || survey_devices().is_fault);
  return communicator_.any_message(obstacle.empty() || absent_ ? obstacle : who + obstacle);
}

Device& DeviceSet::second_stream(std::size_t lane) {
  std::shared_ptr<Device>& stream = lanes_[lane].second_stream;
  if (stream == nullptr) stream = open_second_stream((*this)[lane]);
  return *stream;
}

bool DeviceSet::are_linked() {
  if (linked_) return *linked_;
  std::vector<Device*> devices(count());
  std::ranges::transform(lanes_, devices.begin(), [](Lane& lane) { return lane.device.get(); });
  linked_ = link_devices(devices);
  if (!*linked_ && settings_.warn) {
    settings_.warn(
        "a copy between two GPUs arrived damaged, so labels go by way of the host; "
        "check the machine's IOMMU and PCIe ACS settings");
  }
  return *linked_;
}

std::size_t DeviceSet::peak_bytes() const {
  std::size_t bytes = 0;
  for (const Lane& lane : lanes_) bytes += peak_device_bytes(*lane.device);
  return bytes;
}

}  // namespace stagewise::detail
