// Shang's Branch & Merge for the total tardiness on one machine (his section 3.3), in polynomial
// space. The longest job splits a subproblem in two at each of its possible positions (Lawler).
// Where one side has fewer than `k` jobs, that side is solved at once, and branches that leave the
// same other side are merged into the cheapest. With `k` = 1 none are, which is his TTBR1.
//
// He states the merges for jobs whose longest are due first. Here branches are matched by their
// jobs and their start, which serves for any due dates.
#pragma once

#include <map>

#include "host/problems/machines/shop_data.hpp"

namespace stagewise::detail {

class BranchAndMerge {
 public:
  BranchAndMerge(const ShopData& shop, int k)
      : duration_(shop.times.cells), due_(shop.due), k_(k) {}

  std::int64_t solve() {
    return solve_alone(
        sorted_by(size_of(due_), [&](int job) { return std::pair(due_[job], duration_[job]); }), 0);
  }

  std::uint64_t nodes = 0;

 private:
  /// Subproblems with one start: their jobs by due date, and the least cost of all other jobs.
  using Branches = std::map<Sequence, std::int64_t>;

  static void merge(Branches& branches, Sequence jobs, std::int64_t cost) {
    std::int64_t& kept = branches.try_emplace(std::move(jobs), cost).first->second;
    kept = std::min(kept, cost);
  }

  std::int64_t solve_alone(Sequence jobs, std::int64_t start) {
    return jobs.empty() ? 0 : solve_best({{std::move(jobs), 0}}, start);
  }

  /// Left-side branches start later, and wait here for others to merge with. The right-side
  /// branches of all that share a start are merged, and then searched depth first.
  std::int64_t solve_best(Branches first, std::int64_t first_start) {
    std::map<std::int64_t, Branches> waiting{{first_start, std::move(first)}};
    std::int64_t best = kInfinity;
    while (!waiting.empty()) {
      const auto next = waiting.extract(waiting.begin());
      Branches right;
      for (const auto& [jobs, cost] : next.mapped())
        best = std::min(best, branch(jobs, next.key(), cost, waiting, right));
      if (!right.empty()) best = std::min(best, solve_best(std::move(right), next.key()));
    }
    return best;
  }

  /// Returns the best value among the branches that are not left to be merged.
  std::int64_t branch(const Sequence& jobs, std::int64_t start, std::int64_t cost,
                      std::map<std::int64_t, Branches>& left, Branches& right) {
    ++nodes;
    const auto longest = std::ranges::max_element(jobs.rbegin(), jobs.rend(), {},
                                                  [&](int job) { return duration_[job]; })
                             .base() -
                         1;
    Sequence before(jobs.begin(), longest);
    std::int64_t end = start;
    for (const int job : before) end += duration_[job];
    std::int64_t best = kInfinity;
    for (auto last = longest; last != jobs.end(); ++last) {
      if (last != longest) before.push_back(*last);
      end += duration_[*last];
      Sequence after(last + 1, jobs.end());
      const std::int64_t fixed = cost + std::max<std::int64_t>(0, end - due_[*longest]);
      if (size_of(before) < k_ && size_of(after) >= k_) {
        merge(left[end], std::move(after), fixed + solve_alone(before, start));
      } else if (size_of(after) < k_ && size_of(before) >= k_) {
        merge(right, before, fixed + solve_alone(std::move(after), end));
      } else {
        best =
            std::min(best, fixed + solve_alone(before, start) + solve_alone(std::move(after), end));
      }
    }
    return best;
  }

  Numbers duration_;
  Numbers due_;
  int k_;
};

}  // namespace stagewise::detail
