#include "stagewise/model.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

/// Packs the most profit into a capacity, with a planted fault if asked.
struct Packing {
  using Value = std::int32_t;

  Table<Value> weight;
  Table<Value> profit;
  Value capacity;
  int resources = 2;     ///< With one, the weight is not compared.
  Value optimism = 100;  ///< The bound takes the items to come to be worth this much.

  void tables(auto visit) { visit(weight, profit); }
  Shape shape() const {
    return {.resources = resources,
            .payload = 2 - resources,
            .children = 2,
            .stages = static_cast<int>(weight.size)};
  }

  void branch(auto label, auto& out) const {
    for (int take = 0; take <= (label[1] + weight[out.depth] <= capacity ? 1 : 0); ++take) {
      if (out.depth + 1 == shape().stages) {
        out.finish(take, label[0] - take * profit[out.depth]);
      } else {
        out.child(take);
      }
    }
  }

  void apply(auto label, int take, int depth) const {
    label[0] -= take * profit[depth];
    label[1] += take * weight[depth];
  }

  Value bound(auto label, auto) const { return label[0] - optimism; }
};

class UserModel : public testing::Test {
 protected:
  std::vector<std::int32_t> weight_{1, 5, 2, 3};
  std::vector<std::int32_t> profit_{11, 20, 14, 17};
  Packing model_{table(weight_), table(profit_), 6};
};

TEST_F(UserModel, IsSolvedAndItsMovesReturned) {
  static_assert(Model<Packing> && !Model<int>);
  const Result result = solve(model_, {.all_optima = true});
  EXPECT_EQ(result.status, Status::kOptimal);
  EXPECT_EQ(result.value, -42);
  EXPECT_EQ(result.moves, (std::vector{1, 0, 1, 1}));
  EXPECT_EQ(result.optima, 1U);
  EXPECT_TRUE(check_model(model_));
}

/// A model whose guide knows the optimum, which the bound alone would drop at once.
struct GuidedPacking : Packing {
  static double guide(auto, int take, Value, int depth) {
    return take == (depth == 1 ? 0 : 1) ? -0.5 : 0;
  }
};

struct MisguidedPacking : Packing {
  static double guide(auto, int) { return 0; }
};

TEST_F(UserModel, AGuideChoosesWhatABeamKeepsAndNeverWhatIsProved) {
  static_assert(Guided<GuidedPacking> && !MisspeltGuide<Packing> &&
                MisspeltGuide<MisguidedPacking>);
  EXPECT_EQ(solve(model_, {.beam = 1}).value, -31);
  const Result narrow = solve(GuidedPacking{model_}, {.beam = 1});
  EXPECT_EQ(narrow.value, -42);
  EXPECT_EQ(narrow.status, Status::kFeasible);
  EXPECT_LE(narrow.bound.value_or(-42), -42);
  profit_[1] = 40;
  EXPECT_EQ(solve(GuidedPacking{model_}, {.beam = 1}).value, -42);
  EXPECT_EQ(solve(GuidedPacking{model_}, {.beam = 16}).status, Status::kOptimal);
  EXPECT_EQ(solve(GuidedPacking{model_}).value, -51);
}

TEST_F(UserModel, AnUnsafeBoundGetsACounterExample) {
  model_.optimism = 16;
  EXPECT_NE(find_counter_example(user_formulation(model_))
                .find("the bound from `bound` after the moves [0, 0, 0] is -16"),
            std::string::npos);
}

TEST_F(UserModel, AnUnsafeDominanceGetsACounterExample) {
  model_.resources = 1;
  EXPECT_NE(find_counter_example(user_formulation(model_))
                .find("the label after the moves [1, 1], with resources [-31], dominates"),
            std::string::npos);
}

}  // namespace
}  // namespace stagewise::detail
