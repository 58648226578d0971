#include "host/driver/search.hpp"

namespace stagewise::detail {
namespace {

constexpr Work kShortestRound = kMillisecond / 16;
constexpr Work kLongestRound = 8 * kMillisecond;

/// What one rank's walks did in a round.
struct Report {
  Tally tally;
  std::vector<Found> found;
  std::uint64_t count = 0;
  bool busy = false;
  bool starved = false;
  bool out_of_memory = false;

  static void fields(auto& self, auto& archive) {
    archive(self.tally, self.found, self.count, self.busy, self.starved, self.out_of_memory);
  }
};

}  // namespace

Search::Search(Formulation formulation, const WalkRules& rules, Harvest goal, Hardware& hardware,
               std::vector<Frontier> open)
    : harvest(std::move(goal)),
      formulation_(std::move(formulation)),
      hardware_(hardware),
      team_cluster_(formulation_.filter || !rules.allows_dives() ? alone_ : hardware.cluster()) {
  const bool team = !formulation_.filter && rules.allows_dives() && !hardware.has_device();
  const int size = team ? hardware.machine().threads.count() : 1;
  const bool spread = formulation_.filter && hardware.cluster().size() > 1;
  for (int member = 0; member < size; ++member) {
    walks_.push_back(std::make_unique<Walk>(formulation_, rules, hardware, size, spread));
  }
  if (team_cluster_.rank() == 0) waiting_ = std::move(open);
}

bool Search::busy() const {
  return !waiting_.empty() ||
         std::any_of(walks_.begin(), walks_.end(), [](const auto& walk) { return !walk->idle(); });
}

std::optional<Frontier> Search::spare_work() {
  if (!waiting_.empty()) {
    Frontier frontier = std::move(waiting_.back());
    waiting_.pop_back();
    return frontier;
  }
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
    if (const auto frontier = spare_work()) gifts[rank] = to_bytes(*frontier);
  }
  for (const std::string& gift : team_cluster_.exchange({gifts.begin(), gifts.end()})) {
    if (!gift.empty()) waiting_.push_back(from_bytes<Frontier>(gift));
  }
}

void Search::run_round(Work quota, Tally& tally) {
  std::vector<Walk*> idle;
  for (const auto& walk : walks_) {
    if (walk->idle()) idle.push_back(walk.get());
  }
  for (Walk* walk : idle) {
    if (const auto frontier = spare_work()) walk->load(*frontier);
  }
  const auto run_walk = [&](std::size_t member, int) {
    Walk& walk = *walks_[member];
    const std::size_t wanted = harvest.keep - (harvest.count_all ? harvest.best.size() : 0);
    walk.harvest = {harvest.limit, wanted, harvest.count_all, 0, {}};
    walk.tally = {};
    walk.run(quota);
  };
  hardware_.machine().threads.run(walks_.size(), run_walk);

  Report mine;
  for (const auto& walk : walks_) {
    mine.tally.add(walk->tally);
    mine.found.insert(mine.found.end(), walk->harvest.best.begin(), walk->harvest.best.end());
    mine.count += walk->harvest.count;
    mine.starved |= walk->idle();
    mine.out_of_memory |= walk->out_of_memory;
  }
  mine.busy = busy();
  std::vector<int> busy_ranks;
  bool starved = false;
  int rank = 0;
  for (Report& report : team_cluster_.gather(mine)) {
    tally.add(report.tally);
    for (Found& found : report.found) harvest.add(std::move(found));
    harvest.count += report.count;
    starved |= report.starved;
    out_of_memory_ |= report.out_of_memory;
    if (report.busy) busy_ranks.push_back(rank);
    ++rank;
  }
  finished_ = busy_ranks.empty();
  if (!finished_ && size_of(busy_ranks) < team_cluster_.size()) share_out(busy_ranks);
  round_work_ =
      std::clamp(starved ? round_work_ / 2 : round_work_ * 2, kShortestRound, kLongestRound);
}

Tally Search::run(Work quota) {
  Tally tally;
  const bool solitary = walks_.size() == 1 && team_cluster_.size() == 1;
  while (!finished_ && !out_of_memory_ && tally.work < quota && !hardware_.stopped()) {
    run_round(solitary ? quota - tally.work : round_work_, tally);
  }
  return tally;
}

std::int64_t Search::bound() const {
  std::int64_t bound = waiting_.empty() ? harvest.limit + 1 : -kInfinity;
  for (const auto& walk : walks_) bound = std::min(bound, walk->bound());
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
  if (team_cluster_.size() == 1) return mine;
  std::vector<Frontier> all;
  for (std::vector<Frontier>& part : team_cluster_.gather(mine)) {
    std::move(part.begin(), part.end(), std::back_inserter(all));
  }
  return all;
}

}  // namespace stagewise::detail
