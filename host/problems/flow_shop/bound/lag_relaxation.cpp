#include "host/problems/flow_shop/bound/lag_relaxation.hpp"

#include <span>

namespace stagewise::detail {
namespace {

constexpr std::int64_t kMostStates = 8'000'000;
constexpr Work kStateCost = 20;
/// Ranges of lags within a mean duration: more gain little, and fewer lose to the positions' bound.
constexpr std::int64_t kRangesInDuration = 200;
constexpr std::int64_t kFewestRangesInDuration = 20;

/// A lag is the first time of the job that ended the last idling, plus b - a for each job from it
/// on.
std::int64_t longest_lag(const ShopTerms& terms) {
  std::int64_t surplus = 0;
  std::int64_t start = 0;
  for (int job = 0; job < terms.jobs; ++job) {
    surplus += std::max<std::int64_t>(terms.times(job, 1) - terms.times(job, 0), 0);
    start = std::max(start, std::min(terms.times(job, 0), terms.times(job, 1)));
  }
  return start + surplus;
}

/// In shortest-first order, a job costs its own end plus its length for each job after it.
Numbers guess_prices(const ShopTerms& terms, int unit_bits) {
  Numbers prices(terms.jobs);
  const auto length = [&](int job) { return (terms.times(job, 0) + terms.times(job, 1)) / 2; };
  std::int64_t time = 0;
  int left = terms.jobs;
  for (const int job : sorted_by(terms.jobs, length)) {
    time += length(job);
    prices[job] = to_fine(time + --left * length(job), unit_bits);
  }
  return prices;
}

}  // namespace

bool LagRelaxation::suits(const ShopTerms& terms) {
  using namespace feature;
  return terms.features.within({kSummedCosts, kZeroDurations}) && terms.machines == 2 &&
         terms.jobs > 2 && terms.is_flow_time() && terms.due == Numbers(terms.jobs);
}

std::optional<std::int64_t> LagRelaxation::unit_for(const ShopTerms& terms, std::size_t memory) {
  if (!suits(terms)) return std::nullopt;
  const std::int64_t most =
      std::min(kMostStates, static_cast<std::int64_t>(memory / 4 / kBytesForState)) / terms.jobs /
      terms.jobs;
  if (most < 1) return std::nullopt;
  const std::int64_t duration = sum_of(terms.times.cells) / 2 / terms.jobs;
  const std::int64_t unit = std::max(longest_lag(terms) / most + 1, duration / kRangesInDuration);
  return unit == 1 || unit * kFewestRangesInDuration <= duration ? std::optional(unit)
                                                                 : std::nullopt;
}

LagRelaxation::LagRelaxation(const ShopTerms& terms, std::int64_t lag_unit)
    : unit_bits(finer_unit_bits(terms.magnitude, 2 * std::int64_t{terms.jobs})),
      unit(lag_unit),
      lags(static_cast<int>(longest_lag(terms) / unit + 1)),
      multipliers(guess_prices(terms, unit_bits), to_fine(terms.magnitude, unit_bits)),
      rest(terms.jobs * lags, terms.jobs),
      times_(terms.times),
      order_(rest.rows, rest.columns),
      left_(rest.rows, terms.jobs),
      states_(size_of(rest.cells)) {
  for (int cell = 0; cell < size_of(order_.cells); ++cell)
    order_.cells[cell] = static_cast<std::uint16_t>(cell % terms.jobs);
}

/// Calls `visit(range, cost)` for each range of lags that the job can leave, with the least that it
/// then adds.
template <class Visit>
inline void LagRelaxation::for_each_range(int placed, int lag, int job, const Numbers& prices,
                                          Visit&& visit) const {
  const std::int64_t least = next_lag(lag * unit, job);
  const std::int64_t most = next_lag(lag * unit + unit - 1, job);
  const std::int64_t delay = (times_.rows - placed) * times_(job, 0);
  for (int range = range_of(least); range < lags && range * unit <= most; ++range)
    visit(range, to_fine(delay + std::max(least, range * unit), unit_bits) - prices[job]);
}

// What the swap saves on the first end, and what it adds to the lag after both, each move one way
// as the lag before them grows. So the ends of a range are the worst cases.
inline bool LagRelaxation::swap_is_better(int placed, int lag, int job, int next) const {
  std::int64_t saving = kInfinity;
  std::int64_t longer = -kInfinity;
  for (std::int64_t before = lag * unit; before < (lag + 1) * unit;
       before += std::max<std::int64_t>(unit - 1, 1)) {
    const std::int64_t between = next_lag(before, job);
    const std::int64_t swapped_between = next_lag(before, next);
    saving = std::min(saving, times_(job, 0) + between - times_(next, 0) - swapped_between);
    longer = std::max(longer, next_lag(swapped_between, job) - next_lag(between, next));
  }
  return saving - longer > (times_.rows - placed - 2) * std::max<std::int64_t>(longer, 0);
}

inline LagRelaxation::Way LagRelaxation::best_way(int placed, int lag, int job,
                                                  const Numbers& prices) const {
  Way best;
  for_each_range(placed, lag, job, prices, [&](int range, std::int64_t cost) {
    if (placed + 1 == times_.rows) {
      best.value = std::min(best.value, cost);
      return;
    }
    const int next_row = row(placed + 1, range);
    for (const int next : std::span(&order_(next_row, 0), left_[next_row])) {
      const std::int64_t later = rest(next_row, next);
      if (later == kInfinity || cost + later >= best.value) return;
      if (next == job || swap_is_better(placed, lag, job, next)) continue;
      best = {cost + later, range, next};
      return;
    }
  });
  return best;
}

void LagRelaxation::tabulate(const Numbers& prices, const HostContext& host) {
  const int jobs = times_.rows;
  // Few states are not worth sharing out.
  const std::size_t piece = states_ < Work{2000} * jobs ? lags : 32;
  for (int placed = jobs; placed-- > 0 && !host.stop.requested();) {
    host.threads.run_pieces(0, lags, piece, [&](std::size_t begin, std::size_t end, int) {
      for (auto lag = static_cast<int>(begin); std::cmp_less(lag, end); ++lag) {
        std::int64_t* const values = &rest(row(placed, lag), 0);
        const std::span order(&order_(row(placed, lag), 0), left_[row(placed, lag)]);
        for (const int job : order) values[job] = best_way(placed, lag, job, prices).value;
        sort_nearly_sorted(order.data(), order.data() + order.size(), values);
      }
    });
  }
}

/// Leaves `rest` under the best multipliers.
void LagRelaxation::eliminate(std::int64_t target, const HostContext& host) {
  const Numbers& prices = multipliers.best();
  tabulate(prices, host);
  if (host.stop.requested()) return;
  const std::int64_t allowed = to_fine(target, unit_bits) - sum_of(prices);
  Numbers before(rest.rows, kInfinity);
  before[0] = 0;
  states_ = 0;
  for (int here = 0; here < rest.rows; ++here) {
    const int placed = here / lags;
    for (int& left = left_[here]; left > 0; --left) {
      std::int64_t& worst = rest(here, order_(here, left - 1));
      if (worst != kInfinity && before[here] != kInfinity && before[here] + worst <= allowed) break;
      worst = kInfinity;
    }
    states_ += left_[here];
    if (placed + 1 == times_.rows) continue;
    for (const int job : std::span(&order_(here, 0), left_[here])) {
      for_each_range(placed, here % lags, job, prices, [&](int range, std::int64_t cost) {
        std::int64_t& next = before[row(placed + 1, range)];
        next = std::min(next, before[here] + cost);
      });
    }
  }
  eliminated_for_ = target;
}

Work LagRelaxation::tighten(std::int64_t target, Work budget, const HostContext& host) {
  constexpr int kStepsBetweenEliminations = 16;
  const int jobs = times_.rows;
  const auto pass_cost = [&] { return kStateCost * states_ + Work{3} * rest.rows; };
  Work work = 0;
  while (!multipliers.converged() && (work == 0 || (work < budget && bound() < target))) {
    const Numbers& prices = multipliers.trial();
    tabulate(prices, host);
    if (host.stop.requested()) break;
    Sequence visits(jobs);
    for (int placed = 0, lag = 0, job = order_(0, 0); placed < jobs && job >= 0; ++placed) {
      ++visits[job];
      const Way way = best_way(placed, lag, job, prices);
      lag = way.lag;
      job = way.next;
    }
    multipliers.update(rest(0, order_(0, 0)) + sum_of(prices), visits,
                       to_fine_up(target, unit_bits));
    work += pass_cost();
    if (++steps_ % kStepsBetweenEliminations == 0) eliminate(target, host);
  }
  if (work > 0 || target < eliminated_for_) eliminate(target, host);
  return work;
}

}  // namespace stagewise::detail
