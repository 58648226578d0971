#include "host/driver/search.hpp"

namespace stagewise::detail {
namespace {

constexpr Work kShortestRound = kMillisecond / 16;
constexpr Work kLongestRound = 8 * kMillisecond;

/// Under `auto`, a search has this long on the host before a dive is worth setting up.
constexpr Work kTimeBeforeDive = 2 * kMillisecond;
constexpr int kMostSlowRounds = 4;
constexpr std::size_t kLargestGift = 1 << 14;

/// What one rank's team did in a round.
struct Report {
  Tally tally;
  std::vector<Found> found;
  std::uint64_t count = 0;
  bool busy = false;
  bool starved = false;
  bool out_of_memory = false;
  std::string fault;

  static void fields(auto& self, auto& archive) {
    archive(self.tally, self.tally.saved, self.found, self.count, self.busy, self.starved,
            self.out_of_memory, self.fault);
  }

  void add(const Tally& done, const Harvest& harvest) {
    tally.add(done);
    found.insert(found.end(), harvest.best.begin(), harvest.best.end());
    count += harvest.count;
  }
};

}  // namespace

Search::Search(Formulation formulation, const WalkRules& rules, Harvest goal, Hardware& hardware,
               std::vector<Frontier> open)
    : harvest(std::move(goal)),
      formulation_(std::move(formulation)),
      hardware_(hardware),
      team_cluster_(formulation_.filter || !rules.allows_dives() ? alone_ : hardware.cluster()),
      device_alone_(hardware.insists(rules.placement)) {
  const bool depth_first = !formulation_.filter && rules.allows_dives();
  const bool spread = formulation_.filter && hardware.cluster().size() > 1;
  may_open_device_ = rules.placement != Placement::kHost &&
                     (depth_first || spread || hardware.cluster().size() == 1);
  if (depth_first && rules.placement != Placement::kHost && rules.expansions == 0) {
    dive_due_ = device_alone_ ? 0
                              : hardware.settings().smallest_device_step.value_or(
                                    kTimeBeforeDive * static_cast<Work>(hardware.lanes()));
  }
  // Where the device must do every step and cannot dive, one walk sends it slices.
  const bool team = depth_first && !(device_alone_ && formulation_.device() != nullptr);
  WalkRules walk_rules = rules;
  if (team) walk_rules.placement = Placement::kHost;
  const int size = team ? hardware.machine().threads.count() : 1;
  for (int member = 0; member < size; ++member) {
    walks_.push_back(std::make_unique<Walk>(formulation_, walk_rules, hardware, size, spread));
  }
  if (team_cluster_.rank() == 0) waiting_ = std::move(open);
}

bool Search::busy() const {
  return !waiting_.empty() || diving() ||
         std::any_of(walks_.begin(), walks_.end(), [](const auto& walk) { return !walk->idle(); });
}

std::optional<Frontier> Search::spare_work() {
  if (!waiting_.empty()) {
    Frontier frontier = std::move(waiting_.back());
    waiting_.pop_back();
    return frontier;
  }
  if (diving() && dive_->size() > 1)
    return dive_->donate(1, std::min(dive_->size() / 2, kLargestGift)).front();
  // Donors take turns.
  std::rotate(walks_.begin(), walks_.begin() + 1, walks_.end());
  for (const auto& walk : walks_) {
    if (auto frontier = walk->donate()) return frontier;
  }
  return std::nullopt;
}

/// The k-th idle rank is served by the k-th busy one.
void Search::share_out(const std::vector<int>& busy_ranks) {
  std::vector<std::string> gifts(team_cluster_.size());
  std::size_t turn = 0;
  for (int rank = 0; rank < team_cluster_.size(); ++rank) {
    if (std::binary_search(busy_ranks.begin(), busy_ranks.end(), rank)) continue;
    if (busy_ranks[turn++ % busy_ranks.size()] != team_cluster_.rank()) continue;
    guard_device([&] {
      if (const auto frontier = spare_work()) gifts[rank] = to_bytes(*frontier);
    });
  }
  for (const std::string& gift : team_cluster_.exchange({gifts.begin(), gifts.end()})) {
    if (!gift.empty()) waiting_.push_back(from_bytes<Frontier>(gift));
  }
}

Harvest Search::fresh_harvest() const {
  const std::size_t wanted = harvest.keep - (harvest.count_all ? harvest.best.size() : 0);
  return {harvest.limit, wanted, harvest.count_all, 0, {}};
}

/// A dive that runs out of memory leaves its labels to the walks. No rank may leave a round early,
/// so a fault is only recorded.
void Search::guard_device(const std::function<void()>& work) {
  try {
    try {
      work();
    } catch (const OutOfMemory&) {
      end_dive();
    }
  } catch (const OutOfMemory&) {
    own_.out_of_memory = true;
  } catch (const DeviceFault& fault) {
    own_.fault = fault.what();
  }
}

void Search::end_dive() {
  if (diving()) waiting_.push_back(dive_->snapshot());
  dive_.reset();
  dive_due_ = 2 * worked_ + kLongestRound;
  slow_rounds_ = 0;
}

/// Returns how long the dive is expected to take, or zero if none has started.
Work Search::start_dive(Work quota) {
  if (slow_rounds_ == kMostSlowRounds) end_dive();
  if (dive_ == nullptr && worked_ >= dive_due_ && hardware_.device_is_open()) {
    dive_ = Dive::open(formulation_, hardware_);
    dive_due_ = kInfinity;
  }
  if (dive_ == nullptr) return 0;
  // A device needs many labels at once, so it takes them all and the walks then take a few back.
  for (const auto& walk : walks_) {
    if (dive_->idle() && !walk->idle()) waiting_.push_back(walk->surrender());
  }
  for (; !waiting_.empty(); waiting_.pop_back()) dive_->load(waiting_.back());
  if (dive_->idle()) return 0;
  if (!device_alone_) feed_walks();
  const double speed = std::max(dive_->speed(), 1.0);
  if (!device_alone_ || team_cluster_.size() > 1)
    quota = std::min(quota, static_cast<Work>(speed * static_cast<double>(round_work_)));
  dive_->harvest = fresh_harvest();
  dive_->tally = {};
  dive_->start(quota, worked_);
  return 1 + static_cast<Work>(static_cast<double>(quota) / speed);
}

/// The labels on top of the dive's stack have small subtrees, so gifts grow until they last a
/// round.
void Search::feed_walks() {
  const auto idle = std::ranges::count_if(walks_, [](const auto& walk) { return walk->idle(); });
  gift_ = std::clamp<std::size_t>(2 * idle > size_of(walks_) ? 2 * gift_ : gift_ - gift_ / 4, 4,
                                  kLargestGift);
  const std::size_t count = std::min(gift_, dive_->size() / 8 / walks_.size());
  if (idle == 0 || count == 0) return;
  waiting_ = dive_->donate(idle, count);
}

void Search::run_round(Work quota, Tally& tally) {
  Work dive_time = 0;
  guard_device([&] { dive_time = start_dive(quota); });
  std::vector<Walk*> idle;
  for (const auto& walk : walks_) {
    if (walk->idle()) idle.push_back(walk.get());
  }
  for (Walk* walk : idle) {
    if (dive_ != nullptr && waiting_.empty()) break;
    if (const auto frontier = spare_work()) walk->load(*frontier);
  }
  const bool solitary = walks_.size() == 1 && team_cluster_.size() == 1;
  const Work walk_quota = dive_time > 0 ? dive_time : solitary ? quota : round_work_;
  hardware_.machine().threads.run(walks_.size(), [&](std::size_t member, int) {
    Walk& walk = *walks_[member];
    walk.harvest = fresh_harvest();
    walk.tally = {};
    walk.run(walk_quota);
  });

  Report mine;
  for (const auto& walk : walks_) {
    mine.add(walk->tally, walk->harvest);
    mine.starved |= walk->idle();
    mine.out_of_memory |= walk->out_of_memory;
    if (!walk->fault.empty()) own_.fault = walk->fault;
  }
  if (dive_time > 0) {
    guard_device([&] {
      dive_->finish();
      mine.add(dive_->tally, dive_->harvest);
      mine.starved = dive_->idle();
      const double cores = hardware_.machine().threads.count();
      const double time = static_cast<double>(dive_->tally.work) / dive_->speed();
      mine.tally.saved = std::max<Work>(0, mine.tally.work - static_cast<Work>(time * cores));
      slow_rounds_ = device_alone_ || dive_->speed() >= cores ? 0 : slow_rounds_ + 1;
    });
  }
  mine.out_of_memory |= own_.out_of_memory;
  mine.fault = own_.fault;
  mine.busy = busy();
  std::vector<int> busy_ranks;
  bool starved = false;
  int rank = 0;
  for (Report& report : team_cluster_.gather(mine)) {
    tally.add(report.tally);
    worked_ += report.tally.work;
    if (!report.fault.empty()) fault_ = report.fault;
    for (Found& found : report.found) harvest.add(std::move(found));
    harvest.count += report.count;
    starved |= report.starved;
    out_of_memory_ |= report.out_of_memory;
    if (report.busy) busy_ranks.push_back(rank);
    ++rank;
  }
  if (&team_cluster_ == &alone_) fault_ = hardware_.cluster().any_message(fault_);
  finished_ = busy_ranks.empty() && fault_.empty();
  if (!busy_ranks.empty() && size_of(busy_ranks) < team_cluster_.size()) share_out(busy_ranks);
  round_work_ =
      std::clamp(starved ? round_work_ / 2 : round_work_ * 2, kShortestRound, kLongestRound);
}

Tally Search::run(Work quota) {
  Tally tally;
  while (!finished_ && !out_of_memory_ && fault_.empty() && tally.work < quota &&
         !hardware_.stopped()) {
    // A search that has outlived its forecast is likely to take as long again.
    if (may_open_device_) hardware_.expect(std::max(worked_, forecast - worked_));
    run_round(quota - tally.work, tally);
  }
  return tally;
}

void Search::require_no_fault() const {
  if (!fault_.empty()) throw DeviceFault(fault_);
}

std::int64_t Search::bound() const {
  if (!fault_.empty()) return -kInfinity;
  std::int64_t bound = waiting_.empty() ? harvest.limit + 1 : -kInfinity;
  for (const auto& walk : walks_) bound = std::min(bound, walk->bound());
  if (dive_ != nullptr) bound = std::min(bound, dive_->bound());
  // A label that has no bound yet carries the smallest number of its type.
  const std::int64_t none =
      with_value_type(formulation_.layout.value_bytes,
                      []<class Value>(Value) -> std::int64_t { return kSmallest<Value>; });
  return team_cluster_.least(bound <= none && !finished_ ? -kInfinity
                                                         : std::max(bound, -kInfinity));
}

std::vector<Frontier> Search::snapshot() const {
  std::vector<Frontier> mine = waiting_;
  for (const auto& walk : walks_) {
    if (!walk->idle()) mine.push_back(walk->snapshot());
  }
  together(team_cluster_, [&] {
    if (diving()) mine.push_back(dive_->snapshot());
  });
  if (team_cluster_.size() == 1) return mine;
  std::vector<Frontier> all;
  for (std::vector<Frontier>& part : team_cluster_.gather(mine)) {
    std::move(part.begin(), part.end(), std::back_inserter(all));
  }
  return all;
}

}  // namespace stagewise::detail
