// Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) over any problem's moves.
#pragma once

#include <cmath>

#include "host/methods/score.hpp"
#include "host/portfolio/searchable.hpp"
#include "host/support/random.hpp"

namespace stagewise::detail {

/// A temperature that falls geometrically, from `first` to `last`, as the effort is spent.
class Cooling {
 public:
  Cooling(const Effort& effort, Random& random, double first, double last)
      : effort_(effort),
        random_(random),
        total_(static_cast<double>(std::max<Work>(effort.work, 1))),
        first_(first),
        last_(last) {}

  /// Draws the largest loss that a move may bring and still be taken, by Metropolis's rule.
  std::int64_t tolerance() {
    if (draws_++ % 256 == 0)
      temperature_ = last_ * std::pow(first_ / last_,
                                      std::max(0.0, static_cast<double>(effort_.work) / total_));
    return static_cast<std::int64_t>(std::min(-temperature_ * std::log(1 - random_.unit()), 1e17));
  }

 private:
  const Effort& effort_;
  Random& random_;
  double total_;
  double first_;
  double last_;
  double temperature_ = 0;
  std::uint64_t draws_ = 0;
};

/// A problem's current solution, the best one so far, and the moves between solutions.
template <class Moves>
concept AnnealingMoves = requires(Moves moves, Cooling& cooling, std::int64_t bound) {
  /// Whether to end early, as when the best solution meets the bound.
  { moves.is_done(bound) } -> std::same_as<bool>;
  /// Draws a move. False if it cannot be made, and nothing has changed.
  { moves.propose() } -> std::same_as<bool>;
  /// Whether the move's loss is within the tolerance. Knowing that, it can give up early.
  { moves.passes(cooling) } -> std::same_as<bool>;
  moves.accept();
  moves.reject();
};

struct AnnealingSchedule {
  double first_temperature;
  double last_temperature;
  Work move_work;  ///< What each move costs, beside what the moves count themselves.
};

void anneal(AnnealingMoves auto& moves, const AnnealingSchedule& schedule, Effort& effort,
            Random& random) {
  Cooling cooling(effort, random, schedule.first_temperature, schedule.last_temperature);
  while (!moves.is_done(effort.bound) && effort.spend(schedule.move_work)) {
    if (moves.propose()) moves.passes(cooling) ? moves.accept() : moves.reject();
  }
}

/// A scale for the temperature: the lower quartile of the positive losses that `sample` returns.
double typical_loss(Effort& effort, const std::invocable auto& sample) {
  constexpr int kSamples = 100;
  std::vector<double> losses;
  for (int count = 0; count < kSamples && effort.spend(50); ++count) {
    if (const double loss = sample(); loss > 0) losses.push_back(loss);
  }
  std::ranges::sort(losses);
  return losses.empty() ? 1 : losses[losses.size() / 4];
}

}  // namespace stagewise::detail
