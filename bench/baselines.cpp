// Scalar textbook solvers to measure the engine against. Each prints one line of JSON.
//   stagewise-baseline held-karp FILE
//   stagewise-baseline pareto FILE
//   stagewise-baseline branch-and-bound | two-machine | elimination FILE OPTIMUM
//   stagewise-baseline branch-and-merge FILE K
#include <bit>
#include <iostream>

#include "bench/branch_and_merge.hpp"
#include "host/problems/tour/tour_problem.hpp"
#include "host/registry/read.hpp"

namespace stagewise::detail {
namespace {

struct Count {
  std::int64_t value;
  std::uint64_t nodes;
};

/// The table over all sets and last cities.
Count held_karp(const Matrix& distances) {
  const int others = distances.rows - 1;
  const std::vector<int> cost(distances.cells.begin(), distances.cells.end());
  std::vector<int> table((std::size_t{1} << others) * others);
  const auto best_arrival = [&](std::size_t set, int city) {
    int best = set == 0 ? cost[others * distances.rows + city] : kLargest<int>;
    for (std::size_t rest = set; rest != 0; rest &= rest - 1) {
      best = std::min(best, table[set * others + lowest_bit(rest)] +
                                cost[lowest_bit(rest) * distances.rows + city]);
    }
    return best;
  };
  for (std::size_t set = 1; set < std::size_t{1} << others; ++set) {
    for (std::size_t rest = set; rest != 0; rest &= rest - 1)
      table[set * others + lowest_bit(rest)] = best_arrival(set ^ (rest & -rest), lowest_bit(rest));
  }
  return {best_arrival(low_bits(others), others), table.size() / 2};
}

/// One Pareto front for each set of jobs, on three machines.
Count pareto_fronts(const Matrix& times) {
  using Front = std::vector<std::pair<std::int64_t, std::int64_t>>;
  std::vector<Front> fronts(std::size_t{1} << times.rows);
  fronts[0] = {{0, 0}};
  std::uint64_t nodes = 0;
  Front candidates;
  for (std::size_t set = 1; set < fronts.size(); ++set) {
    std::int64_t first = 0;
    for (std::size_t rest = set; rest != 0; rest &= rest - 1) first += times(lowest_bit(rest), 0);
    candidates.clear();
    for (std::size_t rest = set; rest != 0; rest &= rest - 1) {
      for (const auto& [second, third] : fronts[set ^ (rest & -rest)]) {
        const std::int64_t end = std::max(first, second) + times(lowest_bit(rest), 1);
        candidates.emplace_back(end, std::max(end, third) + times(lowest_bit(rest), 2));
      }
    }
    std::sort(candidates.begin(), candidates.end());
    for (const auto& candidate : candidates) {
      if (fronts[set].empty() || candidate.second < fronts[set].back().second)
        fronts[set].push_back(candidate);
    }
    nodes += fronts[set].size();
  }
  return {fronts.back().back().second, nodes};
}

/// Depth first from both ends with the one-machine bound. It is given the optimum, and only proves
/// that nothing is better. Lenstra's two-machine bound or his elimination rule can be added, to see
/// if they pay.
class BranchAndBound {
 public:
  BranchAndBound(const Matrix& times, int optimum, std::string_view extra)
      : jobs_(times.rows),
        machines_(times.columns),
        limit_(optimum - 1),
        two_machines_(extra == "two-machine"),
        eliminate_(extra == "elimination") {
    Node root{};
    root.ends[0].fill(kLargest<int>);
    root.ends[1].fill(kLargest<int>);
    for (int job = 0; job < jobs_; ++job) {
      for (int side = 0; side < 2; ++side) {
        for (int step = 0, before = 0; step < machines_; before += time_[side][job][step++]) {
          time_[side][job][step] =
              static_cast<int>(times(job, side == 0 ? step : machines_ - 1 - step));
          root.ends[side][step] = std::min(root.ends[side][step], before);
          root.remaining[side][step] += time_[side][job][step];
        }
      }
    }
    // Johnson's order for each machine and the last, with the machines between them as a time lag.
    for (int first = 0; first + 1 < machines_; ++first) {
      johnson_.push_back(sorted_by(jobs_, [&](int job) {
        const int early = time_[0][job][first] + lag(job, first);
        const int late = time_[0][job][machines_ - 1] + lag(job, first);
        return early <= late ? std::pair(0, early) : std::pair(1, -late);
      }));
      for (const int job : johnson_.back()) lags_[first][job] = lag(job, first);
    }
    search(root, low_bits(jobs_));
  }

  std::uint64_t nodes = 0;

  static constexpr int kMostMachines = 20;

 private:
  using Times = std::array<int, kMostMachines>;

  /// Each side lists the machines in its own order.
  struct Node {
    std::array<Times, 2> ends;
    std::array<Times, 2> remaining;
  };

  int lag(int job, int first) const {
    return std::reduce(time_[0][job].begin() + first + 1, time_[0][job].begin() + machines_ - 1);
  }

  Times after(const Times& ends, int side, int job) const {
    Times result{};
    for (int step = 0, time = 0; step < machines_; ++step)
      result[step] = time = std::max(time, ends[step]) + time_[side][job][step];
    return result;
  }

  bool two_machines_refute(const Node& node, Word missing) const {
    for (int first = 0; first + 1 < machines_; ++first) {
      int early = node.ends[0][first];
      int late = node.ends[0][machines_ - 1];
      for (const int job : johnson_[first]) {
        if ((missing >> job & 1) == 0) continue;
        early += time_[0][job][first];
        late = std::max(late, early + lags_[first][job]) + time_[0][job][machines_ - 1];
      }
      if (late + node.ends[1][0] > limit_) return true;
    }
    return false;
  }

  /// Szwarc's condition: putting `other` first delays `job` by no more than `other` takes, on each
  /// machine.
  bool eliminates(const Times& ends, int side, int other, int job) const {
    const Times direct = after(ends, side, job);
    const Times delayed = after(after(ends, side, other), side, job);
    for (int step = 1; step < machines_; ++step) {
      const int delay = delayed[step] - direct[step];
      if (delayed[step - 1] - direct[step - 1] > delay || delay > time_[side][other][step])
        return false;
    }
    return true;
  }

  void search(const Node& node, Word missing) {
    ++nodes;
    if (missing == 0) throw InputError("a better schedule exists: that was not the optimum");
    if (two_machines_ && two_machines_refute(node, missing)) return;
    std::array<Word, 2> alive{};
    std::array<int, 2> slack{};
    for (int side = 0; side < 2; ++side) {
      for (Word rest = missing; rest != 0; rest &= rest - 1) {
        const Times& duration = time_[side][lowest_bit(rest)];
        int bound = 0;
        for (int step = 0, time = 0; step < machines_ && bound <= limit_;
             time += duration[step++]) {
          time = std::max(time, node.ends[side][step]);
          bound = std::max(
              bound, time + node.remaining[side][step] + node.ends[1 - side][machines_ - 1 - step]);
        }
        if (bound > limit_) continue;
        alive[side] |= rest & -rest;
        slack[side] += limit_ - bound;
      }
    }
    const int side =
        std::pair(std::popcount(alive[1]), slack[1]) < std::pair(std::popcount(alive[0]), slack[0])
            ? 1
            : 0;
    for (Word rest = alive[side]; rest != 0; rest &= rest - 1) {
      const int job = lowest_bit(rest);
      // Only a surviving sibling may eliminate, or two could remove each other.
      for (Word others = eliminate_ ? alive[side] ^ Word{1} << job : 0; others != 0;
           others &= others - 1) {
        if (eliminates(node.ends[side], side, lowest_bit(others), job))
          alive[side] &= ~(Word{1} << job);
      }
      if ((alive[side] >> job & 1) == 0) continue;
      Node child = node;
      child.ends[side] = after(node.ends[side], side, job);
      for (int cell = 0; cell < machines_; ++cell) {
        child.remaining[0][cell] -= time_[0][job][cell];
        child.remaining[1][cell] -= time_[1][job][cell];
      }
      search(child, missing ^ Word{1} << job);
    }
  }

  int jobs_;
  int machines_;
  int limit_;
  bool two_machines_;
  bool eliminate_;
  std::array<std::array<Times, kWordBits>, 2> time_{};
  std::array<std::array<int, kWordBits>, kMostMachines> lags_{};
  std::vector<Sequence> johnson_;
};

Count run(const std::vector<std::string>& arguments, const Instance& instance) {
  constexpr int kMostTabulated = 28;
  const auto* const tour = std::any_cast<TourData>(&instance.data);
  const auto* const shop = std::any_cast<ShopData>(&instance.data);
  if (arguments[0] == "held-karp" && tour != nullptr && tour->distances.size() <= kMostTabulated)
    return held_karp(tour->distances.to_matrix());
  if (arguments[0] == "pareto" && shop != nullptr && shop->machines() == 3 &&
      shop->jobs() <= kMostTabulated)
    return pareto_fronts(shop->times);
  if (arguments[0] == "branch-and-merge" && shop != nullptr && shop->machines() == 1 &&
      !shop->due.empty()) {
    BranchAndMerge method(*shop, std::stoi(arguments.at(2)));
    const std::int64_t value = method.solve();
    return {value, method.nodes};
  }
  if (arguments.size() != 3 || shop == nullptr || shop->jobs() > kWordBits ||
      shop->machines() < 2 || shop->machines() > BranchAndBound::kMostMachines) {
    throw InputError("this baseline does not take this instance");
  }
  return {std::stoi(arguments[2]),
          BranchAndBound(shop->times, std::stoi(arguments[2]), arguments[0]).nodes};
}

}  // namespace
}  // namespace stagewise::detail

int main(int count, char** words) try {
  using namespace stagewise::detail;
  const std::vector<std::string> arguments(words + 1, words + count);
  const std::vector<Instance> instances = read_instances(arguments.at(1), {});
  const Stop clock;
  const Count result = run(arguments, instances.front());
  std::cout << R"({"value": )" << result.value << R"(, "nodes": )" << result.nodes
            << R"(, "seconds": )" << clock.elapsed() << "}\n";
  return 0;
} catch (const std::exception& error) {
  std::cerr << "stagewise-baseline: " << error.what() << '\n';
  return 2;
}
