#include "host/portfolio/incumbent.hpp"

#include "host/portfolio/strategy.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

/// A problem whose only solution is worth 10, whatever it claims.
class Unsound : public Searchable {
 public:
  std::int64_t root_bound = -kInfinity;
  std::string infeasibility;

  std::int64_t evaluate(const Solution&) const override { return 10; }
  std::int64_t ceiling() const override { return 100; }
  std::string identity_bytes() const override { return "unsound"; }
  std::string evident_infeasibility(const HostContext& /*host*/) const override {
    return infeasibility;
  }
  std::optional<Solution> improve(Effort) const override { return Solution{}; }
  Plan plan(const Request&) override {
    Plan plan;
    plan.add_root_bound(root_bound);
    return plan;
  }
};

TEST(Incumbent, ARootBoundAboveASolutionIsAnErrorNotAProof) {
  Unsound problem;
  problem.root_bound = 10;
  EXPECT_EQ(run_strategy(problem, on_cpu()).status, Status::kOptimal);
  problem.root_bound = 11;
  Settings settings = on_cpu();
  Outcome salvaged;
  settings.salvage = [&](const Outcome& outcome) { salvaged = outcome; };
  EXPECT_THROW(run_strategy(problem, settings), std::logic_error);
  EXPECT_EQ(salvaged.status, Status::kFeasible);
  EXPECT_EQ(salvaged.best.value().value, 10);
  EXPECT_EQ(salvaged.bound, std::nullopt);
}

TEST(Incumbent, InfeasibilityBesideASolutionIsAnError) {
  Unsound problem;
  problem.infeasibility = "a wrong argument";
  Settings settings = on_cpu();
  settings.initial = Solution{};
  EXPECT_THROW(run_strategy(problem, settings), std::logic_error);
}

TEST(Incumbent, ABoundMayPassOnlyASolutionAboveItsLimit) {
  const Unsound problem;
  const Settings settings = on_cpu();
  Hardware hardware(settings);
  Incumbent incumbent(problem, settings, hardware);
  incumbent.offer({});
  EXPECT_THROW(incumbent.raise_bound(11, 10), std::logic_error);
  incumbent.raise_bound(50, 8);
  EXPECT_EQ(incumbent.conclude(StoppedBy::kTime).status, Status::kFeasible);
  incumbent.raise_bound(50, 9);
  EXPECT_EQ(incumbent.conclude(StoppedBy::kTime).status, Status::kOptimal);

  Incumbent later(problem, settings, hardware);
  later.cross_check(11);
  EXPECT_THROW(later.offer({}), std::logic_error);
}

}  // namespace
}  // namespace stagewise::detail
