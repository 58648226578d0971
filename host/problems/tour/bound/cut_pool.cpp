#include "host/problems/tour/bound/cut_pool.hpp"

#include <unordered_set>

#include "host/problems/tour/bound/comb_search.hpp"
#include "host/problems/tour/bound/subtours.hpp"

namespace stagewise::detail {
namespace {

constexpr std::size_t kCutsForATask = 48;

double least_violation(const TourCut& cut) {
  return cut.teeth() == 0 ? 1e-5 : CombSearch::kLeastViolation;
}

/// A handle and its complement give the same cut, and the smaller is cheaper to work with.
void take_smaller_side(Sequence& set, std::vector<char>& marks) {
  if (2 * set.size() <= marks.size()) return;
  for (const int node : set) marks[node] = 1;
  set.clear();
  for (int node = 0; node < size_of(marks); ++node) {
    if (std::exchange(marks[node], 0) == 0) set.push_back(node);
  }
}

Work nodes_in(const TourCut& cut) {
  Work total = 0;
  for (const Sequence& set : cut.sets) total += size_of(set);
  return total;
}

struct RatedCut {
  TourCut cut;
  double slack;
  std::uint64_t hash;
};

}  // namespace

std::vector<TourCut> CutPool::separate(const SupportGraph& support, CutKinds kinds, int zeal,
                                       const std::vector<const TourCut*>& binding,
                                       const HostContext& host, Work& work) {
  std::vector<std::function<void(Separated&, Random&)>> tasks;
  tasks.emplace_back([&](Separated& found, Random&) { found = find_subtours(support); });
  if (kinds != CutKinds::kSubtours) {
    tasks.emplace_back([&](Separated& found, Random& random) {
      CombSearch(support, random, found).try_blossoms(kinds == CutKinds::kBlossoms, false);
    });
  }
  for (int index = 0; kinds == CutKinds::kCombs && index < 3 + 3 * zeal; ++index) {
    tasks.emplace_back([&, index](Separated& found, Random& random) {
      const SupportGraph graph = support.shrunk(0.6 * random.unit(), random);
      found.work += 400 * Work{support.size()};
      CombSearch(graph, random, found).try_blossoms(index % 3 == 0, true);
    });
  }
  for (std::size_t first = 0; kinds == CutKinds::kCombs && first < binding.size();
       first += kCutsForATask) {
    tasks.emplace_back([&, first](Separated& found, Random& random) {
      CombSearch search(support, random, found);
      for (std::size_t index = first; index < std::min(first + kCutsForATask, binding.size());
           ++index) {
        if (binding[index]->teeth() > 0) search.tighten(*binding[index], 40);
      }
    });
  }
  for (std::size_t first = 0; first < kept_.size(); first += 8 * kCutsForATask) {
    tasks.emplace_back([&, first](Separated& found, Random&) {
      std::vector<char> marks(support.size());
      for (std::size_t index = first; index < std::min(first + 8 * kCutsForATask, kept_.size());
           ++index) {
        auto& [cut, rounds_left] = kept_[index];
        found.work += 8 * nodes_in(cut);
        --rounds_left;
        if (support.slack(cut, marks) > -least_violation(cut)) continue;
        found.cuts.push_back(std::move(cut));
        rounds_left = 0;
      }
    });
  }

  const std::uint64_t seed = random_.next();
  std::vector<std::vector<RatedCut>> results(tasks.size());
  Numbers works(tasks.size());
  host.threads.run(tasks.size(), [&](std::size_t task, int) {
    if (host.stop.requested()) return;
    Separated found;
    Random random(Random(seed + task).next());
    tasks[task](found, random);
    std::vector<char> marks(support.size());
    for (TourCut& cut : found.cuts) {
      take_smaller_side(cut.sets[0], marks);
      found.work += 15 * nodes_in(cut);
      const double slack = support.slack(cut, marks);
      const std::uint64_t hash = cut.hash();
      if (slack < -least_violation(cut) && cut.is_valid(support.size()))
        results[task].push_back({std::move(cut), slack, hash});
    }
    works[task] = found.work;
  });
  work += sum_of(works);
  std::erase_if(kept_, [](const Kept& kept) { return kept.rounds_left <= 0; });

  std::vector<RatedCut*> distinct;
  std::unordered_set<std::uint64_t> seen;
  for (std::vector<RatedCut>& result : results) {
    for (RatedCut& rated : result) {
      if (seen.insert(rated.hash).second) distinct.push_back(&rated);
    }
  }
  std::vector<TourCut> cuts;
  for (const int index : sorted_by(size_of(distinct), [&](int at) { return distinct[at]->slack; }))
    cuts.push_back(std::move(distinct[index]->cut));
  return cuts;
}

void CutPool::keep(TourCut cut, bool has_served) {
  kept_.push_back({std::move(cut), has_served ? 40 : 4});
}

std::size_t CutPool::bytes() const {
  std::size_t total = 0;
  for (const Kept& kept : kept_)
    total += sizeof(int) * nodes_in(kept.cut) + 48 * kept.cut.sets.size();
  return total;
}

}  // namespace stagewise::detail
