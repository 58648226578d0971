#include "host/problems/flowshop/lag_relaxation.hpp"

namespace stagewise::detail {
namespace {

constexpr std::int64_t kMostStates = 4'000'000;
constexpr int kLagsInLongestTime = 4;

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

bool LagRelaxation::applies(const ShopData& data, const ShopTerms& terms) {
  const bool unconstrained =
      !terms.has_release && !terms.has_deadlines && !data.no_wait && data.precedences.empty();
  return terms.machines == 2 && terms.jobs > 2 && terms.is_flow_time() && terms.weight[0] == 1 &&
         terms.due == Numbers(terms.jobs) && unconstrained &&
         largest_of(terms.times.cells) < kMostStates / kLagsInLongestTime / terms.jobs / terms.jobs;
}

LagRelaxation::LagRelaxation(const ShopTerms& terms)
    : unit_bits(finer_unit_bits(terms.magnitude, 2 * std::int64_t{terms.jobs})),
      lags(static_cast<int>(kLagsInLongestTime * largest_of(terms.times.cells) + 1)),
      multipliers(guess_prices(terms, unit_bits), terms.magnitude << unit_bits),
      rest(terms.jobs * lags, terms.jobs),
      times_(terms.times),
      order_(rest.rows, rest.columns) {
  for (int cell = 0; cell < size_of(order_.cells); ++cell)
    order_.cells[cell] = static_cast<std::uint16_t>(cell % terms.jobs);
}

/// Negative if every other job should come before this one.
inline int LagRelaxation::best_successor(int placed, std::int64_t lag, int job) const {
  const std::int64_t between = next_lag(lag, job);
  const std::uint16_t* const order = &order_(row(placed + 1, between), 0);
  for (int rank = 0; rank < times_.rows; ++rank) {
    const int next = order[rank];
    if (next == job) continue;
    const std::int64_t after = next_lag(between, next);
    const std::int64_t swapped_between = next_lag(lag, next);
    const std::int64_t swapped_after = next_lag(swapped_between, job);
    const std::int64_t saving =
        times_(job, 0) + between + after - times_(next, 0) - swapped_between - swapped_after;
    if (lag >= lags - 1 ||
        saving <= (times_.rows - placed - 2) * std::max<std::int64_t>(swapped_after - after, 0))
      return next;
  }
  return -1;
}

// A capped lag can later fall below the cap, and is then less than the real one. So that the rule
// for neighbours cannot cut off a real sequence there, the cap is only left for the best of all
// lags from the one reached upwards.
void LagRelaxation::tabulate(const Numbers& prices, const Threads& threads) {
  const int jobs = times_.rows;
  Numbers best_from(lags);
  for (int placed = jobs; placed-- > 0;) {
    threads.run_pieces(0, lags, 64, [&](std::size_t begin, std::size_t end, int) {
      for (auto lag = static_cast<std::int64_t>(begin); std::cmp_less(lag, end); ++lag) {
        std::int64_t* const values = &rest(row(placed, lag), 0);
        for (int job = 0; job < jobs; ++job) {
          const std::int64_t between = next_lag(lag, job);
          std::int64_t later = best_from[row(0, between)];
          if (placed + 1 < jobs && lag < lags - 1) {
            const int next = best_successor(placed, lag, job);
            later = next < 0 ? kInfinity : rest(row(placed + 1, between), next);
          }
          values[job] = later > kInfinity / 2
                            ? kInfinity
                            : (((jobs - placed) * times_(job, 0) + between) << unit_bits) -
                                  prices[job] + later;
        }
        std::uint16_t* const order = &order_(row(placed, lag), 0);
        sort_nearly_sorted(order, order + jobs, values);
      }
    });
    std::int64_t least = kInfinity;
    for (int lag = lags; lag-- > 0;)
      best_from[lag] = least = std::min(least, rest(row(placed, lag), order_(row(placed, lag), 0)));
  }
}

Work LagRelaxation::tighten(std::int64_t target, Work effort, const Machine& machine) {
  const int jobs = times_.rows;
  const Work pass_cost = 30 * static_cast<Work>(rest.cells.size());
  Work work = 0;
  while (!multipliers.converged() &&
         (work == 0 || (work < effort && bound() < target && !machine.stop.requested()))) {
    const Numbers& prices = multipliers.trial();
    tabulate(prices, machine.threads);
    Sequence visits(jobs);
    std::int64_t lag = 0;
    for (int placed = 0, job = order_(0, 0); placed < jobs && job >= 0; ++placed) {
      ++visits[job];
      const int next = placed + 1 < jobs ? best_successor(placed, lag, job) : -1;
      lag = row(0, next_lag(lag, std::exchange(job, next)));
    }
    multipliers.update(rest(0, order_(0, 0)) + sum_of(prices), visits, target << unit_bits);
    work += pass_cost;
  }
  if (work > 0) tabulate(multipliers.best(), machine.threads);
  return work;
}

}  // namespace stagewise::detail
