#include "host/problems/machines/heuristic/sequence_annealing.hpp"

#include "host/methods/annealing.hpp"

namespace stagewise::detail {
namespace {

/// How far past the deadlines, then the objective.
using Score = std::pair<std::int64_t, std::int64_t>;
constexpr Score kHopeless{kInfinity + 1, 0};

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
          late_weight_[place + 1] + (own_[place].second > 0 ? terms_.weight[sequence[place]] : 0);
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
      if (most < kInfinity && score.second + hoped_for(place) > most) {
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
    return {std::min(first.first + second.first, kInfinity),
            costs_.combine(first.second, second.second)};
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
    return after_[place].second + late_weight_[place] * std::min(shift, shift / 2);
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
      accept(0);
    }
    sequence_ = best_;
    accept(0);
    if (terms_.jobs > 1) anneal();
    return best_score_.first == 0 ? std::optional(Solution{best_}) : std::nullopt;
  }

 private:
  struct Move {
    int from;
    int to;
    bool swap;
    int length;  ///< Of the block of jobs that is moved, if it is no swap.
  };

  void accept(int first) {
    evaluator_.accept(sequence_, first);
    effort_.work -= Work{terms_.jobs} * (8 + 2 * terms_.machines);
    if (evaluator_.score() >= best_score_) return;
    best_ = sequence_;
    best_score_ = evaluator_.score();
  }

  /// Most moves are short.
  Move draw_move() {
    const int from = random_.below(terms_.jobs);
    const int reach = 1 + random_.below(1 + random_.below(std::min(terms_.jobs - 1, 200)));
    const int to = random_.below(2) == 0 ? from + reach : from - reach;
    Move move{from, std::clamp(to, 0, terms_.jobs - 1), random_.below(2) == 0, 1};
    // Jobs with short changeovers between them are best moved together.
    if (terms_.setups.depend_on_order() && move.from != move.to)
      move.length += random_.below(std::min(std::abs(move.to - move.from), 8));
    return move;
  }

  void make(const Move& move, bool undo) {
    if (move.swap) {
      std::swap(sequence_[move.from], sequence_[move.to]);
    } else {
      const auto first = sequence_.begin() + std::min(move.from, move.to);
      const auto end = sequence_.begin() + std::max(move.from, move.to) + 1;
      std::rotate(first, (move.from < move.to) != undo ? first + move.length : end - move.length,
                  end);
    }
  }

  Score trial(const Move& move, std::int64_t most) {
    if (!precedences_.empty()) {
      effort_.work -= terms_.jobs + 2 * size_of(precedences_);
      position_.resize(terms_.jobs);
      for (int place = 0; place < terms_.jobs; ++place) position_[sequence_[place]] = place;
      for (const auto& [first, second] : precedences_) {
        if (position_[first] > position_[second]) return kHopeless;
      }
    }
    return evaluator_.trial(sequence_, std::min(move.from, move.to), std::max(move.from, move.to),
                            most, effort_);
  }

  /// A low quantile of the losses of random moves sets the temperature.
  double typical_loss() {
    constexpr int kSamples = 100;
    Numbers losses;
    for (int sample = 0; sample < kSamples && effort_.spend(50); ++sample) {
      const Move move = draw_move();
      make(move, false);
      const Score score = trial(move, kInfinity);
      make(move, true);
      if (score.first <= kInfinity && score.second > evaluator_.score().second)
        losses.push_back(score.second - evaluator_.score().second);
    }
    std::sort(losses.begin(), losses.end());
    return losses.empty() ? 1 : static_cast<double>(losses[losses.size() / 4]);
  }

  /// A short run cannot mend what a hot start breaks. Runs differ, so that some suit any instance.
  double coolness() {
    const double sweeps =
        static_cast<double>(effort_.work) / terms_.jobs / terms_.jobs / terms_.machines;
    const double usual = (terms_.is_flow_time() ? 4 : 1) * 200 / std::sqrt(std::max(sweeps, 1.0));
    return std::clamp(usual * std::exp2(2 * random_.unit() - 1), 3.0, 200.0);
  }

  void anneal() {
    const double loss = typical_loss();
    const double first = loss / (polishes_ ? coolness() : 3);
    Annealing annealing(effort_, first, std::min(first / 10, loss / 150));
    while (best_score_ > Score{0, effort_.bound} && effort_.spend(50)) {
      const Move move = draw_move();
      if (move.from == move.to) continue;
      make(move, false);
      const Score now = evaluator_.score();
      const std::int64_t most = now.second + annealing.tolerance(random_);
      const Score score = trial(move, polishes_ ? most : kInfinity);
      const bool level = score.first == now.first;
      if (score <= now || (level && (now.first > 0 || score.second <= most))) {
        accept(std::min(move.from, move.to));
      } else {
        make(move, true);
      }
    }
  }

  const ShopTerms& terms_;
  const Precedences& precedences_;
  bool polishes_;
  Effort& effort_;
  Random random_;
  SequenceEvaluator evaluator_;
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
