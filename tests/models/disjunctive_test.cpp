#include "kernels/models/machines/disjunctive.hpp"

#include "kernels/models/job_shop/disjunctive_lanes.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

struct Adjusted {
  std::int64_t bound;
  Numbers heads;
  Numbers tails;

  bool operator==(const Adjusted&) const = default;
};

template <class Rules>
Adjusted adjust(Rules& rules, const Numbers& heads, const Numbers& durations, const Numbers& tails,
                std::int64_t limit) {
  Adjusted result{0, heads, tails};
  for (int id = 0; id < size_of(heads); ++id) {
    rules.load(id, static_cast<std::int16_t>(heads[id]), static_cast<std::int16_t>(durations[id]),
               static_cast<std::int16_t>(tails[id]));
  }
  const auto raise = [](Numbers& times) {
    return [&times](int id, std::int64_t time) { times[id] = std::max(times[id], time); };
  };
  result.bound = rules.apply(limit, true, raise(result.heads), raise(result.tails));
  return result.bound > limit ? Adjusted{limit + 1, {}, {}} : result;
}

TEST(Disjunctive, RulesKeepEveryScheduleAndLanesEqualScalars) {
  for_each_seed(1500, [](Random& random, int seed) {
    Draw draw(random);
    draw.scale = 1;
    const int count = seed % 3 == 0 ? 1 + random.below(kMostLanes) : 1 + random.below(6);
    const Numbers heads = draw.list(count, 1 + count / 2);
    const Numbers durations = draw.list(count);
    const Numbers tails = draw.list(count, 1 + count / 2);
    const std::int64_t limit =
        std::max(sum_of(durations), largest_of(heads) + largest_of(tails)) + draw.up_to(3);
    std::vector<std::int16_t> scratch(std::size_t{5} * count);
    Disjunctive<std::int16_t, std::int16_t*> scalar{scratch.data(), count};
    DisjunctiveLanes<std::int16_t> lanes;
    DisjunctiveLanes<std::int32_t> wide_lanes;
    const Adjusted adjusted = adjust(scalar, heads, durations, tails, limit);
    const Adjusted in_lanes = adjust(lanes, heads, durations, tails, limit);
    EXPECT_EQ(in_lanes, adjusted);
    EXPECT_EQ(adjust(wide_lanes, heads, durations, tails, limit), in_lanes);
    Sequence order = identity(count);
    for (bool more = count <= 6; more; more = std::next_permutation(order.begin(), order.end())) {
      Numbers start(count);
      std::int64_t time = 0;
      std::int64_t makespan = 0;
      for (const int id : order) {
        time = (start[id] = std::max(time, heads[id])) + durations[id];
        makespan = std::max(makespan, time + tails[id]);
      }
      if (makespan > limit) continue;
      ASSERT_LE(adjusted.bound, makespan);
      std::int64_t after = 0;
      for (const int id : reversed(order)) {
        after = std::max(after, tails[id]);
        ASSERT_LE(adjusted.heads[id], start[id]);
        ASSERT_LE(adjusted.tails[id], after);
        after += durations[id];
      }
    }
  });
}

}  // namespace
}  // namespace stagewise::detail
