#include "host/families/flow_shop/lag_relaxation.hpp"

#include <span>

namespace stagewise::detail {
namespace {

constexpr std::int64_t kMostStates = 8'000'000;
constexpr Work kStateCost = 20;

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
    prices[job] = (time + --left * length(job)) << unit_bits;
  }
  return prices;
}

}  // namespace

bool LagRelaxation::applies(const ShopTerms& terms, std::size_t memory) {
  if (!terms.features.within({feature::kSummedCosts, feature::kWeights, feature::kZeroDurations}))
    return false;
  const std::int64_t most =
      std::min(kMostStates, static_cast<std::int64_t>(memory / 4 / kBytesForState));
  return terms.machines == 2 && terms.jobs > 2 && terms.is_flow_time() && terms.weight[0] == 1 &&
         terms.due == Numbers(terms.jobs) && largest_of(terms.times.cells) < most &&
         longest_lag(terms) < most / terms.jobs / terms.jobs;
}

LagRelaxation::LagRelaxation(const ShopTerms& terms)
    : unit_bits(finer_unit_bits(terms.magnitude, 2 * std::int64_t{terms.jobs})),
      lags(static_cast<int>(longest_lag(terms) + 1)),
      multipliers(guess_prices(terms, unit_bits), terms.magnitude << unit_bits),
      rest(terms.jobs * lags, terms.jobs),
      times_(terms.jobs, 2),
      order_(rest.rows, rest.columns),
      left_(rest.rows, terms.jobs),
      states_(size_of(rest.cells)) {
  times_.cells.assign(terms.times.cells.begin(), terms.times.cells.end());
  for (int cell = 0; cell < size_of(order_.cells); ++cell)
    order_.cells[cell] = static_cast<std::uint16_t>(cell % terms.jobs);
}

inline std::int64_t LagRelaxation::own_cost(int placed, int lag, int job,
                                            const Numbers& prices) const {
  return ((std::int64_t{times_.rows - placed} * times_(job, 0) + next_lag(lag, job)) << unit_bits) -
         prices[job];
}

/// Negative if no job can follow.
inline int LagRelaxation::best_successor(int placed, int lag, int job) const {
  const int between = next_lag(lag, job);
  if (between >= lags) return -1;
  const int next_row = row(placed + 1, between);
  for (const int next : std::span(&order_(next_row, 0), left_[next_row])) {
    const int after = next_lag(between, next);
    const int swapped_between = next_lag(lag, next);
    const int swapped_after = next_lag(swapped_between, job);
    const int saving =
        times_(job, 0) + between + after - times_(next, 0) - swapped_between - swapped_after;
    if (next != job &&
        saving <= std::int64_t{times_.rows - placed - 2} * std::max(swapped_after - after, 0))
      return next;
  }
  return -1;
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
        for (const int job : order) {
          std::int64_t later = 0;
          if (placed + 1 < jobs) {
            const int next = best_successor(placed, lag, job);
            later = next < 0 ? kInfinity : rest(row(placed + 1, next_lag(lag, job)), next);
          }
          values[job] = later == kInfinity ? later : own_cost(placed, lag, job, prices) + later;
        }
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
  const std::int64_t allowed = (target << unit_bits) - sum_of(prices);
  Numbers before(rest.rows, kInfinity);
  before[0] = 0;
  states_ = 0;
  for (int here = 0; here < rest.rows; ++here) {
    const auto [placed, lag] = std::div(here, lags);
    for (int& left = left_[here]; left > 0; --left) {
      std::int64_t& worst = rest(here, order_(here, left - 1));
      if (worst != kInfinity && before[here] != kInfinity && before[here] + worst <= allowed) break;
      worst = kInfinity;
    }
    states_ += left_[here];
    if (placed + 1 == times_.rows) continue;
    for (const int job : std::span(&order_(here, 0), left_[here])) {
      std::int64_t& next = before[row(placed + 1, next_lag(lag, job))];
      next = std::min(next, before[here] + own_cost(placed, lag, job, prices));
    }
  }
  eliminated_for_ = target;
}

Work LagRelaxation::tighten(std::int64_t target, Work effort, const HostContext& host) {
  constexpr int kStepsBetweenEliminations = 16;
  const int jobs = times_.rows;
  const auto pass_cost = [&] { return kStateCost * states_ + Work{3} * rest.rows; };
  Work work = 0;
  while (!multipliers.converged() && (work == 0 || (work < effort && bound() < target))) {
    const Numbers& prices = multipliers.trial();
    tabulate(prices, host);
    if (host.stop.requested()) break;
    Sequence visits(jobs);
    for (int placed = 0, lag = 0, job = order_(0, 0); placed < jobs && job >= 0; ++placed) {
      ++visits[job];
      const int next = placed + 1 < jobs ? best_successor(placed, lag, job) : -1;
      lag = next_lag(lag, std::exchange(job, next));
    }
    multipliers.update(rest(0, order_(0, 0)) + sum_of(prices), visits, target << unit_bits);
    work += pass_cost();
    if (++steps_ % kStepsBetweenEliminations == 0) eliminate(target, host);
  }
  if (work > 0 || target < eliminated_for_) eliminate(target, host);
  return work;
}

}  // namespace stagewise::detail
