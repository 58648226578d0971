#include "host/io/shop_input.hpp"

#include <fmt/core.h>

namespace stagewise::detail {
namespace {

void require_size(std::size_t jobs, std::size_t machines) {
  if (jobs < 1 || jobs > kMostJobs || machines < 1 || machines > kMostMachines) {
    throw InputError(fmt::format("a shop needs 1 to {} jobs and 1 to {} machines, not {} and {}",
                                 kMostJobs, kMostMachines, jobs, machines));
  }
}

}  // namespace

Instance ShopInput::build(Facts facts) const {
  require_size(jobs, times.size() / std::max(jobs, 1));
  const int decimals = facts.time_decimals = decimals_of({times, release, due, deadline, tail});
  facts.weight_decimals = decimals_of({weight});
  ShopData data;
  data.times = scale_matrix(times, jobs, decimals);
  data.release = scale(release, decimals);
  data.due = scale(due, decimals);
  data.deadline = scale(deadline, decimals);
  data.tail = scale(tail, decimals);
  data.weight = scale(weight, facts.weight_decimals);
  data.precedences = precedences;
  for (std::size_t job = 0; job < without_deadline.size(); ++job) {
    if (without_deadline[job]) data.deadline[job] = kInfinity;
  }
  return {std::move(facts), std::move(data)};
}

Instance JobShopInput::build(Facts facts) const {
  require_size(routes.size(), machines);
  facts.time_decimals = decimals_of({durations});
  const Numbers scaled = scale(durations, facts.time_decimals);
  JobShopData data{machines, {}, {}, {}};
  auto duration = scaled.begin();
  for (const Sequence& route : routes) {
    auto& job = data.jobs.emplace_back();
    for (const int machine : route) job.push_back({machine, *duration++});
  }
  return {std::move(facts), std::move(data)};
}

}  // namespace stagewise::detail
