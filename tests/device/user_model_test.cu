// A user's own model, compiled as CUDA.
#include "stagewise/model.hpp"
#include "tests/device/simulated.hpp"

namespace stagewise::detail {
namespace {

/// Picks `picks` digits below `base`; the value is their sum's distance from `goal`.
struct Digits {
  using Value = std::int32_t;
  static constexpr bool kDominance = false;

  int base;
  int picks;
  int goal;
  int claimed_children = base;
  int claimed_stages = picks;

  STAGEWISE_HD void tables(auto) {}
  Shape shape() const {
    return {.tag_bits = 16, .children = claimed_children, .stages = claimed_stages};
  }

  STAGEWISE_HD void branch(auto label, auto& out) const {
    for (int digit = 0; digit < base; ++digit) {
      const int excess = label[0] + digit - goal;
      if (out.depth + 1 == picks) {
        out.finish(digit, excess < 0 ? -excess : excess);
      } else {
        out.child(digit, excess);
      }
    }
  }

  STAGEWISE_HD void apply(auto label, int digit, int) const { label.set_tag(label[0] += digit); }
};

/// The digits model with a dominance that merges equal sums, and a guide that keeps to a line
/// towards the goal.
struct GuidedDigits : Digits {
  static constexpr bool kDominance = true;

  STAGEWISE_HD int guide(auto label, int digit, Value, int depth) const {
    const int ahead = (label[0] + digit) * picks - goal * (depth + 1);
    return ahead < 0 ? -ahead : ahead;
  }
};

constexpr std::size_t kListed = 50;

Result solve_on_device(const Digits& model) {
  return solve(model,
               {.engine = EngineChoice::kCuda, .all_optima = true, .max_solutions = kListed});
}

// Four digits sum to 18 in 670 ways. Two below 1,100, which is more children than an explorer
// takes, sum to 60 in 61.
TEST_F(Simulated, AUsersModelCountsAndListsItsOptima) {
  for (const auto& [model, optima] : {std::pair(Digits{10, 4, 18}, 670U), {{1100, 2, 60}, 61U}}) {
    const Result result = solve_on_device(model);
    EXPECT_EQ(result.engine, "cuda-emulated");
    EXPECT_EQ(result.value, 0);
    EXPECT_EQ(result.optima, optima);
    EXPECT_EQ(std::set(result.solutions.begin(), result.solutions.end()).size(), kListed);
  }
}

TEST_F(Simulated, AUsersGuideKeepsTheSameLabelsAsOnTheHost) {
  const GuidedDigits model{{300, 6, 1500}};
  for (const std::size_t width : {1, 700}) {
    const Result host = solve(model, {.engine = EngineChoice::kCpu, .beam = width});
    const Result device = solve(model, {.engine = EngineChoice::kCuda, .beam = width});
    EXPECT_EQ(device.value, 0);
    EXPECT_EQ(device.moves, host.moves);
    EXPECT_EQ(device.statistics.expanded, host.statistics.expanded);
  }
  for (const EngineChoice engine : {EngineChoice::kCpu, EngineChoice::kCuda})
    EXPECT_THROW(solve(GuidedDigits{{10, 4, 18, 9}}, {.engine = engine, .beam = 3}),
                 std::logic_error);
}

TEST_F(Simulated, AModelThatBreaksItsShapeIsTold) {
  EXPECT_THROW(solve_on_device({10, 4, 18, 9}), std::logic_error);
  EXPECT_THROW(solve_on_device({10, 4, 18, 10, 3}), std::logic_error);
}

}  // namespace
}  // namespace stagewise::detail
