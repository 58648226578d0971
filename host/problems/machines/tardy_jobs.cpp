#include "host/problems/machines/tardy_jobs.hpp"

#include <queue>

namespace stagewise::detail {
namespace {

constexpr std::int64_t kMostChoices = 64'000'000;  ///< Each takes a bit.
constexpr std::int64_t kMostWeights = 500'000;

/// Moore and Hodgson's rule, for equal weights: see kernels/models/machines/moore_hodgson.hpp.
std::vector<bool> fewest_tardy(const ShopTerms& terms, const Sequence& by_due, std::int64_t time) {
  std::vector<bool> tardy(terms.jobs);
  std::priority_queue<std::pair<std::int64_t, int>> kept;
  for (const int job : by_due) {
    kept.emplace(terms.times.cells[job], job);
    time += terms.times.cells[job];
    if (time <= terms.due[job]) continue;
    time -= kept.top().first;
    tardy[kept.top().second] = true;
    kept.pop();
  }
  return tardy;
}

/// Lawler and Moore's recurrence: for each weight given up so far, the earliest end of the others.
/// No weight above `most` is needed. Empty if it is stopped.
std::vector<bool> lightest_tardy(const ShopTerms& terms, const Sequence& by_due, std::int64_t start,
                                 const Numbers& weight, std::int64_t most, const Stop& stop) {
  const std::int64_t width = most + 1;
  Numbers ends(width, kInfinity);
  ends[0] = start;
  std::vector<bool> given_up(terms.jobs * width);
  for (const int job : by_due) {
    if (job % 16 == 0 && stop.requested()) return {};
    for (std::int64_t lost = most; lost >= 0; --lost) {
      const std::int64_t end = ends[lost] + terms.times.cells[job];
      const std::int64_t without = lost >= weight[job] ? ends[lost - weight[job]] : kInfinity;
      const bool kept = end <= terms.due[job] && end < without;
      ends[lost] = kept ? end : without;
      if (!kept) given_up[job * width + lost] = true;
    }
  }
  std::int64_t lost =
      std::ranges::find_if(ends, [](std::int64_t end) { return end < kInfinity; }) - ends.begin();
  std::vector<bool> tardy(terms.jobs);
  for (const int job : reversed(by_due)) {
    tardy[job] = given_up[job * width + lost];
    lost -= tardy[job] ? weight[job] : 0;
  }
  return tardy;
}

std::int64_t weight_of(const std::vector<bool>& tardy, const Numbers& weight) {
  return std::inner_product(weight.begin(), weight.end(), tardy.begin(), std::int64_t{0});
}

}  // namespace

RuleResult least_tardy_weight(const ShopTerms& terms, const Stop& stop) {
  const std::int64_t start = std::ranges::min(terms.release);
  RuleResult result{.sequence = sorted_by(terms.jobs, [&](int job) { return terms.due[job]; })};
  std::vector<bool> tardy = fewest_tardy(terms, result.sequence, start);
  result.bound = std::ranges::count(tardy, true) * std::ranges::min(terms.weight);
  if (const std::int64_t known = weight_of(tardy, terms.weight); known > result.bound) {
    // Weights that are rounded down to a coarser unit still give a bound.
    const Units unit{1 +
                     known / std::clamp<std::int64_t>(kMostChoices / terms.jobs, 1, kMostWeights)};
    const Numbers coarse = unit.down(terms.weight);
    std::vector<bool> lightest =
        lightest_tardy(terms, result.sequence, start, coarse, weight_of(tardy, coarse), stop);
    result.rounded = unit.factor > 1;
    if (!lightest.empty()) {
      result.bound = std::max(result.bound, unit.factor * weight_of(lightest, coarse));
      tardy = std::move(lightest);
    }
  }
  std::ranges::stable_partition(result.sequence, [&](int job) { return !tardy[job]; });
  return result;
}

}  // namespace stagewise::detail
