#include <fmt/format.h>

#include <cmath>

#include "host/problems/flow_shop/formats/flow_shop_formats.hpp"
#include "host/problems/machines/formats/taillard_random.hpp"

namespace stagewise::detail::families::flow_shop {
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

/// A file in Taillard's format. `times` has a row for each machine.
std::string shop_file(const Matrix& times) {
  return fmt::format("number of jobs, number of machines :\n{} {}\nprocessing times :\n{}",
                     times.columns, times.rows, rows_of(times));
}

/// Lenstra's table 12.1: durations may be correlated within a job, and may rise along the line.
template <bool kCorrelated, bool kTrend>
std::string random_shop(Generator& generator) {
  Matrix times(generator.recipe.machines, generator.size);
  for (int job = 0; job < generator.size; ++job) {
    const std::int64_t level = kCorrelated ? 20 * generator.random.between(1, 5) : 0;
    for (int machine = 0; machine < generator.recipe.machines; ++machine) {
      const int shift = kTrend ? machine * (kCorrelated ? 5 : 25) / 2 : 0;
      times(machine, job) = level + shift + generator.random.between(1, kCorrelated ? 20 : 100);
    }
  }
  return shop_file(times);
}

/// After Watson, Barbulescu, Whitley and Howe (2002). Each job, or each machine, draws its
/// durations from a narrow range of its own. The ranges' centres lie in a band that is the spread's
/// share of 1 to 99.
template <bool kByJob>
std::string structured_shop(Generator& generator) {
  constexpr std::int64_t kLongest = 99;
  const double spread = generator.recipe.spread.value_or(0.5);
  if (spread > 1) throw InputError("this kind's spread must be from 0 to 1");
  const std::int64_t band = std::llround(spread * (kLongest - 1));
  const std::int64_t lowest = generator.random.between(1, kLongest - band);
  const int machines = generator.recipe.machines;
  Matrix times(kByJob ? generator.size : machines, kByJob ? machines : generator.size);
  for (int row = 0; row < times.rows; ++row) {
    const std::int64_t centre = lowest + generator.random.between(0, band);
    const std::int64_t reach = generator.random.between(1, 5);
    for (int column = 0; column < times.columns; ++column)
      times(row, column) = generator.random.between(std::max<std::int64_t>(1, centre - reach),
                                                    std::min(kLongest, centre + reach));
  }
  return shop_file(kByJob ? times.transposed() : times);
}

std::string shop_with_setups(Generator& generator) {
  const int machines = generator.recipe.machines;
  std::string text = fmt::format("{} {}\n", generator.size, machines);
  text += rows_of(generator.matrix(generator.size, machines, 1, 99));
  for (int machine = 0; machine < machines; ++machine)
    text += rows_of(generator.square(0, std::llround(100 * generator.recipe.spread.value_or(0.5))));
  return text;
}

}  // namespace

std::optional<std::string> taillard_instance(const std::string& name) {
  for (int index = 0; index < size_of(kFlowShopSeeds); ++index) {
    if (name != fmt::format("ta{:03}", index + 1)) continue;
    const auto [jobs, machines] = kFlowShopSizes[index / 10];
    return fmt::format(
        "number of jobs, number of machines, initial seed :\n{} {} {}\nprocessing times :\n{}",
        jobs, machines, kFlowShopSeeds[index],
        Lehmer(kFlowShopSeeds[index]).durations(machines, jobs));
  }
  return std::nullopt;
}

std::vector<RandomKind> random_kinds() {
  return {
      {"flowshop", "durations from 1 to 100", kMostJobs, random_shop<false, false>},
      {"flowshop-correlated", "each job is long or short on all machines", kMostJobs,
       random_shop<true, false>},
      {"flowshop-trend", "durations rise from machine to machine", kMostJobs,
       random_shop<false, true>},
      {"flowshop-correlated-trend", "both of the above", kMostJobs, random_shop<true, true>},
      {"flowshop-by-job", "Watson's: a narrow range for each job, within a spread (0.5) of 1 to 99",
       kMostJobs, structured_shop<true>},
      {"flowshop-by-machine", "the same with a range for each machine", kMostJobs,
       structured_shop<false>},
      {"flowshop-setups", "Ruiz's: changeovers on each machine of up to 100 times the spread (0.5)",
       kMaxItems, shop_with_setups}};
}

}  // namespace stagewise::detail::families::flow_shop
