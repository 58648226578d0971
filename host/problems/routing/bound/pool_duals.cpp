#include "host/problems/routing/bound/pool_duals.hpp"

#include <cmath>

#include "host/methods/program_lines.hpp"

namespace stagewise::detail {
namespace {

constexpr int kMostPoolCuts = 512;
constexpr std::size_t kColumnsInPass = 150;
/// Most passes price only so many of the best routes.
constexpr std::size_t kShortList = 10'000;
/// A round is slow if it closes less of the gap than this.
constexpr double kSlowGain = 0.02;
constexpr int kMostSlowRounds = 3;
/// What leaving the rows unmet costs, as a multiple of the limit.
constexpr double kUnmetCost = 8;

void keep_best(std::vector<PoolDuals::Priced>& routes, std::size_t count) {
  const auto key = [](const PoolDuals::Priced& own) {
    return std::pair(own.reduced_cost, own.route);
  };
  const auto end = routes.begin() + static_cast<std::ptrdiff_t>(std::min(count, routes.size()));
  std::ranges::nth_element(routes, end, {}, key);
  routes.erase(end, routes.end());
  std::ranges::sort(routes, {}, key);
}

}  // namespace

/// The duals in the fine unit. Cuts without one are left out.
struct PoolDuals::Prices {
  std::int64_t objective = 0;
  Numbers of_rows;
  Numbers of_cuts;
  int words = 0;
  std::vector<Word> cuts_of;  ///< For each customer, a bit for each of its cuts.
  std::vector<Word> touches;  ///< A bit for each cut that counts a route with one of its members.
};

PoolDuals::PoolDuals(const FleetTerms& terms, const RoutePool& pool,
                     const std::vector<PoolCut>& cuts, std::int64_t limit)
    : terms_(terms),
      pool_(pool),
      first_cut_(terms.customers + size_of(terms.vehicles)),
      unit_bits_(std::min(
          20, 55 - bits_for(static_cast<Word>(std::max(limit, terms.dearest_step) + 1)) -
                  bits_for(static_cast<Word>(first_cut_ + kMostPoolCuts) * 2 * terms.customers))),
      scale_(static_cast<double>(limit + 1) / terms.customers),
      penalty_(kUnmetCost * terms.customers),
      is_column_(pool.size()) {
  std::vector<LinearProgram::Line> rows(terms.customers, {1, 1, {}});
  for (const FleetData::Vehicle& vehicle : terms.vehicles)
    rows.push_back({-LinearProgram::kUnbounded, static_cast<double>(vehicle.count), {}});
  program_.add_rows(rows);
  LinearProgram::Line unmet{0, LinearProgram::kUnbounded, {}, penalty_};
  for (int customer = 0; customer < terms.customers; ++customer)
    unmet.entries.emplace_back(customer, 1);
  program_.add_columns({unmet});
  add_cuts(cuts);
  for (int route = 0; route < pool.size(); ++route) {
    if (pool.routes[route].bound <= limit && pool.routes[route].cost <= limit)
      alive_.push_back({route, pool.routes[route].bound - kLargestValue});
  }
}

bool PoolDuals::counts(const PoolCut& cut, int route) const {
  return pool_.routes[route].type >= 0 && cut.counts(pool_.set(route));
}

void PoolDuals::add_cuts(const std::vector<PoolCut>& cuts) {
  std::vector<LinearProgram::Line> rows;
  for (const PoolCut& cut : cuts) {
    if (size_of(cuts_) == kMostPoolCuts) break;
    LinearProgram::Line& row =
        rows.emplace_back(LinearProgram::Line{-LinearProgram::kUnbounded, 1, {}});
    if (cut.vehicles > 0)
      row = {static_cast<double>(cut.vehicles), LinearProgram::kUnbounded, {{0, cut.vehicles}}};
    for (int column = 0; column < size_of(columns_); ++column) {
      if (counts(cut, columns_[column])) row.entries.emplace_back(column + 1, 1);
    }
    cuts_.push_back(cut);
  }
  program_.add_rows(rows);
}

PoolDuals::Prices PoolDuals::prices() const {
  Prices prices;
  const auto dual = [&](int row, double least, double most) {
    const double value = std::clamp(program_.duals()[row], least * penalty_, most * penalty_);
    return std::llround(std::ldexp(value * scale_, unit_bits_));
  };
  for (int row = 0; row < first_cut_; ++row) {
    const int type = row - terms_.customers;
    prices.of_rows.push_back(dual(row, -1, type < 0 ? 1 : 0));
    prices.objective += prices.of_rows.back() * (type < 0 ? 1 : terms_.vehicles[type].count);
  }
  std::vector<const PoolCut*> active;
  for (int index = 0; index < size_of(cuts_); ++index) {
    const int vehicles = cuts_[index].vehicles;
    const std::int64_t price =
        vehicles > 0 ? dual(first_cut_ + index, 0, 1) : dual(first_cut_ + index, -1, 0);
    if (price == 0) continue;
    prices.objective += price * std::max(vehicles, 1);
    prices.of_cuts.push_back(price);
    active.push_back(&cuts_[index]);
  }
  prices.words = words_for(size_of(active));
  prices.cuts_of.resize(static_cast<std::size_t>(prices.words) * terms_.customers);
  prices.touches.resize(prices.words);
  for (int index = 0; index < size_of(active); ++index) {
    if (active[index]->vehicles > 0) add_bit(prices.touches.data(), index);
    for_each_bit(active[index]->members,
                 [&](int customer) { add_bit(&prices.cuts_of[customer * prices.words], index); });
  }
  return prices;
}

Work PoolDuals::price(std::vector<Priced>& routes, const Prices& prices) const {
  for (auto& [route, reduced_cost] : routes) {
    const RoutePool::Route& own = pool_.routes[route];
    std::int64_t value = to_fine(own.cost, unit_bits_);
    pool_.for_each_customer(route, [&](int customer) { value -= prices.of_rows[customer]; });
    if (own.type >= 0) value -= prices.of_rows[terms_.customers + own.type];
    for (int word = 0; own.type >= 0 && word < prices.words; ++word) {
      Word once = 0;
      Word twice = 0;
      pool_.for_each_customer(route, [&](int customer) {
        const Word cuts = prices.cuts_of[customer * prices.words + word];
        twice |= once & cuts;
        once |= cuts;
      });
      for (Word rest = twice | (once & prices.touches[word]); rest != 0; rest &= rest - 1)
        value -= prices.of_cuts[word * kWordBits + lowest_bit(rest)];
    }
    reduced_cost = value;
  }
  return static_cast<Work>(routes.size()) * (30 + 30 * prices.words);
}

/// Adds the routes of most negative reduced cost as columns, and says whether there were any.
bool PoolDuals::add_best(std::vector<Priced> routes) {
  const auto noise = static_cast<std::int64_t>(20 + std::ldexp(scale_, unit_bits_) * 1e-6);
  std::erase_if(routes, [&](const Priced& own) {
    return own.reduced_cost >= -noise || is_column_[own.route] != 0;
  });
  keep_best(routes, kColumnsInPass);
  std::vector<LinearProgram::Line> lines;
  for (const auto& [route, reduced_cost] : routes) {
    const RoutePool::Route& own = pool_.routes[route];
    LinearProgram::Line& line = lines.emplace_back(LinearProgram::Line{
        0, LinearProgram::kUnbounded, {}, static_cast<double>(own.cost) / scale_});
    pool_.for_each_customer(route, [&](int customer) { line.entries.emplace_back(customer, 1); });
    if (own.type >= 0) line.entries.emplace_back(terms_.customers + own.type, 1);
    for (int index = 0; index < size_of(cuts_); ++index) {
      if (counts(cuts_[index], route)) line.entries.emplace_back(first_cut_ + index, 1);
    }
    columns_.push_back(route);
    is_column_[route] = 1;
  }
  program_.add_columns(lines);
  return !routes.empty();
}

/// Generates columns until none pays. Ends with all routes priced by the last duals.
Work PoolDuals::optimise(const Stop& stop) {
  Work work = 0;
  if (columns_.empty()) add_best(alive_);
  do {
    std::vector<Priced> short_list = alive_;
    keep_best(short_list, kShortList);
    do {
      work += program_.solve(stop);
      work += price(short_list, prices());
    } while (!stop.requested() && add_best(short_list));
    work += price(alive_, prices());
  } while (!stop.requested() && add_best(alive_));
  return work;
}

// Removing a column that the solution uses would only cost pivots.
void PoolDuals::drop_idle_lines() {
  std::vector<char> is_alive(pool_.size());
  for (const Priced& own : alive_) is_alive[own.route] = 1;
  const std::span<const double> costs = program_.reduced_costs();
  std::vector<double> sorted(costs.begin(), costs.end());
  std::ranges::sort(sorted);
  const double dearest = sorted[std::min<std::size_t>(sorted.size() - 1, 3 * program_.rows())];
  program_.remove_columns(erase_lines(columns_, 1, [&](int route, int column) {
    const bool stays = is_alive[route] != 0 && costs[column] <= dearest;
    is_column_[route] = stays || program_.column_is_basic(column) ? 1 : 0;
    return is_column_[route] == 0;
  }));
  program_.remove_rows(erase_lines(
      cuts_, first_cut_, [&](const PoolCut&, int row) { return program_.row_is_basic(row); }));
}

Work PoolDuals::round(std::int64_t limit, const Stop& stop) {
  Work work = optimise(stop);
  std::int64_t least = 0;
  for (const Priced& own : alive_) least = std::min(least, own.reduced_cost);
  const std::int64_t before =
      std::exchange(objective_, prices().objective + least * terms_.customers);
  const std::int64_t gap = to_fine(limit, unit_bits_) - objective_;
  for (Priced& own : alive_)
    pool_.for_each_customer(own.route, [&](int) { own.reduced_cost -= least; });
  std::erase_if(alive_, [&](const Priced& own) { return own.reduced_cost > gap; });
  const bool slow = static_cast<double>(objective_ - before) < kSlowGain * static_cast<double>(gap);
  slow_rounds_ = slow ? slow_rounds_ + 1 : 0;
  rising_ = gap >= 0 && slow_rounds_ < kMostSlowRounds && !stop.requested();
  if (!rising_) return work;

  std::vector<Share> shares;
  for (int column = 0; column < size_of(columns_); ++column) {
    if (const double share = program_.values()[column + 1]; share > 1e-6)
      shares.emplace_back(columns_[column], share);
  }
  const std::vector<PoolCut> cuts = violated_cuts(terms_, pool_, shares);
  work += 5 * Work{terms_.customers} * terms_.customers * terms_.customers;
  drop_idle_lines();
  rising_ = !cuts.empty() && size_of(cuts_) < kMostPoolCuts;
  add_cuts(cuts);
  return work;
}

}  // namespace stagewise::detail
