// The generator and the seeds are from E. Taillard, "Benchmarks for basic scheduling problems"
// (1993).
#include <fmt/format.h>

#include <array>

#include "host/generate/generate.hpp"
#include "host/support/lists.hpp"

namespace stagewise::detail {
namespace {

constexpr std::array<int, 120> kFlowShopSeeds{
    873654221,  379008056,  1866992158, 216771124,  495070989,  402959317,  1369363414, 2021925980,
    573109518,  88325120,   587595453,  1401007982, 873136276,  268827376,  1634173168, 691823909,
    73807235,   1273398721, 2065119309, 1672900551, 479340445,  268827376,  1958948863, 918272953,
    555010963,  2010851491, 1519833303, 1748670931, 1923497586, 1829909967, 1328042058, 200382020,
    496319842,  1203030903, 1730708564, 450926852,  1303135678, 1273398721, 587288402,  248421594,
    1958948863, 575633267,  655816003,  1977864101, 93805469,   1803345551, 49612559,   1899802599,
    2013025619, 578962478,  1539989115, 691823909,  655816003,  1315102446, 1949668355, 1923497586,
    1805594913, 1861070898, 715643788,  464843328,  896678084,  1179439976, 1122278347, 416756875,
    267829958,  1835213917, 1328833962, 1418570761, 161033112,  304212574,  1539989115, 655816003,
    960914243,  1915696806, 2013025619, 1168140026, 1923497586, 167698528,  1528387973, 993794175,
    450926852,  1462772409, 1021685265, 83696007,   508154254,  1861070898, 26482542,   444956424,
    2115448041, 118254244,  471503978,  1215892992, 135346136,  1602504050, 160037322,  551454346,
    519485142,  383947510,  1968171878, 540872513,  2013025619, 475051709,  914834335,  810642687,
    1019331795, 2056065863, 1342855162, 1325809384, 1988803007, 765656702,  1368624604, 450181436,
    1927888393, 1759567256, 606425239,  19268348,   1298201670, 2041736264, 379756761,  28837162};

constexpr std::array<std::array<int, 2>, 12> kFlowShopSizes{{{20, 5},
                                                             {20, 10},
                                                             {20, 20},
                                                             {50, 5},
                                                             {50, 10},
                                                             {50, 20},
                                                             {100, 5},
                                                             {100, 10},
                                                             {100, 20},
                                                             {200, 10},
                                                             {200, 20},
                                                             {500, 20}}};

/// For the times, and for the machines.
constexpr std::array<std::array<int, 2>, 10> kJobShopSeeds{{{840612802, 398197754},
                                                            {1314640371, 386720536},
                                                            {1227221349, 316176388},
                                                            {342269428, 1806358582},
                                                            {1603221416, 1501949241},
                                                            {1357584978, 1734077082},
                                                            {44531661, 1374316395},
                                                            {302545136, 2092186050},
                                                            {1153780144, 1393392374},
                                                            {73896786, 1544979948}}};

class Lehmer {
 public:
  explicit Lehmer(int seed) : state_(seed) {}

  int between(int low, int high) {
    constexpr std::int64_t kModulus = 2147483647;
    state_ = state_ * 16807 % kModulus;
    return low + static_cast<int>(state_ * (high - low + 1) / kModulus);
  }

  std::string durations(int rows, int columns) {
    std::string text;
    for (int cell = 1; cell <= rows * columns; ++cell)
      text += fmt::format("{:3}{}", between(1, 99), cell % columns == 0 ? "\n" : "");
    return text;
  }

 private:
  std::int64_t state_;
};

std::string flow_shop(int index) {
  const auto [jobs, machines] = kFlowShopSizes[index / 10];
  return fmt::format(
      "number of jobs, number of machines, initial seed :\n{} {} {}\nprocessing times :\n{}", jobs,
      machines, kFlowShopSeeds[index], Lehmer(kFlowShopSeeds[index]).durations(machines, jobs));
}

std::string job_shop(int index) {
  constexpr int kSize = 15;
  const auto [time_seed, machine_seed] = kJobShopSeeds[index];
  std::string text = fmt::format(
      "Nb of jobs, Nb of Machines, Time seed, Machine seed\n{0} {0} {1} {2}\nTimes\n{3}Machines\n",
      kSize, time_seed, machine_seed, Lehmer(time_seed).durations(kSize, kSize));
  Lehmer random(machine_seed);
  for (int job = 0; job < kSize; ++job) {
    Sequence route(kSize);
    std::iota(route.begin(), route.end(), 1);
    for (int step = 0; step < kSize; ++step)
      std::swap(route[step], route[random.between(step, kSize - 1)]);
    text += fmt::format("{:3}\n", fmt::join(route, ""));
  }
  return text;
}

}  // namespace

std::optional<std::string> taillard_instance(const std::string& name) {
  for (int index = 0; index < size_of(kFlowShopSeeds); ++index) {
    if (name == fmt::format("ta{:03}", index + 1)) return flow_shop(index);
    if (name == fmt::format("ta{:02}", index + 1) && index < size_of(kJobShopSeeds))
      return job_shop(index);
  }
  return std::nullopt;
}

}  // namespace stagewise::detail
