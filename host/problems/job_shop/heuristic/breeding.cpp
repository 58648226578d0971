#include "host/problems/job_shop/bound/load_cuts.hpp"
#include "host/problems/job_shop/heuristic/mode_search.hpp"

namespace stagewise::detail {
namespace {

/// Each mode's duration, which counts for more on a machine that is short of time.
std::vector<double> burdens(const ModeShop& shop) {
  const std::vector<std::int32_t> weight =
      load_weights(shop, Numbers(shop.machines(), shop.terms.horizon / shop.machines() + 1));
  const double mean = std::reduce(weight.begin(), weight.end(), 1e-9) / shop.machines();
  constexpr double kShare = 0.85;
  std::vector<double> burden(shop.modes());
  for (int mode = 0; mode < shop.modes() && !weight.empty(); ++mode)
    burden[mode] = static_cast<double>(shop.duration[mode]) *
                   (1 - kShare + kShare * weight[shop.machine[mode]] / mean);
  return burden;
}

class Breeder final : public Breeding {
 public:
  Breeder(const ModeShop& shop, Effort& effort)
      : shop_(shop), effort_(effort), random_(effort.seed), graph_(shop), burden_(burdens(shop)) {}

  std::optional<Solution> run() {
    constexpr int kFirstMembers = 12;
    const Individual best = evolve(*this, kFirstMembers, effort_, random_);
    graph_.load(best.order);
    return best.score.overdue == 0 ? std::optional(graph_.solution()) : std::nullopt;
  }

 private:
  Individual rated(const Solution& solution) override {
    graph_.load(shop_.modes_in(solution));
    return {graph_.score(), graph_.modes()};
  }

  Individual improved(const Sequence& modes) override {
    graph_.load(modes);
    effort_.spend(100);
    const Work operations = shop_.operations();
    return suits_mode_tabu(shop_)
               ? mode_tabu_search(shop_, burden_, graph_, 15 * operations, effort_, random_)
               : anneal_modes(shop_, graph_, 2000 * operations * operations, effort_, random_);
  }

  /// The jobs take turns at random, and each operation goes where it ends first, with a charge
  /// for its burden there.
  Sequence random_order() override {
    Sequence turns;
    for (int job = 0; job < shop_.jobs(); ++job)
      turns.insert(turns.end(), shop_.job_start[job + 1] - shop_.job_start[job], job);
    random_.shuffle(turns);
    Sequence next = shop_.job_start;
    Numbers ready = shop_.terms.release;
    Numbers free(shop_.machines());
    Sequence last(shop_.machines(), -1);
    Sequence modes;
    for (const int job : turns) {
      const auto end_of = [&](int mode) {
        return std::max(ready[job],
                        free[shop_.machine[mode]] + shop_.setup(last[shop_.machine[mode]], mode)) +
               shop_.duration[mode];
      };
      const int mode =
          modes.emplace_back(std::ranges::min(shop_.modes_of(next[job]++), {}, [&](int one) {
            return static_cast<double>(end_of(one)) + 2 * burden_[one];
          }));
      ready[job] = end_of(mode);
      if (shop_.unlimited[shop_.machine[mode]] == 0) free[shop_.machine[mode]] = ready[job];
      last[shop_.machine[mode]] = mode;
    }
    effort_.work -= 10 * Work{shop_.modes()};
    return modes;
  }

  /// Each operation takes its mode from either parent, and a place between its places in both.
  Sequence child_of(const Sequence& first, const Sequence& second) override {
    Sequence mode_of(shop_.operations());
    Numbers key(shop_.operations());
    Sequence share(shop_.jobs());
    for (int& one : share) one = random_.below(5);
    for (const Sequence* parent : {&first, &second}) {
      for (int place = 0; place < shop_.operations(); ++place) {
        const int mode = (*parent)[place];
        key[shop_.operation[mode]] +=
            std::int64_t{place} *
            (parent == &first ? share[shop_.job[mode]] : 4 - share[shop_.job[mode]]);
        if (parent == &first || random_.below(2) == 0) mode_of[shop_.operation[mode]] = mode;
      }
    }
    Sequence modes = sorted_by(shop_.operations(), [&](int operation) { return key[operation]; });
    for (int& operation : modes) operation = mode_of[operation];
    return modes;
  }

  /// Under a fifth of the operations differ in their mode or in their machine's operation before
  /// them.
  bool are_near(const Sequence& one, const Sequence& other) override {
    const auto predecessors = [&](const Sequence& modes) {
      Sequence before(shop_.modes(), -2);
      Sequence last(shop_.machines(), -1);
      for (const int mode : modes) before[mode] = std::exchange(last[shop_.machine[mode]], mode);
      return before;
    };
    const Sequence own = predecessors(one);
    const Sequence others = predecessors(other);
    return 5 * std::ranges::count_if(one, [&](int mode) { return own[mode] != others[mode]; }) <
           shop_.operations();
  }

  const ModeShop& shop_;
  Effort& effort_;
  Random random_;
  ScheduleGraph graph_;
  std::vector<double> burden_;
};

}  // namespace

std::optional<Solution> breed_schedules(const ModeShop& shop, Effort effort) {
  return Breeder(shop, effort).run();
}

}  // namespace stagewise::detail
