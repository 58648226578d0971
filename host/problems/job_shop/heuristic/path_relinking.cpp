#include "host/problems/job_shop/heuristic/heuristics.hpp"
#include "host/problems/job_shop/heuristic/tabu_search.hpp"

namespace stagewise::detail {
namespace {

constexpr int kFirstMembers = 8;

/// For each operation, the moves without a gain that end a tabu search.
constexpr int kPatience = 4;
/// Schedules are near if they differ in at most one pair for so many operations.
constexpr int kOperationsForNearPair = 5;

class PathRelinking final : public Breeding {
 public:
  PathRelinking(const FlatShop& shop, Effort& effort, Random& random)
      : shop_(shop), effort_(effort), random_(random) {}

 private:
  Individual rated(const Solution& solution) override {
    return tabu_search(shop_, shop_.operations_by_start(solution), 0, effort_, random_);
  }

  Individual improved(const Sequence& order) override {
    return tabu_search(shop_, order, kPatience * Work{shop_.count()}, effort_, random_);
  }

  Sequence random_order() override { return starting_order(shop_, nullptr, random_.next()); }

  bool are_near(const Sequence& one, const Sequence& other) override {
    return distance(one, other) <= shop_.count() / kOperationsForNearPair;
  }

  /// The pairs on one machine that two schedules order differently.
  std::int64_t distance(const Sequence& one, const Sequence& other) {
    const Sequence first = positions_in(one);
    const Sequence second = positions_in(other);
    std::int64_t pairs = 0;
    for (int index = 0; index < shop_.count() && effort_.spend(shop_.most_on_machine()); ++index) {
      const int operation = shop_.on_machine[index];
      for (int place = shop_.machine_start[shop_.machine[operation]]; place < index; ++place) {
        const int rival = shop_.on_machine[place];
        pairs += (first[rival] < first[operation]) != (second[rival] < second[operation]) ? 1 : 0;
      }
    }
    return pairs;
  }

  /// Swaps neighbours that `goal` has the other way round, which keeps every job in order, until
  /// about half of the machines' differences are gone.
  Sequence child_of(const Sequence& start, const Sequence& goal) override {
    Sequence order = start;
    const Sequence wanted = positions_in(goal);
    const std::int64_t apart = distance(order, goal);
    for (std::int64_t swaps = random_.between(apart * 3 / 10, apart / 2);
         swaps > 0 && effort_.spend(4);) {
      const int place = random_.below(order.size() - 1);
      if (wanted[order[place]] < wanted[order[place + 1]]) continue;
      std::swap(order[place], order[place + 1]);
      swaps -= shop_.machine[order[place]] == shop_.machine[order[place + 1]] ? 1 : 0;
    }
    return order;
  }

  const FlatShop& shop_;
  Effort& effort_;
  Random& random_;
};

}  // namespace

Sequence starting_order(const FlatShop& shop, const Solution* start, std::uint64_t seed) {
  if (start != nullptr) return shop.operations_by_start(*start);
  Random random(seed);
  Numbers offset(shop.jobs());
  const std::int64_t spread = largest_of(shop.work_after);
  for (std::int64_t& delay : offset) delay = random.between(0, spread / 2);
  return sorted_by(shop.count(), [&](int operation) {
    return offset[shop.job[operation]] - shop.work_after[operation];
  });
}

Solution relink_paths(const FlatShop& shop, Effort effort) {
  Random random(effort.seed);
  PathRelinking breeding(shop, effort, random);
  Sequence best = evolve(breeding, kFirstMembers, effort, random).order;
  for (int& operation : best) operation = shop.job[operation];
  return shop.schedule(best);
}

}  // namespace stagewise::detail
