#include "host/problems/machines/twin_jobs.hpp"

#include <map>

namespace stagewise::detail {

Precedences with_twins_in_order(const ShopTerms& terms, Precedences given, Mode mode) {
  if (mode != Mode::kBounded || !terms.setups.empty() || terms.penalty == Penalty::kCurve)
    return given;
  std::vector<bool> ordered(terms.jobs);
  for (const auto& [first, second] : given) ordered[first] = ordered[second] = true;
  std::map<Numbers, int> last_like;
  for (int job = 0; job < terms.jobs; ++job) {
    if (ordered[job]) continue;
    Numbers numbers{terms.release[job], terms.deadline[job], terms.due[job], terms.weight[job]};
    numbers.insert(numbers.end(), &terms.times(job, 0), &terms.times(job, 0) + terms.machines);
    const auto [entry, added] = last_like.try_emplace(std::move(numbers), job);
    if (!added) given.emplace_back(std::exchange(entry->second, job), job);
  }
  return given;
}

}  // namespace stagewise::detail
