#include "host/driver/dive_team.hpp"

namespace stagewise::detail {

std::unique_ptr<DiveTeam> DiveTeam::open(const Formulation& formulation, Hardware& hardware) {
  auto first = Dive::open(formulation, hardware, 0);
  if (first == nullptr) return nullptr;
  std::unique_ptr<DiveTeam> team(new DiveTeam(formulation, hardware));
  team->dives_.push_back(std::move(first));
  return team;
}

std::size_t DiveTeam::size() const {
  std::size_t labels = 0;
  for (const auto& dive : dives_) labels += dive->size();
  return labels;
}

Dive& DiveTeam::fullest() const { return **std::ranges::max_element(dives_, {}, &Dive::size); }

std::vector<Frontier> DiveTeam::snapshot() const {
  std::vector<Frontier> open;
  for (const auto& dive : dives_) {
    if (!dive->idle()) open.push_back(dive->snapshot());
  }
  return open;
}

void DiveTeam::balance(Work worked) {
  DeviceSet& devices = hardware_.use_devices();
  for (std::size_t lane = 0; lane < devices.count() && fullest().has_plenty(worked); ++lane) {
    if (lane == dives_.size()) dives_.push_back(Dive::open(formulation_, hardware_, lane));
    if (dives_[lane]->size() * kTeamTuning.uneven_stacks < fullest().size())
      dives_[lane]->take_half(fullest(), devices.are_linked());
  }
}

void DiveTeam::start(const SolutionPool& pool, Work quota, Work worked) {
  balance(worked);
  std::vector<Dive*> busy;
  double all_threads = 0;
  for (const auto& dive : dives_) {
    if (dive->idle()) continue;
    busy.push_back(dive.get());
    all_threads += static_cast<double>(resident_threads(dive->device()));
  }
  running_.assign(busy.size(), nullptr);
  at_once(busy.size(), [&](std::size_t turn) {
    Dive& dive = *busy[turn];
    const double share = static_cast<double>(resident_threads(dive.device())) / all_threads;
    dive.pool = pool;
    dive.statistics = {};
    try {
      dive.start(static_cast<Work>(share * static_cast<double>(quota)), worked);
      running_[turn] = &dive;
    } catch (const OutOfMemory&) {
      running_[turn] = nullptr;
    }
  });
  cramped_ = std::erase(running_, nullptr) > 0;
  if (running_.empty()) throw OutOfMemory("no device has room for a round");
}

std::vector<const Dive*> DiveTeam::finish() {
  at_once(running_.size(), [&](std::size_t turn) { running_[turn]->finish(); });
  double work = 0;
  double time = 0;
  for (const Dive* dive : running_) {
    work += static_cast<double>(dive->statistics.work);
    time = std::max(time, dive->round_time());
  }
  speed_ = work / time;
  return {running_.begin(), running_.end()};
}

std::int64_t DiveTeam::bound() const {
  std::int64_t bound = kInfinity;
  for (const auto& dive : dives_) bound = std::min(bound, dive->bound());
  return bound;
}

}  // namespace stagewise::detail
