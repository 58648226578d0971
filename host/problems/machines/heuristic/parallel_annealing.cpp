#include "host/problems/machines/heuristic/parallel_annealing.hpp"

#include "host/methods/annealing.hpp"
#include "host/problems/instance.hpp"

namespace stagewise::detail {
namespace {

/// A maximum is flat for most moves. So it is lowered by asking every job to end early enough for a
/// better value, and by keeping the machines' loads low.
class MachineAnnealer {
 public:
  MachineAnnealer(const ShopTerms& terms, Effort& effort)
      : terms_(terms),
        costs_(terms.costs()),
        effort_(effort),
        random_(effort.seed),
        aim_(terms.deadline),
        scores_(terms.machines) {}

  std::optional<Solution> run() {
    Numbers lengths(terms_.jobs);
    for (int job = 0; job < terms_.jobs; ++job) lengths[job] = terms_.length(job);
    std::vector<std::vector<Sequence>> starts{
        list_schedule(sorted_by(terms_.jobs,
                                [&](int job) {
                                  return std::tuple(terms_.deadline[job], terms_.due[job],
                                                    terms_.release[job], -lengths[job]);
                                })),
        list_schedule(smith_order(lengths, terms_.weight))};
    if (effort_.start != nullptr) starts.push_back(effort_.start->routes);
    for (const auto& start : starts) take(start);
    take(best_);
    const double loss = typical_loss(effort_, [&] { return propose() ? added_energy_ : 0; });
    anneal(*this, {loss / 3, loss / 150, 50}, effort_, random_);
    return best_score_.overdue == 0 ? std::optional(Solution{.routes = best_}) : std::nullopt;
  }

  bool is_done(std::int64_t bound) const { return best_score_.reaches(bound); }

  bool propose() {
    if (!draw_move()) return false;
    added_overdue_ = 0;
    added_energy_ = 0;
    for (int side = 0; side < (from_ == to_ ? 1 : 2); ++side) {
      const int machine = side == 0 ? from_ : to_;
      const std::optional<MachineScore> found = score(trial_[side], machine);
      if (!found) return false;
      trial_scores_[side] = *found;
      added_overdue_ += found->overdue - scores_[machine].overdue;
      added_energy_ += found->energy - scores_[machine].energy;
    }
    return true;
  }

  bool passes(Cooling& cooling) const {
    if (added_overdue_ != 0) return added_overdue_ < 0;
    return best_score_.overdue > 0 || added_energy_ <= static_cast<double>(cooling.tolerance());
  }

  void accept() {
    for (int side = 0; side < (from_ == to_ ? 1 : 2); ++side) {
      routes_[side == 0 ? from_ : to_].swap(trial_[side]);
      scores_[side == 0 ? from_ : to_] = trial_scores_[side];
    }
    keep_if_best();
  }

  void reject() {}

 private:
  struct MachineScore {
    std::int64_t overdue = 0;  ///< Past the deadlines.
    std::int64_t cost = 0;
    double energy = 0;
  };

  std::int64_t end_of(int previous, int job, int machine, std::int64_t free) const {
    return std::max(free + terms_.setups(previous, job, machine), terms_.release[job]) +
           terms_.times(job, machine);
  }

  /// Each job in turn goes where it ends first.
  std::vector<Sequence> list_schedule(const Sequence& order) const {
    std::vector<Sequence> routes(terms_.machines);
    Numbers free(terms_.machines);
    for (const int job : order) {
      std::pair best{kInfinity, 0};
      for (int machine = 0; machine < terms_.machines; ++machine) {
        if (terms_.times(job, machine) == ShopData::kBarred) continue;
        const int previous = routes[machine].empty() ? Setups::kFirst : routes[machine].back();
        best = std::min(best, {end_of(previous, job, machine, free[machine]), machine});
      }
      free[best.second] = best.first;
      routes[best.second].push_back(job);
    }
    return routes;
  }

  /// Nothing if the machine cannot take one of the jobs.
  std::optional<MachineScore> score(const Sequence& route, int machine) {
    effort_.work -= 4 * Work{size_of(route)};
    MachineScore score{.cost = costs_.nothing()};
    std::int64_t time = 0;
    std::int64_t excess = 0;
    int previous = Setups::kFirst;
    for (const int job : route) {
      if (terms_.times(job, machine) == ShopData::kBarred) return std::nullopt;
      time = end_of(std::exchange(previous, job), job, machine, time);
      score.overdue =
          std::min(score.overdue + std::max<std::int64_t>(0, time - terms_.deadline[job]),
                   kLargestValue / kMostMachines);
      score.cost = costs_.combine(score.cost, costs_.of(job, time));
      excess = std::max(excess, time - aim_[job]);
    }
    score.energy = terms_.sum ? static_cast<double>(score.cost)
                              : 4 * static_cast<double>(excess) + static_cast<double>(time);
    return score;
  }

  void score_all() {
    for (int machine = 0; machine < terms_.machines; ++machine)
      scores_[machine] = score(routes_[machine], machine).value_or(MachineScore{});
  }

  void take(const std::vector<Sequence>& routes) {
    routes_ = routes;
    score_all();
    keep_if_best();
  }

  void keep_if_best() {
    Score total{0, costs_.nothing()};
    for (const MachineScore& one : scores_)
      total = {total.overdue + one.overdue, costs_.combine(total.value, one.cost)};
    effort_.work -= terms_.machines;
    if (total >= best_score_) return;
    best_score_ = total;
    best_ = routes_;
    effort_.work -= terms_.jobs;
    if (terms_.sum || total.overdue > 0) return;
    aim_ = terms_.latest_ends(total.value - 1);
    score_all();
  }

  /// Changes copies of one or two routes. Most moves keep a job near its place in time.
  bool draw_move() {
    from_ = random_.below(terms_.machines);
    to_ = random_.below(terms_.machines);
    if (routes_[from_].empty()) return false;
    Sequence& source = trial_[0] = routes_[from_];
    Sequence& target = from_ == to_ ? source : trial_[1] = routes_[to_];
    const int place = random_.below(source.size());
    const auto near = [&](int count) {
      const int reach = 1 + random_.below(1 + random_.below(count));
      return std::clamp(
          place * count / size_of(routes_[from_]) + random_.below(2 * reach + 1) - reach, 0,
          count - 1);
    };
    if (random_.below(2) == 0 && !target.empty()) {
      std::swap(source[place], target[near(size_of(target))]);
      return true;
    }
    const int length = 1 + random_.below(1 + random_.below(std::min(size_of(source) - place, 4)));
    const auto first = routes_[from_].begin() + place;
    source.erase(source.begin() + place, source.begin() + place + length);
    target.insert(target.begin() + near(size_of(target) + 1), first, first + length);
    return true;
  }

  const ShopTerms& terms_;
  RegularCosts<std::int64_t> costs_;
  Effort& effort_;
  Random random_;
  Numbers aim_;
  std::vector<Sequence> routes_;
  std::vector<MachineScore> scores_;
  int from_ = 0;
  int to_ = 0;
  std::array<Sequence, 2> trial_;
  std::array<MachineScore, 2> trial_scores_;
  std::int64_t added_overdue_ = 0;
  double added_energy_ = 0;
  std::vector<Sequence> best_;
  Score best_score_ = kHopeless;
};

}  // namespace

std::optional<Solution> anneal_machines(const ShopTerms& terms, Effort effort) {
  return MachineAnnealer(terms, effort).run();
}

}  // namespace stagewise::detail
