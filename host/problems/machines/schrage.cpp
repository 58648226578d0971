#include "host/problems/machines/schrage.hpp"

#include <queue>

namespace stagewise::detail {
namespace {

Found improve_dispatch(const ShopTerms& terms, const Stop& stop) {
  constexpr int kMostRounds = 100;
  Numbers release = terms.release;
  Found best{kInfinity, {}};
  for (int round = 0; round < std::min(terms.jobs, kMostRounds); ++round) {
    const Sequence sequence = dispatch_by_due_date(terms.times.cells, release, terms.due);
    std::int64_t worst = -kInfinity;
    std::int64_t time = 0;
    int critical = 0;
    for (int place = 0; place < terms.jobs; ++place) {
      const int job = sequence[place];
      time = std::max(time, terms.release[job]) + terms.times.cells[job];
      if (time - terms.due[job] > worst) worst = time - terms.due[sequence[critical = place]];
    }
    if (worst < best.value) best = {worst, {sequence}};
    int blocker = critical;
    while (blocker >= 0 && terms.due[sequence[blocker]] <= terms.due[sequence[critical]]) --blocker;
    if (blocker < 0 || stop.requested()) break;
    release[sequence[blocker]] = std::max(release[sequence[blocker]], release[sequence[critical]]);
  }
  return best;
}

}  // namespace

Sequence dispatch_by_due_date(const Numbers& duration, const Numbers& release, const Numbers& due) {
  const Sequence arrivals = sorted_by(size_of(due), [&](int job) { return release[job]; });
  std::priority_queue<std::pair<std::int64_t, int>> ready;
  Sequence sequence;
  std::int64_t time = 0;
  for (auto next = arrivals.begin(); sequence.size() < due.size(); ready.pop()) {
    if (ready.empty()) time = std::max(time, release[*next]);
    for (; next != arrivals.end() && release[*next] <= time; ++next)
      ready.emplace(-due[*next], *next);
    time += duration[sequence.emplace_back(ready.top().second)];
  }
  return sequence;
}

// Tails are minus the due dates. Both are shifted so that the new release dates are not negative.
ShopTerms inverse_problem(const ShopTerms& terms) {
  ShopTerms inverse = terms;
  const std::int64_t shift = *std::max_element(terms.due.begin(), terms.due.end());
  for (int job = 0; job < terms.jobs; ++job) {
    inverse.release[job] = shift - terms.due[job];
    inverse.due[job] = shift - terms.release[job];
  }
  inverse.has_release = largest_of(inverse.release) > 0;
  inverse.features.set(feature::kReleaseDates, inverse.has_release);
  inverse.horizon = largest_of(inverse.release) + sum_of(terms.times.cells);
  inverse.deadline.assign(terms.jobs, inverse.horizon);
  inverse.magnitude = 3 * terms.magnitude;
  return inverse;
}

Sequence schrage_sequence(const ShopTerms& terms, const Stop& stop) {
  const Found direct = improve_dispatch(terms, stop);
  const Found inverse = improve_dispatch(inverse_problem(terms), stop);
  return inverse.value < direct.value ? reversed(inverse.solution.sequence)
                                      : direct.solution.sequence;
}

}  // namespace stagewise::detail
