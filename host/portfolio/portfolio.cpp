#include "host/portfolio/portfolio.hpp"

#include "host/portfolio/rescaled.hpp"
#include "host/support/random.hpp"

namespace stagewise::detail {
namespace {

class Saver final : public Task {
 public:
  explicit Saver(std::shared_ptr<Portfolio> portfolio) : portfolio_(std::move(portfolio)) {}

  // Saving comes before all other tasks, and takes from nobody's share.
  double share(bool /*on_gpu*/) const override { return 1e9; }
  bool has_ended() const override { return portfolio_->level > 0 && portfolio_->is_over(); }

  bool is_ready(const Slot& slot) const override {
    const Search* const search = portfolio_->search.get();
    return due_ && !portfolio_->is_saving && !slot.on_gpu() &&
           (search == nullptr || search->is_parked());
  }

  // Something else must have run since the last time, or frequent saves would be all that does.
  void synchronize() override {
    const Work left = portfolio_->hardware.scheduler().work_left();
    due_ = due_ || (left < work_left_ && portfolio_->incumbent.is_due_to_save());
    if (portfolio_->search != nullptr) portfolio_->search->held = due_;
  }

  void run(Slot& slot) override {
    portfolio_->save(slot);
    work_left_ = portfolio_->hardware.scheduler().work_left();
    due_ = false;
  }

 private:
  std::shared_ptr<Portfolio> portfolio_;
  Work work_left_ = portfolio_->hardware.scheduler().work_left();
  bool due_ = false;
};

}  // namespace

bool wants_beam(const Settings& settings) { return settings.beam > 0 || settings.expansions > 0; }

bool needs_whole_search(const Settings& settings) {
  return settings.plain || settings.all_optima || wants_beam(settings);
}

Subject::Subject(Searchable& given, const Settings& settings)
    : rescaling(settings.plain ? nullptr : rescaled(given)),
      problem(rescaling ? *rescaling : given) {}

Portfolio::Portfolio(std::shared_ptr<Searchable> its_given, int its_level, Settings its_settings,
                     Hardware& its_hardware, const Stop& outer)
    : given(std::move(its_given)),
      level(its_level),
      settings(std::move(its_settings)),
      subject(*given, settings),
      hardware(its_hardware),
      stop(&outer),
      host{hardware.host().memory, hardware.host().threads,
           settings.all_optima ? hardware.host().stop : stop} {}

void Portfolio::open(Slot& slot) {
  reason = slot.unlocked("root", [&] { return problem.evident_infeasibility(host); });
  if (!reason.empty()) incumbent.raise_bound(kInfinity, kInfinity);
  if (!settings.plain && !incumbent.reached_goal())
    incumbent.raise_bound(slot.unlocked("root", [&] { return problem.first_bound(host); }),
                          kInfinity);
  is_open = true;
}

std::int64_t Portfolio::search_locally(Slot& slot, Work work, const Found* start,
                                       std::any* memory) {
  if (!problem.has_local_search() || incumbent.reached_goal()) return 0;
  const std::optional<Solution> from =
      start != nullptr ? std::optional(start->solution) : std::nullopt;
  const std::uint64_t seed =
      (++local_searches << 40) + (settings.seed > 0 ? Random(settings.seed).next() : 0);
  Effort effort{from ? &*from : nullptr, work, seed, incumbent.bound(), host.stop, memory};
  SearchStatistics done;
  effort.pause = [&](Work since) {
    done.work += since;
    slot.pause(since, memory != nullptr ? &stop : nullptr);
  };
  ++local_searches_under_way;
  const std::optional<Found> found = slot.unlocked("local search", [&] {
    std::optional<Solution> solution = problem.improve(effort);
    return solution ? std::optional(Found{incumbent.check(*solution), std::move(*solution)})
                    : std::nullopt;
  });
  --local_searches_under_way;
  const Work rest = host.stop.requested() ? 0 : std::max<Work>(0, work - done.work);
  slot.spend(rest);
  done.work += rest;
  incumbent.spend(done);
  const std::int64_t gain = found ? offer(*found) : 0;
  incumbent.log("local-search", {}, "", done, gain > 0 ? "improved" : "nothing");
  has_searched_locally |= memory != nullptr;
  return gain;
}

bool Portfolio::has_room_to_search_locally() const {
  return local_searches_under_way <
         std::max<std::size_t>(1, host.memory.limit() / 2 / (1 + problem.heuristic_bytes()));
}

std::int64_t Portfolio::offer(const Found& found) {
  const Found* const best = incumbent.best();
  if (best != nullptr && found.value >= best->value) return 0;
  const std::int64_t gain = best != nullptr ? best->value - found.value : 1;
  incumbent.offer(found.solution, found.value);
  return gain;
}

void Portfolio::divide_time(double kept, Portfolio* relaxed) {
  incumbent.set_part_of_time(kept * time_given);
  if (relaxed == nullptr) return;
  const double given_now = (1 - kept) * time_given;
  if (std::exchange(relaxed->time_given, given_now) != given_now)
    relaxed->incumbent.set_part_of_time(given_now);
}

SearchStatistics Portfolio::statistics() const {
  SearchStatistics all = incumbent.statistics();
  all.add(relaxed_statistics);
  return all;
}

void Portfolio::end(StoppedBy why) {
  if (!std::exchange(has_ended, true)) cause = why;
}

void Portfolio::save(Slot& slot) {
  // The proof may go on to another search meanwhile.
  const std::shared_ptr<Search> own = search;
  is_saving = true;
  incumbent.save(slot, own.get(), mode);
  is_saving = false;
}

std::shared_ptr<Task> make_saver(std::shared_ptr<Portfolio> portfolio) {
  return std::make_shared<Saver>(std::move(portfolio));
}

}  // namespace stagewise::detail
