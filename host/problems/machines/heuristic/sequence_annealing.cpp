#include "host/problems/machines/heuristic/sequence_annealing.hpp"

#include "host/methods/annealing.hpp"

namespace stagewise::detail {
namespace {

/// Keeps the state after each prefix, so that a change is evaluated only from where it starts until
/// the machines' times agree with the old ones again.
class SequenceEvaluator {
 public:
  explicit SequenceEvaluator(const ShopTerms& terms)
      : terms_(terms),
        costs_(terms.costs()),
        free_(terms.jobs + 1, terms.machines),
        own_(terms.jobs),
        before_(terms.jobs + 1, {0, costs_.nothing()}),
        after_(before_),
        late_weight_(terms.jobs + 1) {}

  Score score() const { return before_.back(); }

  void accept(const Sequence& sequence, int first) {
    for (int place = first; place < terms_.jobs; ++place) {
      std::copy_n(&free_(place, 0), terms_.machines, &free_(place + 1, 0));
      own_[place] = append(sequence, place, &free_(place + 1, 0));
      before_[place + 1] = add(before_[place], own_[place]);
    }
    for (int place = terms_.jobs; place-- > 0;) {
      after_[place] = add(after_[place + 1], own_[place]);
      late_weight_[place] =
          late_weight_[place + 1] + (own_[place].value > 0 ? terms_.weight[sequence[place]] : 0);
    }
  }

  /// The score of a sequence that differs from the accepted one between `first` and `last` only.
  /// One that is unlikely to cost `most` or less may get `kHopeless`.
  Score trial(const Sequence& sequence, int first, int last, std::int64_t most, Effort& effort) {
    times_.assign(&free_(first, 0), &free_(first, 0) + terms_.machines);
    Score score = before_[first];
    int place = first;
    if (terms_.setups.depend_on_order()) last = std::min(last + 1, terms_.jobs - 1);
    while (place <= last) score = add(score, append(sequence, place++, times_.data()));
    while (place < terms_.jobs && !std::equal(times_.begin(), times_.end(), &free_(place, 0))) {
      if (most < kInfinity && score.value + hoped_for(place) > most) {
        score = kHopeless;
        break;
      }
      score = add(score, append(sequence, place++, times_.data()));
    }
    effort.work -= Work{place - first} * (5 + 2 * terms_.machines);
    return score == kHopeless ? score : add(score, after_[place]);
  }

 private:
  Score add(const Score& first, const Score& second) const {
    return {std::min(first.overdue + second.overdue, kInfinity),
            costs_.combine(first.value, second.value)};
  }

  /// A hopeful guess at the later jobs' cost. They shift by something between the least and the
  /// mean of what the machines have, and a delay may yet be halved by idle time.
  std::int64_t hoped_for(int place) const {
    std::int64_t least = kInfinity;
    std::int64_t total = 0;
    for (int machine = 1; machine < terms_.machines; ++machine) {
      least = std::min(least, times_[machine] - free_(place, machine));
      total += times_[machine] - free_(place, machine);
    }
    const std::int64_t shift = (least + total / (terms_.machines - 1)) / 2;
    return after_[place].value + late_weight_[place] * std::min(shift, shift / 2);
  }

  Score append(const Sequence& sequence, int place, std::int64_t* free) const {
    const int job = sequence[place];
    for (int machine = 0; machine < terms_.machines && !terms_.setups.empty(); ++machine)
      free[machine] +=
          terms_.setups(place > 0 ? sequence[place - 1] : Setups::kFirst, job, machine);
    const std::int64_t* const duration = &terms_.times(job, 0);
    std::int64_t time = terms_.release[job];
    for (std::int64_t machine = 0, lead = 0; terms_.no_wait && machine < terms_.machines;
         lead += duration[machine++]) {
      time = std::max(time, free[machine] - lead);
    }
    for (int machine = 0; machine < terms_.machines; ++machine)
      free[machine] = time = std::max(time, free[machine]) + duration[machine];
    for (int machine = 1; machine < terms_.machines && terms_.blocking; ++machine)
      free[machine - 1] = free[machine] - duration[machine];
    return {std::max<std::int64_t>(0, time - terms_.deadline[job]), costs_.of(job, time)};
  }

  const ShopTerms& terms_;
  RegularCosts<std::int64_t> costs_;
  Matrix free_;
  Numbers times_;
  std::vector<Score> own_;
  std::vector<Score> before_;
  std::vector<Score> after_;
  Numbers late_weight_;  ///< Of the jobs from each place on that cost anything.
};

class SequenceAnnealer {
 public:
  SequenceAnnealer(const ShopTerms& terms, const Precedences& precedences, bool polishes,
                   Effort& effort)
      : terms_(terms),
        precedences_(precedences),
        polishes_(polishes),
        effort_(effort),
        random_(effort.seed),
        evaluator_(terms) {}

  std::optional<Solution> run(std::vector<Sequence> starts) {
    Numbers total(terms_.jobs);
    for (int job = 0; job < terms_.jobs; ++job) total[job] = terms_.length(job);
    starts.push_back(smith_order(total, terms_.weight));
    starts.push_back(sorted_by(
        terms_.jobs, [&](int job) { return std::pair(terms_.deadline[job], terms_.due[job]); }));
    starts.push_back(
        sorted_by(terms_.jobs, [&](int job) { return terms_.release[job] + total[job]; }));
    if (effort_.start != nullptr) starts.push_back(effort_.start->sequence);
    for (const Sequence& start : starts) {
      sequence_ = topological_order(precedences_, start);
      settle(0);
    }
    sequence_ = best_;
    settle(0);
    if (terms_.jobs > 1) {
      const double loss = typical_loss(effort_, [&] { return sample_loss(); });
      const double first = loss / (polishes_ ? coolness() : 3);
      anneal(*this, {first, std::min(first / 10, loss / 150), 50}, effort_, random_);
    }
    return best_score_.overdue == 0 ? std::optional(Solution{best_}) : std::nullopt;
  }

  bool is_done(std::int64_t bound) const { return best_score_.reaches(bound); }

  /// Most moves are short.
  bool propose() {
    const int from = random_.below(terms_.jobs);
    const int reach = 1 + random_.below(1 + random_.below(std::min(terms_.jobs - 1, 200)));
    const int to = random_.below(2) == 0 ? from + reach : from - reach;
    move_ = {from, std::clamp(to, 0, terms_.jobs - 1), random_.below(2) == 0, 1};
    if (move_.from == move_.to) return false;
    // Jobs with short changeovers between them are best moved together.
    if (terms_.setups.depend_on_order())
      move_.length += random_.below(std::min(std::abs(move_.to - move_.from), 8));
    make(false);
    return true;
  }

  bool passes(Cooling& cooling) {
    const Score now = evaluator_.score();
    const std::int64_t most = now.value + cooling.tolerance();
    const Score score = trial(polishes_ ? most : kInfinity);
    return score <= now ||
           (score.overdue == now.overdue && (now.overdue > 0 || score.value <= most));
  }

  void accept() { settle(std::min(move_.from, move_.to)); }
  void reject() { make(true); }

 private:
  struct Move {
    int from;
    int to;
    bool swap;
    int length;  ///< Of the block of jobs that is moved, if it is no swap.
  };

  void settle(int first) {
    evaluator_.accept(sequence_, first);
    effort_.work -= Work{terms_.jobs} * (8 + 2 * terms_.machines);
    if (evaluator_.score() >= best_score_) return;
    best_ = sequence_;
    best_score_ = evaluator_.score();
  }

  void make(bool undo) {
    if (move_.swap) {
      std::swap(sequence_[move_.from], sequence_[move_.to]);
    } else {
      const auto first = sequence_.begin() + std::min(move_.from, move_.to);
      const auto end = sequence_.begin() + std::max(move_.from, move_.to) + 1;
      std::rotate(first,
                  (move_.from < move_.to) != undo ? first + move_.length : end - move_.length, end);
    }
  }

  Score trial(std::int64_t most) {
    if (!precedences_.empty()) {
      effort_.work -= terms_.jobs + 2 * size_of(precedences_);
      position_.resize(terms_.jobs);
      for (int place = 0; place < terms_.jobs; ++place) position_[sequence_[place]] = place;
      for (const auto& [first, second] : precedences_) {
        if (position_[first] > position_[second]) return kHopeless;
      }
    }
    return evaluator_.trial(sequence_, std::min(move_.from, move_.to),
                            std::max(move_.from, move_.to), most, effort_);
  }

  double sample_loss() {
    const bool moved = propose();
    const Score score = trial(kInfinity);
    if (moved) reject();
    return score == kHopeless ? 0 : static_cast<double>(score.value - evaluator_.score().value);
  }

  /// A short run cannot mend what a hot start breaks. Runs differ, so that some suit any instance.
  double coolness() {
    const double sweeps =
        static_cast<double>(effort_.work) / terms_.jobs / terms_.jobs / terms_.machines;
    const double usual = (terms_.is_flow_time() ? 4 : 1) * 200 / std::sqrt(std::max(sweeps, 1.0));
    return std::clamp(usual * std::exp2(2 * random_.unit() - 1), 3.0, 200.0);
  }

  const ShopTerms& terms_;
  const Precedences& precedences_;
  bool polishes_;
  Effort& effort_;
  Random random_;
  SequenceEvaluator evaluator_;
  Move move_{};
  Sequence sequence_;
  Sequence position_;
  Sequence best_;
  Score best_score_ = kHopeless;
};

}  // namespace

std::optional<Solution> anneal_sequence(const ShopTerms& terms, const Precedences& precedences,
                                        std::vector<Sequence> more_starts, Effort effort) {
  return SequenceAnnealer(terms, precedences, false, effort).run(std::move(more_starts));
}

std::optional<Solution> polish_sequence(const ShopTerms& terms, const Precedences& precedences,
                                        Effort effort) {
  return SequenceAnnealer(terms, precedences, true, effort).run({});
}

}  // namespace stagewise::detail
