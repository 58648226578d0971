#include "host/portfolio/race.hpp"

namespace stagewise::detail {

/// The end of the race cancels its search, and it does not look at the race after that.
class Race::Rival final : public SearchTask {
 public:
  Rival(const Race& race, const std::shared_ptr<Search>& search)
      : SearchTask(
            search,
            [search, portfolio = race.portfolio_] { portfolio->incumbent.take_from(*search); }),
        race_(race) {}

  // A stage cannot be left half done, so a rival starts one only if its share covers all of it.
  bool is_ready(const Slot& slot) const override {
    return search_->is_ready(slot) &&
           (search_ == race_.leader() ||
            search_->statistics().work + search_->coming_work() < race_.rivals_work());
  }

  double share(bool /*on_gpu*/) const override {
    const bool equal = search_ != race_.leader() && race_.target().probe &&
                       search_->statistics().work < race_.schedule();
    return race_.portfolio_->incumbent.part_of_time() / (equal ? 1.0 : kRaceTuning.overrun_divisor);
  }

 private:
  const Race& race_;
};

Race::Race(std::shared_ptr<Portfolio> portfolio, const Task& proof)
    : portfolio_(std::move(portfolio)),
      proof_(proof),
      attempt_(portfolio_->incumbent.course.attempt),
      searches_{portfolio_->search} {}

Race::~Race() {
  for (const auto& search : searches_) search->cancel();
}

void Race::add_rivals(const Plan& plan) {
  for (const Formulation& formulation : plan.formulations) {
    const auto is_same = [&](const auto& search) { return search->name() == formulation.name; };
    if (!formulation.races || std::ranges::any_of(searches_, is_same)) continue;
    Hardware& hardware = portfolio_->hardware;
    const auto& search = searches_.emplace_back(Search::make(
        formulation,
        {.rules = {.plain = portfolio_->settings.plain}, .pool = {.limit = leader()->pool.limit}},
        hardware, portfolio_->stop));
    search->activity = "probe " + formulation.name;
    hardware.scheduler().add(std::make_shared<Rival>(*this, search), &proof_);
  }
}

Work Race::schedule() const {
  return std::max(kRaceTuning.tolerance * std::min(target().expected, kInfinity / 8),
                  kRaceTuning.least_probe);
}

// Rivals start afresh in each run, so they are owed nothing for the runs before.
Work Race::rivals_work() const {
  const Work own = leader()->statistics().work;
  const Work overrun = std::clamp<Work>(work() - schedule(), 0, own);
  return (target().probe ? own - overrun : 0) + overrun / kRaceTuning.overrun_divisor;
}

bool Race::is_overdue(Work coming) const {
  if (target().grace >= kInfinity) return false;
  const double speed = static_cast<double>(work() + 1) / static_cast<double>(time() + 1);
  return static_cast<double>(work() + coming) >=
         static_cast<double>(target().allowance) + speed * static_cast<double>(target().grace);
}

void Race::demote_leader() {
  portfolio_->hardware.scheduler().add(std::make_shared<Rival>(*this, leader()), &proof_);
}

void Race::lower_limits(std::int64_t limit) {
  for (const auto& search : searches_) search->pool.limit = std::min(search->pool.limit, limit);
}

const Search* Race::winner() const {
  const auto first = std::ranges::find_if(searches_, &Search::finished);
  return first != searches_.end() ? first->get() : nullptr;
}

void Race::log(bool stopped) const {
  const Incumbent& incumbent = portfolio_->incumbent;
  const bool met = incumbent.best() != nullptr && incumbent.best()->value <= target().limit;
  const bool settled = incumbent.bound() > std::min(target().limit, incumbent.goal());
  for (const auto& search : searches_) {
    if (search != leader() && search->statistics().work == 0) continue;
    std::string_view outcome = settled ? "overtaken" : stopped ? "stopped" : "given-up";
    if (search->finished()) outcome = met ? "solved" : "refuted";
    incumbent.log(search == leader() ? "proof" : "probe", target().limit, search->name(),
                  search->statistics(), outcome);
  }
}

}  // namespace stagewise::detail
