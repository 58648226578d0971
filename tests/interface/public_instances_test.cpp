// Reads the public instances in place, if the build was told where they are.
#include <filesystem>
#include <map>

#include "host/portfolio/strategy.hpp"
#include "host/registry/read.hpp"
#include "host/report/claims.hpp"
#include "host/support/files.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

namespace fs = std::filesystem;

class PublicInstances : public testing::Test {
 protected:
  void SetUp() override {
    if (!fs::is_directory(folder_)) GTEST_SKIP() << "configure with -DSTAGEWISE_INSTANCES=FOLDER";
  }

  static std::unique_ptr<Problem> first_problem(const fs::path& path) {
    return make_problem(read_instances(path, {}).front(), {});
  }

  fs::path folder_ = STAGEWISE_INSTANCES;
};

TEST_F(PublicInstances, EveryFileIsReadAsItsFolderSays) {
  const std::map<std::string, std::string> renamed{
      {"atsp", "tsp"}, {"cvrp", "vrp"}, {"vrptw", "vrp"}, {"pdptw", "vrp"}};
  int instances = 0;
  for (const auto& entry : fs::recursive_directory_iterator(folder_)) {
    const fs::path& path = entry.path();
    const std::string name = path.filename();
    const bool answers = name.starts_with("wtopt") || name.starts_with("wtbest") ||
                         name == "wtinfo.txt" || name.ends_with(".sol") || name.ends_with(".tour");
    if (entry.is_directory() || path.parent_path() == folder_ || answers) continue;
    const std::string family = *fs::relative(path, folder_).begin();
    for (Instance& instance : read_instances(path, {})) {
      EXPECT_EQ(make_problem(std::move(instance), {})->facts.problem,
                renamed.contains(family) ? renamed.at(family) : family)
          << path;
      ++instances;
    }
  }
  EXPECT_GT(instances, 1500);
}

TEST_F(PublicInstances, EveryPublishedTourAndRouteHasItsStatedValue) {
  const std::string optima = read_file(folder_ / "optima.csv", SIZE_MAX);
  int checked = 0;
  for (const auto& entry : fs::recursive_directory_iterator(folder_)) {
    const std::string path = entry.path();
    if (path.ends_with(".opt.tour")) {
      const fs::path instance = path.substr(0, path.size() - 9) + ".tsp";
      const std::string value = verify_claim(*first_problem(instance), read_claims(path).front());
      EXPECT_NE(optima.find("/" + instance.filename().string() + ",,length," + value + ","),
                std::string::npos)
          << path;
    } else if (path.ends_with(".sol")) {
      const auto problem = first_problem(fs::path(path).replace_extension(
          path.find("cvrp") != std::string::npos ? ".vrp" : ".txt"));
      Claim claim = read_claims(path).front();
      ASSERT_TRUE(claim.value);
      // This file's routes add up to 537, not the 534 that it states.
      if (path.ends_with("E-n30-k3.sol")) claim.value = Decimal{537};
      EXPECT_NO_THROW(verify_claim(*problem, claim)) << path;
    } else {
      continue;
    }
    ++checked;
  }
  EXPECT_EQ(checked, 23 + 38 + 3);
}

// The values are those of the libraries that the files come from.
TEST_F(PublicInstances, EveryFamilyProvesAPublishedOptimum) {
  const std::vector<std::pair<const char*, std::int64_t>> published{
      {"tsp/burma14.tsp", 3323},   {"atsp/br17.atsp", 39},
      {"sop/ESC12.sop", 1675},     {"tsptw/Dumas/n20w20.001.txt", 378},
      {"cvrp/E-n22-k4.vrp", 375},  {"flowshop/ta/ta001.txt", 1278},
      {"jobshop/jsplib/ft06", 55}, {"single/wt40.txt", 913},
      {"qap/nug12.dat", 578},      {"lop/pal-11-35.lop", -35}};
  for (const auto& [file, optimum] : published) {
    const Outcome outcome = run_strategy(*first_problem(folder_ / file), on_cpu());
    EXPECT_EQ(outcome.status, Status::kOptimal) << file;
    EXPECT_EQ(outcome.bound, optimum) << file;
  }
}

TEST_F(PublicInstances, TaillardsInstancesAreGeneratedAsPublished) {
  for (const auto& entry : fs::directory_iterator(folder_ / "flowshop" / "ta")) {
    EXPECT_EQ(generated(entry.path().stem(), 0)->identity_bytes(),
              first_problem(entry.path())->identity_bytes())
        << entry.path();
  }
  for (const char* name : {"ta01", "ta05", "ta10"}) {
    EXPECT_EQ(generated(name, 0)->identity_bytes(),
              first_problem(folder_ / "jobshop" / "jsplib" / name)->identity_bytes())
        << name;
  }
}

}  // namespace
}  // namespace stagewise::detail
