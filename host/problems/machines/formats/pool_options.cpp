#include <fmt/format.h>

#include "host/input/text/text.hpp"
#include "host/input/text/unicode.hpp"
#include "host/problems/machines/formats/shop_options.hpp"

namespace stagewise::detail {
namespace {

constexpr int kUnlimited = 0;

Sequence pool_sizes(const std::string& pools, const std::vector<std::string>& names) {
  Sequence sizes(names.size(), 1);
  const std::vector<std::string_view> items = split(pools, ",");
  const bool named = pools.find('=') != std::string::npos;
  if (!named && items.size() != names.size())
    throw InputError(fmt::format(
        "--machines has {} numbers: give one for each of the {} machines, or some as NAME=COUNT",
        items.size(), names.size()));
  for (std::size_t index = 0; index < items.size(); ++index) {
    const std::size_t equals = items[index].rfind('=');
    std::size_t machine = index;
    if (named) {
      const std::string_view name = trim(items[index].substr(0, equals));
      machine = std::ranges::find(names, name_key(name), name_key) - names.begin();
      if (equals == std::string::npos || machine == names.size())
        throw InputError(
            fmt::format("--machines names {}, which is no machine of the shop", quote(name)));
    }
    const std::string count = lower(trim(items[index].substr(equals + 1)));
    sizes[machine] = count == "unlimited" || count == "inf"
                         ? kUnlimited
                         : static_cast<int>(parse_count("--machines", count, 1, kMostMachines));
  }
  return sizes;
}

/// The machines that take the place of the given ones.
struct PoolUnits {
  PoolUnits(const std::string& pools, int machines, Facts& facts) : of(machines) {
    std::vector<std::string> names = std::exchange(facts.machine_names, {});
    const bool alone = machines == 1 && names.empty();
    for (int machine = size_of(names); machine < machines; ++machine)
      names.push_back(fmt::format("M{}", machine + 1));
    sizes = pool_sizes(pools, names);
    for (int machine = 0; machine < machines; ++machine) {
      for (int unit = 0; unit < std::max(sizes[machine], 1); ++unit) {
        of[machine].push_back(size_of(pool));
        pool.push_back(machine);
        facts.machine_names.push_back(alone ? fmt::format("M{}", unit + 1)
                                      : sizes[machine] > 1
                                          ? fmt::format("{} {}", names[machine], unit + 1)
                                          : names[machine]);
      }
    }
    if (size_of(pool) > kMostMachines)
      throw InputError(fmt::format("--machines makes more than {} machines", kMostMachines));
  }

  Matrix widened(const Matrix& columns) const {
    Matrix wide(columns.rows, size_of(pool));
    for (int row = 0; row < wide.rows; ++row) {
      for (int unit = 0; unit < wide.columns; ++unit) wide(row, unit) = columns(row, pool[unit]);
    }
    return wide;
  }

  Setups widened(const Setups& given) const {
    Setups setups = given;
    if (given.own.columns > 1) setups.own = widened(given.own);
    if (given.changeovers.size() < 2) return setups;
    setups.changeovers.clear();
    for (const int machine : pool) setups.changeovers.push_back(given.changeovers[machine]);
    return setups;
  }

  Sequence sizes;
  Sequence pool;             ///< The pool of each new machine.
  std::vector<Sequence> of;  ///< The new machines of each pool.
};

}  // namespace

JobShopData with_pools(JobShopData shop, const std::string& pools, Facts& facts) {
  const PoolUnits units(pools, shop.machines, facts);
  const auto given = shop.all_modes();
  shop.modes.clear();
  for (auto& job : shop.jobs) {
    for (JobShopData::Operation& operation : job) {
      operation.machine = units.of[operation.machine][0];
      std::vector<JobShopData::Mode> modes;
      for (const JobShopData::Mode& mode : given[shop.modes.size()]) {
        for (const int unit : units.of[mode.machine])
          modes.push_back({unit, mode.duration, mode.setup});
      }
      shop.modes.push_back(std::move(modes));
    }
  }
  for (int machine = 0; machine < shop.machines; ++machine) {
    if (units.sizes[machine] == kUnlimited) shop.unlimited.push_back(units.of[machine][0]);
  }
  shop.machines = size_of(units.pool);
  shop.per_job.setups = units.widened(shop.per_job.setups);
  if (!shop.unlimited.empty() &&
      (features_of(shop).has(feature::kOwnSetups) || shop.per_job.setups.depend_on_order()))
    facts.notes.emplace_back("a machine without a limit needs no setups");
  return shop;
}

ShopData parallel_with_pools(ShopData shop, const std::string& pools, Facts& facts) {
  const PoolUnits units(pools, shop.machines(), facts);
  if (std::ranges::count(units.sizes, kUnlimited) > 0)
    throw InputError("parallel machines must be limited in number");
  shop.times = units.widened(shop.times);
  shop.setups = units.widened(shop.setups);
  return shop;
}

}  // namespace stagewise::detail
