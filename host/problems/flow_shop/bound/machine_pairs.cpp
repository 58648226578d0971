#include "host/problems/flow_shop/bound/machine_pairs.hpp"

namespace stagewise::detail {
namespace {

/// The most jobs times pairs that the root sorts.
constexpr Work kMostSortedJobs = 400'000;

/// The outer pair first, as it bounds each job's own length; then by rising distance.
std::vector<MachinePair> list_pairs(const ShopTerms& terms, std::size_t most) {
  const int machines = terms.machines;
  const bool has_tails = terms.due != Numbers(terms.jobs, terms.due[0]);
  std::vector<MachinePair> pairs{{0, machines - 1}};
  for (int distance = 1; distance <= machines && pairs.size() <= most; ++distance) {
    if (terms.has_release) pairs.push_back({-1, distance - 1});
    if (has_tails) pairs.push_back({machines - distance, machines});
    for (int first = 0; first + distance < machines && distance < machines - 1; ++first)
      pairs.push_back({first, first + distance});
  }
  return pairs;
}

}  // namespace

MachinePairs::MachinePairs(const ShopTerms& terms, const Stop& stop)
    : terms_(terms), root_values_(2 * static_cast<std::size_t>(terms.machines), kInfinity) {
  const int machines = terms.machines;
  std::ranges::copy(terms.loads(), std::back_inserter(root_values_));
  Numbers arrival(machines + 1);
  for (int job = 0; job < terms.jobs; ++job) {
    arrival[0] = terms.release[job];
    for (int machine = 0; machine < machines; ++machine)
      arrival[machine + 1] = arrival[machine] + terms.times(job, machine);
    const std::int64_t value = arrival[machines] - terms.due[job];
    bound_ = std::max(bound_, value);
    for (int machine = 0; machine < machines; ++machine) {
      std::int64_t& back = root_values_[2 * machines - 1 - machine];
      root_values_[machine] = std::min(root_values_[machine], arrival[machine]);
      back = std::min(back, value - arrival[machine + 1]);
    }
  }
  for (int machine = 0; machine < machines; ++machine) {
    load_bound_ =
        std::max(load_bound_, root_values_[machine] + root_values_[2 * machines + machine] +
                                  root_values_[2 * machines - 1 - machine]);
  }
  bound_ = std::max(bound_, load_bound_);

  std::vector<Word> nothing(words_for(terms.jobs));
  const Label<std::int64_t, Word*, std::int64_t*> root{nothing.data(), root_values_.data(), 1};
  const PairedMakespan<std::int64_t> model{{terms.jobs, machines}};
  const auto most = static_cast<std::size_t>(std::max<Work>(1, kMostSortedJobs / terms.jobs));
  const std::vector<MachinePair> pairs = list_pairs(terms, most);
  Numbers bounds;
  while (bounds.size() < std::min(most, pairs.size()) && (bounds.empty() || !stop.requested())) {
    const MachinePair pair = pairs[bounds.size()];
    bound_ = std::max(
        bound_, bounds.emplace_back(model.pair_bound(root, pair, johnson_order(pair).data())));
  }
  tried_all_ = pairs.size() <= most;
  for (const int index : sorted_by(size_of(bounds), [&](int pair) { return -bounds[pair]; }))
    ranked_.push_back(pairs[index]);
}

std::vector<PairedJob<std::int64_t>> MachinePairs::johnson_order(MachinePair pair) const {
  std::vector<PairedJob<std::int64_t>> order(terms_.jobs);
  for (int job = 0; job < terms_.jobs; ++job) {
    const std::int64_t* const times = &terms_.times(job, 0);
    PairedJob<std::int64_t>& own = order[job];
    own = {job, 0, std::reduce(times + pair.first + 1, times + pair.second), 0};
    if (pair.first < 0) own.between += terms_.release[job];
    if (pair.first >= 0) own.first = times[pair.first];
    if (pair.second < terms_.machines) own.second = times[pair.second];
    if (pair.second == terms_.machines) own.between -= terms_.due[job];
  }
  std::ranges::stable_sort(order, {}, [](const PairedJob<std::int64_t>& job) {
    return job.first < job.second ? std::pair(0, job.first + job.between)
                                  : std::pair(1, -job.between - job.second);
  });
  return order;
}

}  // namespace stagewise::detail
