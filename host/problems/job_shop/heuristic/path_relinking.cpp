#include "host/problems/job_shop/heuristic/heuristics.hpp"
#include "host/problems/job_shop/heuristic/tabu_search.hpp"

namespace stagewise::detail {
namespace {

constexpr int kFirstMembers = 8;
constexpr int kMostMembers = 40;
/// For each operation, the moves without a gain that end a tabu search.
constexpr int kPatience = 4;
/// Schedules are near if they differ in at most one pair for so many operations.
constexpr int kOperationsForNearPair = 5;
/// After so many children for each member without a new best, a larger population starts afresh.
constexpr int kStaleChildren = 4;

/// Good schedules that differ from each other. It lasts from one run to the next.
struct Population {
  std::vector<MachineOrder> members;  ///< By rising makespan.
  int size = kFirstMembers;
  int stale = 0;  ///< Children since the best member last improved.
  std::int64_t best_seen = kInfinity;
  Sequence unfinished;  ///< The best of a tabu search that the end of a run has cut short.
};

class PathRelinking {
 public:
  PathRelinking(const FlatShop& shop, Effort& effort, Population& population)
      : shop_(shop), effort_(effort), random_(effort.seed), population_(population) {}

  Sequence run() {
    MachineOrder best{kInfinity, {}};
    if (effort_.start != nullptr) {
      best = tabu_search(shop_, shop_.operations_by_start(*effort_.start), 0, effort_, random_);
      // What another thread or the proof has found is improved first.
      if (best.makespan < population_.best_seen) population_.unfinished = best.operations;
    }
    do {
      MachineOrder child =
          tabu_search(shop_, next_start(), kPatience * Work{shop_.count()}, effort_, random_);
      if (child.makespan < best.makespan) best = child;
      if (effort_.work > 0) {
        admit(std::move(child));
      } else {
        population_.unfinished = std::move(child.operations);
      }
      population_.best_seen = best.makespan;
    } while (effort_.work > 0 && best.makespan > effort_.bound);
    return best.operations;
  }

 private:
  static Sequence positions(const Sequence& order) {
    Sequence position(order.size());
    for (int index = 0; index < size_of(order); ++index) position[order[index]] = index;
    return position;
  }

  /// The pairs on one machine that two schedules order differently.
  std::int64_t distance(const Sequence& one, const Sequence& other) {
    const Sequence first = positions(one);
    const Sequence second = positions(other);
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
  Sequence halfway(Sequence order, const Sequence& goal) {
    const Sequence wanted = positions(goal);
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

  Sequence next_start() {
    std::vector<MachineOrder>& members = population_.members;
    if (!population_.unfinished.empty()) return std::exchange(population_.unfinished, {});
    if (population_.stale > kStaleChildren * population_.size) {
      members.clear();
      population_.stale = 0;
      population_.size = std::min(population_.size * 3 / 2, kMostMembers);
    }
    if (size_of(members) < population_.size) return starting_order(shop_, nullptr, random_.next());
    const int one = random_.below(members.size());
    const int other = (one + 1 + random_.below(members.size() - 1)) % size_of(members);
    return halfway(members[one].operations, members[other].operations);
  }

  /// A child competes with a member that is near it, or else with the worst.
  void admit(MachineOrder child) {
    std::vector<MachineOrder>& members = population_.members;
    const bool full = size_of(members) >= population_.size;
    population_.stale = full && child.makespan >= members[0].makespan ? population_.stale + 1 : 0;
    auto rival = std::ranges::find_if(members, [&](const MachineOrder& member) {
      return distance(member.operations, child.operations) <=
             shop_.count() / kOperationsForNearPair;
    });
    if (rival == members.end() && full) --rival;
    if (rival == members.end()) {
      members.push_back(std::move(child));
    } else if (child.makespan <= rival->makespan) {
      *rival = std::move(child);
    }
    std::ranges::stable_sort(members, {}, &MachineOrder::makespan);
  }

  const FlatShop& shop_;
  Effort& effort_;
  Random random_;
  Population& population_;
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
  std::any own;
  std::any& memory = effort.memory != nullptr ? *effort.memory : own;
  if (!memory.has_value()) memory = Population{};
  Sequence best = PathRelinking(shop, effort, std::any_cast<Population&>(memory)).run();
  for (int& operation : best) operation = shop.job[operation];
  return shop.schedule(best);
}

}  // namespace stagewise::detail
