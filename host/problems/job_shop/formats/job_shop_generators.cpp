#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/problems/job_shop/formats/job_shop_formats.hpp"
#include "host/problems/machines/formats/taillard_random.hpp"

namespace stagewise::detail::families::job_shop {
namespace {

/// Each instance's seed for its times, and its seed for its machines.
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

std::string taillard_shop(int index) {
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
  for (int index = 0; index < size_of(kJobShopSeeds); ++index) {
    if (name == fmt::format("ta{:02}", index + 1)) return taillard_shop(index);
  }
  return std::nullopt;
}

std::string random_shop(Generator& generator) {
  std::string text = fmt::format("{} {}\n", generator.size, generator.recipe.machines);
  for (int job = 0; job < generator.size; ++job) {
    Sequence route = identity(generator.recipe.machines);
    generator.random.shuffle(route);
    for (const int machine : route)
      text += fmt::format("{} {} ", machine, generator.random.between(1, 99));
    text.back() = '\n';
  }
  return text;
}

std::string random_flexible_shop(Generator& generator) {
  const int machines = generator.recipe.machines;
  Random& random = generator.random;
  std::string text = fmt::format("{0} {1} {2:.2f}\n", generator.size, machines,
                                 1 + (machines - 1) * generator.recipe.spread.value_or(0.3));
  for (int job = 0; job < generator.size; ++job) {
    Sequence route = identity(machines);
    random.shuffle(route);
    text += std::to_string(machines);
    for (const int usual : route) {
      Sequence choices = identity(machines);
      std::erase_if(choices, [&](int machine) {
        return machine != usual && random.unit() >= generator.recipe.spread.value_or(0.3);
      });
      text += fmt::format("  {}", choices.size());
      for (const int machine : choices)
        text += fmt::format(" {} {}", machine + 1, random.between(1, 99));
    }
    text += "\n";
  }
  return text;
}

}  // namespace stagewise::detail::families::job_shop
