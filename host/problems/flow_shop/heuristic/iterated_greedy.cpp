#include "host/problems/flow_shop/heuristic/iterated_greedy.hpp"

#include <cmath>

#include "host/support/random.hpp"

namespace stagewise::detail {
namespace {

constexpr int kRemovedJobs = 4;

/// With `kCoupled` there may be setups and blocking. A row of heads or tails then leaves out the
/// setups between its jobs and the others.
template <bool kCoupled>
class Inserter {
 public:
  Inserter(const ShopTerms& terms, const Precedences& precedences, Effort& effort)
      : terms_(terms),
        times_(terms.times),
        effort_(effort),
        heads_(terms.jobs + 1, terms.machines),
        tails_(terms.jobs + 1, terms.machines, -kInfinity),
        within_head_(terms.jobs + 1, -kInfinity),
        within_tail_(within_head_) {
    if (!precedences.empty()) order_.emplace(terms.jobs, precedences);
  }

  /// The value of a whole sequence.
  std::int64_t measure(const Sequence& sequence) {
    recall(sequence);
    return within_head_.back();
  }

  /// Rows of heads and tails are kept from the last call as far as the sequence's ends are
  /// unchanged.
  void recall(const Sequence& sequence) {
    const int size = size_of(sequence);
    const int machines = times_.columns;
    const auto same_head =
        std::mismatch(sequence.begin(), sequence.end(), known_.begin(), known_.end()).first -
        sequence.begin();
    const auto same_tail =
        std::mismatch(sequence.rbegin(), sequence.rend(), known_.rbegin(), known_.rend()).first -
        sequence.rbegin();
    for (auto index = static_cast<int>(same_head); index < size; ++index) {
      const std::int64_t* duration = &times_(sequence[index], 0);
      std::int64_t* head = &heads_(index, 0);
      std::int64_t time = terms_.release[sequence[index]];
      const int previous = index > 0 ? sequence[index - 1] : Setups::kFirst;
      for (int machine = 0; machine < machines; ++machine) {
        time = std::max(time, head[machine] + setup(previous, sequence[index], machine));
        if (blocks_before(machine)) head[machines + machine - 1] = time;
        head[machines + machine] = time += duration[machine];
      }
      within_head_[index + 1] = std::max(within_head_[index], time - terms_.due[sequence[index]]);
    }
    for (auto index = static_cast<int>(same_tail); index < size; ++index) {
      const int job = sequence[size - 1 - index];
      const std::int64_t* duration = &times_(job, 0);
      std::int64_t* tail = &tails_(index, 0);
      std::int64_t time = -terms_.due[job];
      const int next = index > 0 ? sequence[size - index] : job;
      for (int machine = machines; machine-- > 0;) {
        time = std::max(time, tail[machine] + setup(job, next, machine)) + duration[machine];
        if (blocks_before(machine))
          time = std::max(time, tail[machine - 1] + setup(job, next, machine - 1));
        tail[machines + machine] = time;
      }
      within_tail_[index + 1] = std::max(within_tail_[index], time + terms_.release[job]);
    }
    known_ = sequence;
  }

  /// Puts the job where the makespan is least, and returns that makespan.
  std::int64_t insert(Sequence& sequence, int job, Random& random) {
    recall(sequence);
    const int size = size_of(sequence);
    const int machines = times_.columns;
    int first = 0;
    int last = size;
    for (int index = 0; order_ && index < last; ++index) {
      if (order_->precedes(sequence[index], job)) first = index + 1;
      if (order_->precedes(job, sequence[index])) last = index;
    }
    const std::int64_t* duration = &times_(job, 0);
    const std::int64_t release = terms_.release[job];
    const std::int64_t due = terms_.due[job];
    std::int64_t best = kInfinity;
    int place = 0;
    // Starting the scan anywhere breaks ties at random.
    for (int tried = first, index = first + random.below(last - first + 1); tried <= last;
         ++tried, index = index == last ? first : index + 1) {
      const std::int64_t* head = &heads_(index, 0);
      const std::int64_t* tail = &tails_(size - index, 0);
      std::int64_t time = release;
      std::int64_t makespan = std::max(within_head_[index], within_tail_[size - index]);
      const int previous = index > 0 ? sequence[index - 1] : Setups::kFirst;
      const int next = index < size ? sequence[index] : job;
      for (int machine = 0; machine < machines && makespan < best; ++machine) {
        time = std::max(time, head[machine] + setup(previous, job, machine));
        if (blocks_before(machine))
          makespan = std::max(makespan, time + setup(job, next, machine - 1) + tail[machine - 1]);
        time += duration[machine];
        makespan = std::max(makespan, time + setup(job, next, machine) + tail[machine]);
      }
      makespan = std::max(makespan, time - due);
      if (makespan < best) {
        best = makespan;
        place = index;
      }
    }
    sequence.insert(sequence.begin() + place, job);
    effort_.spend(Work{size} * ((kCoupled ? 6 : 3) * machines + 16) + 100);
    return best;
  }

  std::int64_t descend(Sequence& sequence, std::int64_t makespan, Random& random) {
    Sequence jobs = sequence;
    random.shuffle(jobs);
    for (int index = 0, unchanged = 0;
         unchanged < size_of(jobs) && effort_.work > 0 && makespan > effort_.bound;
         index = (index + 1) % size_of(jobs)) {
      std::erase(sequence, jobs[index]);
      const std::int64_t after = insert(sequence, jobs[index], random);
      unchanged = after < makespan ? 0 : unchanged + 1;
      makespan = after;
    }
    return makespan;
  }

 private:
  std::int64_t setup(int previous, int job, int machine) const {
    return kCoupled ? terms_.setups(previous, job, machine) : 0;
  }
  bool blocks_before(int machine) const { return kCoupled && terms_.blocking && machine > 0; }

  const ShopTerms& terms_;
  const Matrix& times_;
  Effort& effort_;
  Matrix heads_;  ///< Row i: after the first i jobs.
  Matrix tails_;  ///< Row i: before the last i jobs.
  /// Entry i: the longest path that starts and ends among the first, or the last, i jobs.
  Numbers within_head_;
  Numbers within_tail_;
  std::optional<PartialOrder> order_;
  Sequence known_;
};

template <bool kCoupled>
Sequence destroy_and_rebuild(const ShopTerms& terms, const Precedences& precedences,
                             const Sequence& guess, Effort effort) {
  const Matrix& times = terms.times;
  const int jobs = times.rows;
  Random random(effort.seed);
  Inserter<kCoupled> inserter(terms, precedences, effort);
  Sequence guessed = guess.empty() ? guess : topological_order(precedences, guess);
  const std::int64_t guessed_makespan = guess.empty() ? kInfinity : inserter.measure(guessed);
  if (guessed_makespan <= effort.bound) return guessed;

  Sequence current;
  Sequence waiting;
  if (effort.start != nullptr) {
    current = topological_order(precedences, effort.start->sequence);
    waiting = {current.back()};
    current.pop_back();
  } else {
    Numbers lengths(jobs);
    for (int job = 0; job < jobs; ++job) lengths[job] = terms.length(job);
    waiting = sorted_by(jobs, [&](int job) { return -lengths[job]; });
  }
  for (const int job : waiting) {
    if (size_of(current) > 64 && effort.stop.requested()) {
      current.push_back(job);
      effort.work = 0;
    } else {
      inserter.insert(current, job, random);
    }
  }
  current = topological_order(precedences, current);
  std::int64_t makespan = inserter.descend(current, inserter.measure(current), random);

  Sequence best = current;
  std::int64_t best_makespan = makespan;
  const double temperature = (kCoupled ? 0.1 : 0.04) * static_cast<double>(sum_of(times.cells)) /
                             static_cast<double>(times.cells.size());
  while (jobs > kRemovedJobs && best_makespan > effort.bound && effort.work > 0) {
    Sequence trial = current;
    waiting.clear();
    // Where neighbours hold on to each other, a run of them has to go at once.
    const int count =
        kCoupled ? std::min(kRemovedJobs + random.below(kRemovedJobs + 1), jobs - 1) : kRemovedJobs;
    const int run = kCoupled && random.below(2) == 0 ? random.below(jobs - count + 1) : -1;
    for (int removed = 0; removed < count; ++removed) {
      waiting.push_back(trial[run >= 0 ? run : random.below(trial.size())]);
      std::erase(trial, waiting.back());
    }
    if (run >= 0) random.shuffle(waiting);
    std::int64_t trial_makespan = 0;
    for (const int job : waiting) trial_makespan = inserter.insert(trial, job, random);
    trial_makespan = inserter.descend(trial, trial_makespan, random);
    if (static_cast<double>(trial_makespan - makespan) <=
        -temperature * std::log(1 - random.unit())) {
      current = std::move(trial);
      makespan = trial_makespan;
    }
    if (makespan < best_makespan) {
      best = current;
      best_makespan = makespan;
    }
  }
  return guessed_makespan < best_makespan ? guessed : best;
}

}  // namespace

Sequence iterated_greedy(const ShopTerms& terms, const Precedences& precedences,
                         const Sequence& guess, Effort effort) {
  return terms.blocking || !terms.setups.empty()
             ? destroy_and_rebuild<true>(terms, precedences, guess, std::move(effort))
             : destroy_and_rebuild<false>(terms, precedences, guess, std::move(effort));
}

}  // namespace stagewise::detail
