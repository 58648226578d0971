#include "host/driver/search.hpp"

namespace stagewise::detail {
namespace {

/// The last byte of a donation between ranks.
constexpr char kAFrontier = 'F';
constexpr char kHalfAStack = 'S';

/// What one rank's team did in a round.
struct RoundReport {
  SearchStatistics statistics;
  std::vector<Found> found;
  std::uint64_t count = 0;
  bool busy = false;
  bool starved = false;
  bool has_dive = false;
  Work dive_speed = 0;
  bool out_of_memory = false;
  std::string fault;

  static void fields(auto& self, auto& archive) {
    archive(self.statistics, self.statistics.device_work, self.statistics.saved, self.found,
            self.count, self.busy, self.starved, self.has_dive, self.dive_speed, self.out_of_memory,
            self.fault);
  }

  void add(const SearchStatistics& done, const SolutionPool& pool) {
    statistics.add(done);
    found.insert(found.end(), pool.best.begin(), pool.best.end());
    count += pool.count;
  }
};

}  // namespace

Search::Search(Formulation formulation, const SearchRules& rules, SolutionPool wanted,
               Hardware& hardware, std::vector<Frontier> open)
    : pool(std::move(wanted)),
      formulation_(std::move(formulation)),
      hardware_(hardware),
      team_communicator_(formulation_.filter || !rules.allows_dives() ? alone_
                                                                      : hardware.communicator()),
      device_alone_(hardware.insists(rules.placement)) {
  const bool depth_first = !formulation_.filter && rules.allows_dives();
  const bool in_step = !depth_first && hardware.communicator().size() > 1;
  may_open_device_ = rules.placement != Placement::kHost;
  if (depth_first && rules.placement != Placement::kHost && rules.expansions == 0) {
    dive_due_ = device_alone_
                    ? 0
                    : hardware.settings().smallest_device_step.value_or(
                          kTeamTuning.work_before_dive * static_cast<Work>(hardware.all_threads()));
  }
  // Where the device must do every step and cannot dive, one worker sends it slices.
  const bool team = depth_first && !(device_alone_ && formulation_.device() != nullptr);
  SearchRules worker_rules = rules;
  if (team) worker_rules.placement = Placement::kHost;
  const int size = team ? hardware.host().threads.count() : 1;
  for (int member = 0; member < size; ++member) {
    workers_.push_back(
        std::make_unique<Worker>(formulation_, worker_rules, hardware, size, in_step));
  }
  if (team_communicator_.rank() == 0) waiting_ = std::move(open);
}

bool Search::busy() const {
  return !waiting_.empty() || diving() ||
         std::any_of(workers_.begin(), workers_.end(),
                     [](const auto& worker) { return !worker->idle(); });
}

std::optional<Frontier> Search::spare_work() {
  if (!waiting_.empty()) {
    Frontier frontier = std::move(waiting_.back());
    waiting_.pop_back();
    return frontier;
  }
  if (diving() && dive_->fullest().size() > 1) {
    Dive& donor = dive_->fullest();
    return donor.donate(1, std::min(donor.size() / 2, kTeamTuning.largest_donation)).front();
  }
  // Donors take turns.
  std::rotate(workers_.begin(), workers_.begin() + 1, workers_.end());
  for (const auto& worker : workers_) {
    if (auto frontier = worker->donate()) return frontier;
  }
  return std::nullopt;
}

/// The k-th idle rank is served by the k-th busy one. A dive gives half of its stack to another.
void Search::share_out(const std::vector<RankState>& ranks) {
  std::vector<int> busy;
  for (int rank = 0; rank < size_of(ranks); ++rank) {
    if (ranks[rank].busy) busy.push_back(rank);
  }
  if (busy.empty() || busy.size() == ranks.size()) return;
  std::vector<std::string> donations(ranks.size());
  std::size_t turn = 0;
  for (int rank = 0; rank < size_of(ranks); ++rank) {
    if (ranks[rank].busy) continue;
    const int donor = busy[turn++ % busy.size()];
    if (rank == team_communicator_.rank() && dive_ != nullptr && ranks[donor].has_dive)
      dive_->assume_speed(static_cast<double>(ranks[donor].dive_speed));
    if (donor != team_communicator_.rank()) continue;
    guard_device([&] {
      if (ranks[rank].has_dive && diving()) {
        if (dive_->fullest().has_plenty(worked_))
          donations[rank] = dive_->fullest().give_half() + kHalfAStack;
      } else if (const auto frontier = spare_work()) {
        donations[rank] = to_bytes(*frontier) + kAFrontier;
      }
    });
  }
  for (const std::string& donation :
       team_communicator_.exchange({donations.begin(), donations.end()})) {
    if (!donation.empty()) guard_device([&] { take_donation(donation); });
  }
}

void Search::take_donation(std::string_view donation) {
  const std::string_view body = donation.substr(0, donation.size() - 1);
  std::optional<Frontier> frontier =
      donation.back() == kAFrontier ? from_bytes<Frontier>(body) : dive_->fullest().take(body);
  if (frontier) waiting_.push_back(std::move(*frontier));
}

SolutionPool Search::fresh_pool() const {
  const std::size_t wanted = pool.keep - (pool.count_all ? pool.best.size() : 0);
  return {pool.limit, wanted, pool.count_all, 0, {}};
}

/// A dive that runs out of memory leaves its labels to the workers. No rank may leave a round
/// early, so a fault is only recorded.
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
  if (diving()) std::ranges::move(dive_->snapshot(), std::back_inserter(waiting_));
  dive_.reset();
  dive_due_ = 2 * worked_ + kTeamTuning.longest_round;
  slow_rounds_ = 0;
}

/// Returns how long the dive is expected to take, or zero if none has started.
Work Search::start_dive(Work quota) {
  if (slow_rounds_ == kTeamTuning.most_slow_rounds || (dive_ != nullptr && dive_->is_cramped()))
    end_dive();
  if (dive_ == nullptr && worked_ >= dive_due_ && hardware_.device_is_open()) {
    dive_ = DiveTeam::open(formulation_, hardware_);
    dive_due_ = kInfinity;
  }
  if (dive_ == nullptr) return 0;
  // A device needs many labels at once, so it takes them all and the workers then take a few back.
  for (const auto& worker : workers_) {
    if (dive_->idle() && !worker->idle()) waiting_.push_back(worker->surrender());
  }
  for (; !waiting_.empty(); waiting_.pop_back()) dive_->fullest().load(waiting_.back());
  if (dive_->idle()) return 0;
  if (!device_alone_) feed_workers();
  const double speed = std::max(dive_->speed(), 1.0);
  const auto work_in = [&](Work time) {
    return static_cast<Work>(speed * static_cast<double>(time));
  };
  if (!device_alone_) quota = std::min(quota, work_in(round_work_));
  if (hardware_.all_devices() > 1) {
    const Work share = worked_ / kTeamTuning.shared_round_divisor / team_communicator_.size();
    quota = std::min(quota, std::clamp(share, work_in(kTeamTuning.shortest_shared_round),
                                       work_in(kTeamTuning.longest_round)));
  }
  dive_->start(fresh_pool(), quota, worked_);
  return 1 + static_cast<Work>(static_cast<double>(quota) / speed);
}

/// The labels on top of the dive's stack have small subtrees, so donations grow until they last a
/// round.
void Search::feed_workers() {
  const auto idle =
      std::ranges::count_if(workers_, [](const auto& worker) { return worker->idle(); });
  donation_ = std::clamp<std::size_t>(
      2 * idle > size_of(workers_) ? 2 * donation_ : donation_ - donation_ / 4,
      kTeamTuning.smallest_donation, kTeamTuning.largest_donation);
  const std::size_t count = std::min(donation_, dive_->fullest().size() / 8 / workers_.size());
  if (idle == 0 || count == 0) return;
  waiting_ = dive_->fullest().donate(idle, count);
}

void Search::run_round(Work quota, SearchStatistics& statistics) {
  Work dive_time = 0;
  guard_device([&] { dive_time = start_dive(quota); });
  std::vector<Worker*> idle;
  for (const auto& worker : workers_) {
    if (worker->idle()) idle.push_back(worker.get());
  }
  for (Worker* worker : idle) {
    if (dive_ != nullptr && waiting_.empty()) break;
    if (const auto frontier = spare_work()) worker->load(*frontier);
  }
  const bool solitary = workers_.size() == 1 && team_communicator_.size() == 1;
  const Work worker_quota = dive_time > 0 ? dive_time : solitary ? quota : round_work_;
  hardware_.host().threads.run(workers_.size(), [&](std::size_t member, int) {
    Worker& worker = *workers_[member];
    worker.pool = fresh_pool();
    worker.statistics = {};
    worker.run(worker_quota);
  });

  RoundReport mine;
  for (const auto& worker : workers_) {
    mine.add(worker->statistics, worker->pool);
    mine.starved |= worker->idle();
    mine.out_of_memory |= worker->out_of_memory;
    if (!worker->fault.empty()) own_.fault = worker->fault;
  }
  if (dive_time > 0) {
    guard_device([&] {
      Work work = 0;
      for (const Dive* dive : dive_->finish()) {
        mine.add(dive->statistics, dive->pool);
        work += dive->statistics.work;
      }
      mine.starved = dive_->idle();
      const double cores = hardware_.host().threads.count();
      const double time = static_cast<double>(work) / dive_->speed();
      mine.statistics.saved =
          std::max<Work>(0, mine.statistics.work - static_cast<Work>(time * cores));
      slow_rounds_ = device_alone_ || dive_->speed() >= cores ? 0 : slow_rounds_ + 1;
    });
  }
  mine.out_of_memory |= own_.out_of_memory;
  mine.fault = own_.fault;
  mine.busy = busy();
  mine.has_dive = dive_ != nullptr;
  if (mine.has_dive) mine.dive_speed = static_cast<Work>(dive_->speed());
  // A rank whose dive waits for plenty of labels must not cut the others' rounds short.
  if (mine.has_dive && dive_time == 0) mine.starved = false;
  std::vector<RankState> ranks;
  bool starved = false;
  for (RoundReport& report : team_communicator_.gather(mine)) {
    statistics.add(report.statistics);
    worked_ += report.statistics.work;
    if (!report.fault.empty()) fault_ = report.fault;
    for (Found& found : report.found) pool.add(std::move(found));
    pool.count += report.count;
    starved |= report.starved;
    out_of_memory_ |= report.out_of_memory;
    ranks.push_back({report.busy, report.has_dive, report.dive_speed});
  }
  finished_ = std::ranges::none_of(ranks, &RankState::busy) && fault_.empty();
  share_out(ranks);
  round_work_ = std::clamp(starved ? round_work_ / 2 : round_work_ * 2, kTeamTuning.shortest_round,
                           kTeamTuning.longest_round);
}

SearchStatistics Search::run(Work quota) {
  SearchStatistics statistics;
  while (!finished_ && !out_of_memory_ && fault_.empty() && statistics.work < quota &&
         !hardware_.stopped()) {
    // A search that has outlived its forecast is likely to take as long again.
    if (may_open_device_) hardware_.expect(std::max(worked_, forecast - worked_));
    run_round(quota - statistics.work, statistics);
  }
  return statistics;
}

void Search::require_no_fault() const {
  if (!fault_.empty()) throw DeviceFault(fault_);
}

std::int64_t Search::bound() const {
  if (!fault_.empty()) return -kInfinity;
  // A fault while labels were handed over has lost them, and is only told in the next round.
  std::int64_t open = waiting_.empty() && own_.fault.empty() ? kInfinity : -kInfinity;
  for (const auto& worker : workers_) open = std::min(open, worker->bound());
  if (dive_ != nullptr) open = std::min(open, dive_->bound());
  // A label that has no bound yet carries the smallest number of its type.
  const std::int64_t none =
      with_value_type(formulation_.layout.value_bytes,
                      []<class Value>(Value) -> std::int64_t { return kSmallest<Value>; });
  return team_communicator_.least(
      open <= none ? -kInfinity : std::max(std::min(open, pool.limit + 1), -kInfinity));
}

std::vector<Frontier> Search::snapshot() const {
  std::vector<Frontier> mine = waiting_;
  for (const auto& worker : workers_) {
    if (!worker->idle()) mine.push_back(worker->snapshot());
  }
  together(team_communicator_, [&] {
    if (!own_.fault.empty()) throw DeviceFault(own_.fault);
    if (diving()) std::ranges::move(dive_->snapshot(), std::back_inserter(mine));
  });
  if (team_communicator_.size() == 1) return mine;
  std::vector<Frontier> all;
  for (std::vector<Frontier>& part : team_communicator_.gather(mine)) {
    std::move(part.begin(), part.end(), std::back_inserter(all));
  }
  return all;
}

}  // namespace stagewise::detail
