#include "host/methods/population.hpp"

namespace stagewise::detail {
namespace {

constexpr int kMostMembers = 40;
/// After so many children for each member without a new best, a larger population starts afresh.
constexpr int kStaleChildren = 4;

struct Population {
  int size;
  std::vector<Individual> members{};  ///< The best first.
  int stale = 0;                      ///< Children since the best member last improved.
  Score best_seen = kHopeless;
  Sequence unfinished{};  ///< The best of a local search that the end of a run has cut short.

  Sequence next_start(Breeding& breeding, Random& random) {
    if (!unfinished.empty()) return std::exchange(unfinished, {});
    if (stale > kStaleChildren * size) {
      members.clear();
      stale = 0;
      size = std::min(size * 3 / 2, kMostMembers);
    }
    if (size_of(members) < size) return breeding.random_order();
    const int one = random.below(members.size());
    const int other = (one + 1 + random.below(members.size() - 1)) % size_of(members);
    return breeding.child_of(members[one].order, members[other].order);
  }

  /// A child competes with a member that is near it, or else with the worst.
  void admit(Individual child, Breeding& breeding) {
    const bool full = size_of(members) >= size;
    stale = full && child.score >= members[0].score ? stale + 1 : 0;
    auto rival = std::ranges::find_if(members, [&](const Individual& member) {
      return breeding.are_near(member.order, child.order);
    });
    if (rival == members.end() && full) --rival;
    if (rival == members.end()) {
      members.push_back(std::move(child));
    } else if (child.score <= rival->score) {
      *rival = std::move(child);
    }
    std::ranges::stable_sort(members, {}, &Individual::score);
  }
};

}  // namespace

Individual evolve(Breeding& breeding, int first_size, Effort& effort, Random& random) {
  std::any own;
  std::any& memory = effort.memory != nullptr ? *effort.memory : own;
  if (!memory.has_value()) memory = Population{first_size};
  auto& population = std::any_cast<Population&>(memory);
  Individual best = effort.start != nullptr ? breeding.rated(*effort.start) : Individual{};
  // What another thread or the proof has found is improved first.
  if (best.score < population.best_seen) population.unfinished = best.order;
  do {
    Individual child = breeding.improved(population.next_start(breeding, random));
    if (child.score < best.score) best = child;
    if (effort.work > 0) {
      population.admit(std::move(child), breeding);
    } else {
      population.unfinished = std::move(child.order);
    }
    population.best_seen = best.score;
  } while (effort.work > 0 && !effort.stop.requested() && !best.score.reaches(effort.bound));
  return best;
}

}  // namespace stagewise::detail
