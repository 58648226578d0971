// The ranks' exchanges in a depth-first search. Their threads and GPUs work on meanwhile.
#include "host/search/depth_first_search.hpp"

namespace stagewise::detail {
namespace {

struct RankReport {
  SearchStatistics done;
  SolutionPool pool;
  std::int64_t bound = 0;
  bool is_busy = false;
  bool takes_halves = false;
  bool out_of_memory = false;

  static void fields(auto& self, auto& archive) {
    archive(self.done, self.done.device_work, self.pool, self.bound, self.is_busy,
            self.takes_halves, self.out_of_memory);
  }
};

struct Donation {
  std::vector<OpenLabels> labels;
  std::string half;

  static void fields(auto& self, auto& archive) { archive(self.labels, self.half); }
};

}  // namespace

bool DepthFirstSearch::exchange_is_due() const {
  if (number_ == 0 || hardware_.communicator().rank() != 0 || exchanging_) return false;
  return !is_busy() ||
         (idle_ranks_ > 0 && (!half_.empty() || (!stock_.empty() && !left_to_gpus_))) ||
         hardware_.scheduler().now() >= next_exchange_;
}

void DepthFirstSearch::follow(Slot& slot, const std::string& /*order*/) { exchange(slot); }

// An idle rank stays so until it gets a donation here. So the search is finished once all are idle.
void DepthFirstSearch::exchange(Slot& slot) {
  const Communicator& ranks = hardware_.communicator();
  const bool leads = ranks.rank() == 0;
  RankReport mine;
  mine.pool.limit = pool.limit;
  mine.bound = own_bound();
  mine.is_busy = is_busy();
  mine.takes_halves = may_dive(0) && divers_[0].dive != nullptr;
  mine.out_of_memory = out_of_memory_;
  if (!leads) {
    mine.done = take_statistics();
    mine.pool.best = std::exchange(pool.best, {});
    mine.pool.count = std::exchange(pool.count, 0);
  }
  std::vector<RankReport> reports = slot.unlocked("ranks", [&] { return ranks.gather(mine); });
  Sequence busy;
  Sequence idle;
  std::int64_t bound = kInfinity;
  for (int rank = 0; rank < size_of(reports); ++rank) {
    RankReport& report = reports[rank];
    (report.is_busy ? busy : idle).push_back(rank);
    bound = std::min(bound, report.bound);
    out_of_memory_ |= report.out_of_memory;
    if (leads) {
      slot.spend(report.done.work);
      done_.add(report.done);
      pool.absorb(report.pool);
    } else {
      pool.limit = std::min(pool.limit, report.pool.limit);
    }
  }
  shared_bound_ = std::max(shared_bound_, bound);
  finished_ = busy.empty();
  idle_ranks_ = size_of(idle);

  // The k-th idle rank is served by the k-th busy one.
  std::vector<std::string> parts(reports.size());
  for (std::size_t turn = 0; turn < idle.size() && !finished_; ++turn) {
    if (busy[turn % busy.size()] != ranks.rank()) continue;
    if (!half_.empty() && reports[idle[turn]].takes_halves) {
      parts[idle[turn]] = to_bytes(Donation{{}, std::exchange(half_, {})});
    } else if (!stock_.empty() && !left_to_gpus_) {
      parts[idle[turn]] = to_bytes(Donation{{take_parcel().labels}, {}});
    }
    if (!parts[idle[turn]].empty()) --idle_ranks_;
  }
  if (!idle.empty() && !finished_) {
    for (const std::string& part :
         slot.unlocked("ranks", [&] { return ranks.exchange({parts.begin(), parts.end()}); })) {
      if (part.empty()) continue;
      auto [labels, half] = from_bytes<Donation>(part);
      for (OpenLabels& open : labels) stock_.push_back({std::move(open)});
      half_ += half;
      idle_ranks_ = 0;
    }
  }
  exchanging_ = false;
  next_exchange_ = hardware_.scheduler().now() + kSearchTuning.between_exchanges;
  update();
}

}  // namespace stagewise::detail
