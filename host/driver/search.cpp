#include "host/driver/search.hpp"

namespace stagewise::detail {
namespace {

/// What one rank's team did in a round.
struct RoundReport {
  SearchStatistics statistics;
  std::vector<Found> found;
  std::uint64_t count = 0;
  bool busy = false;
  bool starved = false;
  bool out_of_memory = false;
  std::string fault;

  static void fields(auto& self, auto& archive) {
    archive(self.statistics, self.statistics.device_work, self.statistics.saved, self.found,
            self.count, self.busy, self.starved, self.out_of_memory, self.fault);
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
  const bool spread = formulation_.filter && hardware.communicator().size() > 1;
  may_open_device_ = rules.placement != Placement::kHost &&
                     (depth_first || spread || hardware.communicator().size() == 1);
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
        std::make_unique<Worker>(formulation_, worker_rules, hardware, size, spread));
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
  if (diving() && dive_->size() > 1)
    return dive_->donate(1, std::min(dive_->size() / 2, kTeamTuning.largest_donation)).front();
  // Donors take turns.
  std::rotate(workers_.begin(), workers_.begin() + 1, workers_.end());
  for (const auto& worker : workers_) {
    if (auto frontier = worker->donate()) return frontier;
  }
  return std::nullopt;
}

/// The k-th idle rank is served by the k-th busy one.
void Search::share_out(const std::vector<int>& busy_ranks) {
  std::vector<std::string> donations(team_communicator_.size());
  std::size_t turn = 0;
  for (int rank = 0; rank < team_communicator_.size(); ++rank) {
    if (std::binary_search(busy_ranks.begin(), busy_ranks.end(), rank)) continue;
    if (busy_ranks[turn++ % busy_ranks.size()] != team_communicator_.rank()) continue;
    guard_device([&] {
      if (const auto frontier = spare_work()) donations[rank] = to_bytes(*frontier);
    });
  }
  for (const std::string& donation :
       team_communicator_.exchange({donations.begin(), donations.end()})) {
    if (!donation.empty()) waiting_.push_back(from_bytes<Frontier>(donation));
  }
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
  if (diving()) waiting_.push_back(dive_->snapshot());
  dive_.reset();
  dive_due_ = 2 * worked_ + kTeamTuning.longest_round;
  slow_rounds_ = 0;
}

/// Returns how long the dive is expected to take, or zero if none has started.
Work Search::start_dive(Work quota) {
  if (slow_rounds_ == kTeamTuning.most_slow_rounds) end_dive();
  if (dive_ == nullptr && worked_ >= dive_due_ && hardware_.device_is_open()) {
    dive_ = Dive::open(formulation_, hardware_);
    dive_due_ = kInfinity;
  }
  if (dive_ == nullptr) return 0;
  // A device needs many labels at once, so it takes them all and the workers then take a few back.
  for (const auto& worker : workers_) {
    if (dive_->idle() && !worker->idle()) waiting_.push_back(worker->surrender());
  }
  for (; !waiting_.empty(); waiting_.pop_back()) dive_->load(waiting_.back());
  if (dive_->idle()) return 0;
  if (!device_alone_) feed_workers();
  const double speed = std::max(dive_->speed(), 1.0);
  if (!device_alone_ || team_communicator_.size() > 1)
    quota = std::min(quota, static_cast<Work>(speed * static_cast<double>(round_work_)));
  dive_->pool = fresh_pool();
  dive_->statistics = {};
  dive_->start(quota, worked_);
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
  const std::size_t count = std::min(donation_, dive_->size() / 8 / workers_.size());
  if (idle == 0 || count == 0) return;
  waiting_ = dive_->donate(idle, count);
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
      dive_->finish();
      mine.add(dive_->statistics, dive_->pool);
      mine.starved = dive_->idle();
      const double cores = hardware_.host().threads.count();
      const double time = static_cast<double>(dive_->statistics.work) / dive_->speed();
      mine.statistics.saved =
          std::max<Work>(0, mine.statistics.work - static_cast<Work>(time * cores));
      slow_rounds_ = device_alone_ || dive_->speed() >= cores ? 0 : slow_rounds_ + 1;
    });
  }
  mine.out_of_memory |= own_.out_of_memory;
  mine.fault = own_.fault;
  mine.busy = busy();
  std::vector<int> busy_ranks;
  bool starved = false;
  int rank = 0;
  for (RoundReport& report : team_communicator_.gather(mine)) {
    statistics.add(report.statistics);
    worked_ += report.statistics.work;
    if (!report.fault.empty()) fault_ = report.fault;
    for (Found& found : report.found) pool.add(std::move(found));
    pool.count += report.count;
    starved |= report.starved;
    out_of_memory_ |= report.out_of_memory;
    if (report.busy) busy_ranks.push_back(rank);
    ++rank;
  }
  if (&team_communicator_ == &alone_) fault_ = hardware_.communicator().any_message(fault_);
  finished_ = busy_ranks.empty() && fault_.empty();
  if (!busy_ranks.empty() && size_of(busy_ranks) < team_communicator_.size()) share_out(busy_ranks);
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
  std::int64_t bound = waiting_.empty() ? pool.limit + 1 : -kInfinity;
  for (const auto& worker : workers_) bound = std::min(bound, worker->bound());
  if (dive_ != nullptr) bound = std::min(bound, dive_->bound());
  // A label that has no bound yet carries the smallest number of its type.
  const std::int64_t none =
      with_value_type(formulation_.layout.value_bytes,
                      []<class Value>(Value) -> std::int64_t { return kSmallest<Value>; });
  return team_communicator_.least(bound <= none && !finished_ ? -kInfinity
                                                              : std::max(bound, -kInfinity));
}

std::vector<Frontier> Search::snapshot() const {
  std::vector<Frontier> mine = waiting_;
  for (const auto& worker : workers_) {
    if (!worker->idle()) mine.push_back(worker->snapshot());
  }
  together(team_communicator_, [&] {
    if (diving()) mine.push_back(dive_->snapshot());
  });
  if (team_communicator_.size() == 1) return mine;
  std::vector<Frontier> all;
  for (std::vector<Frontier>& part : team_communicator_.gather(mine)) {
    std::move(part.begin(), part.end(), std::back_inserter(all));
  }
  return all;
}

}  // namespace stagewise::detail
