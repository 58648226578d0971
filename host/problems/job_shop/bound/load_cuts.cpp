#include "host/problems/job_shop/bound/load_cuts.hpp"

#include <cmath>
#include <set>

namespace stagewise::detail {

Pools tightest_pools(const ModeShop& shop) {
  constexpr int kMostPools = 6;
  std::vector<Sequence> machines_of(shop.operations());
  Numbers least(shop.operations(), kInfinity);
  std::set<Sequence> sets;
  for (int operation = 0; operation < shop.operations(); ++operation) {
    Sequence& own = machines_of[operation];
    for (const int mode : shop.modes_of(operation)) {
      own.push_back(shop.machine[mode]);
      least[operation] = std::min(least[operation], shop.duration[mode] + shop.least_setup[mode]);
    }
    std::ranges::sort(own);
    if (own.size() > 1 &&
        std::ranges::none_of(own, [&](int machine) { return shop.unlimited[machine] != 0; }))
      sets.insert(own);
  }
  std::vector<std::tuple<std::int64_t, int, Sequence>> found;
  for (const Sequence& set : sets) {
    auto& [load, size, members] = found.emplace_back(0, size_of(set), Sequence{});
    for (int operation = 0; operation < shop.operations(); ++operation) {
      if (std::ranges::includes(set, machines_of[operation]))
        load += least[members.emplace_back(operation)];
    }
    load /= size;
  }
  std::ranges::sort(found, std::greater());
  Pools pools;
  for (const auto& [load, size, members] : found) {
    if (size_of(pools.size) == kMostPools) break;
    pools.operations.insert(pools.operations.end(), members.begin(), members.end());
    pools.start.push_back(size_of(pools.operations));
    pools.size.push_back(size);
  }
  return pools;
}

std::vector<std::int32_t> load_weights(const ModeShop& shop, const Numbers& capacity) {
  constexpr int kMostModeVisits = 20'000'000;
  constexpr int kLargestWeight = 1 << 14;
  if (!shop.has_choice || shop.terms.horizon > kLargestValue / kLargestWeight / shop.machines())
    return {};
  std::vector<double> weight(shop.machines());
  for (int machine = 0; machine < shop.machines(); ++machine)
    weight[machine] = shop.unlimited[machine] != 0 ? 0 : 1;
  std::vector<double> best;
  double best_ratio = 0;
  std::vector<double> load;
  const int rounds = std::clamp(kMostModeVisits / size_of(shop.machine), 1, 400);
  for (int round = 0; round < rounds; ++round) {
    const auto length = [&](int mode) {
      return static_cast<double>(shop.duration[mode] + shop.least_setup[mode]);
    };
    load.assign(shop.machines(), 0);
    for (int operation = 0; operation < shop.operations(); ++operation) {
      const int mode = std::ranges::min(shop.modes_of(operation), {}, [&](int one) {
        return weight[shop.machine[one]] * length(one);
      });
      load[shop.machine[mode]] += length(mode);
    }
    const double ratio = std::inner_product(weight.begin(), weight.end(), load.begin(), 0.0) /
                         std::inner_product(weight.begin(), weight.end(), capacity.begin(), 1e-9);
    if (ratio > best_ratio) std::tie(best_ratio, best) = std::tie(ratio, weight);
    const double pace = 0.5 * std::pow(0.002, static_cast<double>(round) / rounds);
    for (int machine = 0; machine < shop.machines(); ++machine)
      weight[machine] *= std::exp(
          pace * std::clamp(load[machine] / (static_cast<double>(capacity[machine]) + 1e-9) - ratio,
                            -1.0, 1.0));
  }
  std::vector<std::int32_t> whole;
  whole.reserve(best.size());
  for (const double one : best)
    whole.push_back(
        static_cast<std::int32_t>(std::lround(one / std::ranges::max(best) * kLargestWeight)));
  return whole;
}

}  // namespace stagewise::detail
