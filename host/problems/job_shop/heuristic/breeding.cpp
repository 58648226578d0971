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

class Breeder {
 public:
  Breeder(const ModeShop& shop, Effort& effort, std::vector<ModeOrder>& population)
      : shop_(shop),
        effort_(effort),
        random_(effort.seed),
        graph_(shop),
        burden_(burdens(shop)),
        population_(population) {}

  std::optional<Solution> run() {
    if (effort_.start != nullptr) {
      graph_.load(shop_.modes_in(*effort_.start));
      if (population_.empty() || graph_.score() < best().score) admit(improved());
    }
    while (population_.empty() || (effort_.spend(100) && !effort_.stop.requested() &&
                                   best().score > ScheduleScore{0, effort_.bound})) {
      graph_.load(size_of(population_) < kPopulation ? dispatched() : child());
      admit(improved());
    }
    graph_.load(best().modes);
    return best().score.first == 0 ? std::optional(graph_.solution()) : std::nullopt;
  }

 private:
  static constexpr int kPopulation = 12;

  const ModeOrder& best() const {
    return *std::ranges::min_element(population_, {}, &ModeOrder::score);
  }

  ModeOrder improved() {
    const Work operations = shop_.operations();
    return suits_mode_tabu(shop_)
               ? mode_tabu_search(shop_, burden_, graph_, 15 * operations, effort_, random_)
               : anneal_modes(shop_, graph_, 2000 * operations * operations, effort_, random_);
  }

  /// The jobs take turns at random, and each operation goes where it ends first, with a charge
  /// for its burden there.
  Sequence dispatched() {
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
  Sequence child() {
    const int first = random_.below(population_.size());
    const int second = (first + 1 + random_.below(population_.size() - 1)) % size_of(population_);
    Sequence mode_of(shop_.operations());
    Numbers key(shop_.operations());
    Sequence share(shop_.jobs());
    for (int& one : share) one = random_.below(5);
    for (const int parent : {first, second}) {
      for (int place = 0; place < shop_.operations(); ++place) {
        const int mode = population_[parent].modes[place];
        key[shop_.operation[mode]] +=
            std::int64_t{place} *
            (parent == first ? share[shop_.job[mode]] : 4 - share[shop_.job[mode]]);
        if (parent == first || random_.below(2) == 0) mode_of[shop_.operation[mode]] = mode;
      }
    }
    Sequence modes = sorted_by(shop_.operations(), [&](int operation) { return key[operation]; });
    for (int& operation : modes) operation = mode_of[operation];
    return modes;
  }

  /// The operations that differ in their mode or in their machine's operation before them.
  int distance(const ModeOrder& one, const ModeOrder& other) const {
    const auto predecessors = [&](const ModeOrder& order) {
      Sequence before(shop_.modes(), -2);
      Sequence last(shop_.machines(), -1);
      for (const int mode : order.modes)
        before[mode] = std::exchange(last[shop_.machine[mode]], mode);
      return before;
    };
    const Sequence own = predecessors(one);
    const Sequence others = predecessors(other);
    return static_cast<int>(
        std::ranges::count_if(one.modes, [&](int mode) { return own[mode] != others[mode]; }));
  }

  /// A schedule competes with one that is much like it, and else with the worst.
  void admit(ModeOrder order) {
    auto rival = std::ranges::find_if(population_, [&](const ModeOrder& one) {
      return 5 * distance(one, order) < shop_.operations();
    });
    if (rival == population_.end() && size_of(population_) < kPopulation) {
      population_.push_back(std::move(order));
      return;
    }
    if (rival == population_.end())
      rival = std::ranges::max_element(population_, {}, &ModeOrder::score);
    if (order.score <= rival->score) *rival = std::move(order);
  }

  const ModeShop& shop_;
  Effort& effort_;
  Random random_;
  ScheduleGraph graph_;
  std::vector<double> burden_;
  std::vector<ModeOrder>& population_;
};

}  // namespace

std::optional<Solution> breed_schedules(const ModeShop& shop, Effort effort) {
  std::any own;
  std::any& memory = effort.memory != nullptr ? *effort.memory : own;
  if (!memory.has_value()) memory = std::vector<ModeOrder>();
  return Breeder(shop, effort, std::any_cast<std::vector<ModeOrder>&>(memory)).run();
}

}  // namespace stagewise::detail
