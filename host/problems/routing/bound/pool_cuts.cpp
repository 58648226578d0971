#include "host/problems/routing/bound/pool_cuts.hpp"

#include <bit>

namespace stagewise::detail {
namespace {

constexpr double kLeastViolation = 0.04;
constexpr int kMostTriples = 40;
constexpr int kTriplesOfCustomer = 5;
constexpr int kMostTouchCuts = 10;

/// Which routes of a solution serve each customer.
struct Support {
  Support(const RoutePool& pool, const std::vector<Share>& all, int customers)
      : routes_of(customers) {
    for (const auto& [route, share] : all) {
      if (pool.routes[route].type < 0) continue;
      Sequence& own = customers_of.emplace_back();
      pool.for_each_customer(route, [&](int customer) {
        routes_of[customer].push_back(size_of(shares));
        own.push_back(customer);
      });
      shares.push_back(share);
    }
  }

  std::vector<double> shares;
  std::vector<Sequence> routes_of;
  std::vector<Sequence> customers_of;
};

void add_triples(const Support& support, int words, std::vector<PoolCut>& cuts) {
  const int customers = size_of(support.routes_of);
  Grid<double> together(customers, customers);
  for (int route = 0; route < size_of(support.shares); ++route) {
    for (const int one : support.customers_of[route]) {
      for (const int other : support.customers_of[route])
        together(one, other) += support.shares[route];
    }
  }
  std::vector<std::pair<double, std::array<int, 3>>> violated;
  std::vector<double> with_both(customers);
  for (int first = 0; first < customers; ++first) {
    for (int second = first + 1; second < customers; ++second) {
      if (together(first, second) == 0) continue;
      std::ranges::fill(with_both, 0);
      for (const int route : support.routes_of[first]) {
        if (!std::ranges::binary_search(support.customers_of[route], second)) continue;
        for (const int third : support.customers_of[route])
          with_both[third] += support.shares[route];
      }
      for (int third = second + 1; third < customers; ++third) {
        const double routes = together(first, second) + together(first, third) +
                              together(second, third) - 2 * with_both[third];
        if (routes > 1 + kLeastViolation) violated.push_back({-routes, {first, second, third}});
      }
    }
  }
  std::ranges::sort(violated);
  Sequence uses(customers);
  int room = kMostTriples;
  for (const auto& [routes, triple] : violated) {
    if (std::ranges::any_of(triple, [&](int member) { return uses[member] == kTriplesOfCustomer; }))
      continue;
    PoolCut& cut = cuts.emplace_back(PoolCut{std::vector<Word>(words)});
    for (const int member : triple) {
      ++uses[member];
      add_bit(cut.members.data(), member);
    }
    if (--room == 0) return;
  }
}

/// Grows a set from each customer, always by the one that brings the fewest new routes.
void add_touch_cuts(const FleetTerms& terms, const Support& support, int words,
                    std::vector<PoolCut>& cuts) {
  std::vector<Numbers> needs_of;
  std::vector<double> visits;
  for (int customer = 0; customer < terms.customers; ++customer) {
    needs_of.push_back(terms.needs_of(customer));
    visits.push_back(0);
    for (const int route : support.routes_of[customer]) visits.back() += support.shares[route];
  }
  std::vector<std::pair<double, PoolCut>> violated;
  for (int seed = 0; seed < terms.customers; ++seed) {
    std::vector<double> untouched = visits;
    std::vector<char> touched(support.shares.size());
    Numbers needs(needs_of[0].size());
    PoolCut cut{std::vector<Word>(words)};
    std::pair<double, PoolCut> best{-kLeastViolation, {}};
    double routes = 0;
    for (int added = seed, size = 0; size < terms.customers; ++size) {
      routes += std::exchange(untouched[added], 2.0 * terms.customers);
      for (const int route : support.routes_of[added]) {
        if (std::exchange(touched[route], 1) != 0) continue;
        for (const int other : support.customers_of[route])
          untouched[other] -= support.shares[route];
      }
      add_bit(cut.members.data(), added);
      std::ranges::transform(needs, needs_of[added], needs.begin(), std::plus());
      cut.vehicles = terms.vehicles_for(needs);
      if (routes - cut.vehicles < best.first) best = {routes - cut.vehicles, cut};
      added = static_cast<int>(std::ranges::min_element(untouched) - untouched.begin());
    }
    if (best.second.vehicles > 0) violated.push_back(std::move(best));
  }
  std::ranges::stable_sort(violated, {}, [](const auto& entry) { return entry.first; });
  for (const auto& [excess, cut] : violated) {
    if (size_of(cuts) < kMostTouchCuts && std::ranges::count(cuts, cut) == 0) cuts.push_back(cut);
  }
}

}  // namespace

bool PoolCut::counts(std::span<const Word> set) const {
  int shared = 0;
  for (std::size_t word = 0; word < set.size(); ++word)
    shared += std::popcount(set[word] & members[word]);
  return shared >= (vehicles > 0 ? 1 : 2);
}

std::vector<PoolCut> violated_cuts(const FleetTerms& terms, const RoutePool& pool,
                                   const std::vector<Share>& shares) {
  const Support support(pool, shares, terms.customers);
  std::vector<PoolCut> cuts;
  if (terms.loads_add_up()) add_touch_cuts(terms, support, pool.words, cuts);
  add_triples(support, pool.words, cuts);
  return cuts;
}

}  // namespace stagewise::detail
