#include "host/problems/machines/classical_rules.hpp"

#include <queue>

#include "host/problems/machines/machine_terms.hpp"
#include "host/problems/machines/schrage.hpp"
#include "host/problems/machines/tardy_jobs.hpp"

namespace stagewise::detail {
namespace {

/// The bounds that let jobs be interrupted. A job waits for its predecessors, and they leave it
/// room.
class Preemption {
 public:
  Preemption(ShopTerms& terms, Precedences pairs) : terms_(terms), pairs_(std::move(pairs)) {
    const Sequence order = topological_order(pairs_, identity(terms.jobs));
    const Sequence place = positions_in(order);
    std::ranges::sort(pairs_, {}, [&](const auto& pair) { return place[pair.first]; });
    for (const auto& [first, second] : pairs_)
      terms.release[second] =
          std::max(terms.release[second], terms.release[first] + duration(first));
    arrivals_ = sorted_by(terms.jobs, [&](int job) { return terms.release[job]; });
  }

  Numbers leaving_room(Numbers latest) const {
    for (const auto& [first, second] : reversed(pairs_))
      latest[first] = std::min(latest[first], latest[second] - duration(second));
    return latest;
  }

  /// The least by which some job passes its latest end: the earliest goes first (Jackson, Horn).
  std::int64_t overrun(const Numbers& given) const {
    const Numbers latest = leaving_room(given);
    std::int64_t worst = -kInfinity;
    run([&](int job, std::int64_t) { return latest[job]; },
        [&](int job, std::int64_t end) { worst = std::max(worst, end - latest[job]); });
    return worst;
  }

  /// Shortest remaining time first (Schrage).
  std::int64_t least_flow_time() const {
    std::int64_t total = 0;
    run([](int, std::int64_t left) { return left; },
        [&](int job, std::int64_t end) { total += terms_.costs().of(job, end); });
    return total;
  }

 private:
  std::int64_t duration(int job) const { return terms_.times.cells[job]; }

  /// Runs the most urgent released job, and calls `done(job, end)` for each. It keeps a heap, since
  /// the list in `MachineJobs::preempt` would be slow for many thousands.
  template <class Urgency, class Done>
  void run(Urgency urgency, Done done) const {
    using Waiting = std::tuple<std::int64_t, std::int64_t, int>;
    std::priority_queue<Waiting, std::vector<Waiting>, std::greater<>> ready;
    std::int64_t time = 0;
    for (auto next = arrivals_.begin(); next != arrivals_.end() || !ready.empty();) {
      if (ready.empty()) time = std::max(time, terms_.release[*next]);
      for (; next != arrivals_.end() && terms_.release[*next] <= time; ++next)
        ready.emplace(urgency(*next, duration(*next)), duration(*next), *next);
      const auto [rank, left, job] = ready.top();
      ready.pop();
      const std::int64_t turn =
          next == arrivals_.end() ? left : std::min(left, terms_.release[*next] - time);
      time += turn;
      if (turn == left) {
        done(job, time);
      } else {
        ready.emplace(urgency(job, left - turn), left - turn, job);
      }
    }
  }

  const ShopTerms& terms_;
  Precedences pairs_;  ///< In a topological order of their first jobs.
  Sequence arrivals_;
};

/// A limit on a maximum is a deadline for each job. Without release dates, the order of the
/// deadlines that leave room for successors is that of Lawler's rule.
RuleResult least_maximum(const ShopTerms& terms, const Preemption& preemption, std::int64_t bound,
                         const Stop& stop) {
  std::int64_t feasible = bound;
  std::int64_t lightest = kLargestValue;
  for (int job = 0; job < terms.jobs; ++job) {
    feasible = std::max(feasible, terms.costs().of(job, terms.horizon));
    if (terms.weight[job] > 0) lightest = std::min(lightest, terms.weight[job]);
  }
  for (int step = 0; bound < feasible && !stop.requested(); ++step) {
    const std::int64_t limit = step % 2 == 0 ? bound : std::midpoint(bound, feasible);
    const std::int64_t overrun = preemption.overrun(terms.latest_ends(limit));
    if (overrun <= 0) {
      feasible = limit;
    } else {
      // No deadline moves by more than one unit for each `lightest` that the limit rises.
      bound = limit + 1 + std::min(overrun - 1, (feasible - limit - 1) / lightest) * lightest;
    }
  }
  return {bound, dispatch_by_due_date(terms.times.cells, terms.release,
                                      preemption.leaving_room(terms.latest_ends(bound)))};
}

/// Smith's rule for deadlines: the longest job that may end last does. It ignores release dates.
RuleResult longest_last(const ShopTerms& terms) {
  Sequence waiting = sorted_by(terms.jobs, [&](int job) { return terms.deadline[job]; });
  std::priority_queue<std::pair<std::int64_t, int>> ready;
  RuleResult result{0, Sequence(terms.jobs)};
  std::int64_t time = sum_of(terms.times.cells);
  for (int place = terms.jobs; place-- > 0; ready.pop()) {
    for (; !waiting.empty() && terms.deadline[waiting.back()] >= time; waiting.pop_back())
      ready.emplace(terms.times.cells[waiting.back()], waiting.back());
    if (ready.empty()) return {kInfinity, {}};
    result.bound += terms.costs().of(result.sequence[place] = ready.top().second, time);
    time -= ready.top().first;
  }
  return result;
}

std::int64_t smiths_bound(const ShopTerms& terms) {
  std::vector<Word> nothing(words_for(terms.jobs));
  const Label<std::int64_t, Word*, std::int64_t*> root{nothing.data(), nullptr, 1};
  TableStore tables;
  return machine_jobs<std::int64_t>(terms, terms.deadline, tables)
      .least_cost(root, std::ranges::min(terms.release));
}

}  // namespace

RuleResult apply_classical_rules(ShopTerms terms, const Precedences& precedences,
                                 const Stop& stop) {
  const Preemption preemption(terms, precedences);
  if (terms.has_deadlines && preemption.overrun(terms.deadline) > 0) return {kInfinity, {}};
  std::int64_t bound = smiths_bound(terms);
  if (!terms.sum) return least_maximum(terms, preemption, bound, stop);
  RuleResult result{.sequence = smith_order(terms.times.cells, terms.weight)};
  if (terms.is_flow_time()) {
    bound = std::max(bound, preemption.least_flow_time());
    if (terms.has_deadlines) result = longest_last(terms);
  } else if (terms.penalty == Penalty::kUnit) {
    result = least_tardy_weight(terms, stop);
  }
  result.bound = std::max(result.bound, bound);
  return result;
}

}  // namespace stagewise::detail
