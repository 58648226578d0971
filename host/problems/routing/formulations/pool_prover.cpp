#include "host/problems/routing/formulations/pool_prover.hpp"

namespace stagewise::detail {
namespace {

constexpr Work kFirstBudget = 100 * kMillionUnits;
/// Each listing after the first may take this many times the work of the solve so far.
constexpr Work kBudgetFactor = 8;
/// A limit that failed is tried again with this many times the budget.
constexpr Work kRetryFactor = 8;
constexpr Work kShortestTurn = 200 * kMillionUnits;

/// Entering a set is touching it only if no route comes back to it, but the loads need as many
/// routes anyway. All customers are entered once by each route.
std::vector<PoolCut> cuts_for_pool(const FleetTerms& terms, const RouteDuals& root) {
  std::vector<PoolCut> cuts;
  for (const auto& [members, vehicles] : root.active_cuts()) {
    const bool whole = std::ranges::count(members, 1) == terms.customers;
    if (whole ? terms.features.has(feature::kTrips) : !terms.loads_add_up()) continue;
    PoolCut& cut =
        cuts.emplace_back(PoolCut{std::vector<Word>(words_for(terms.customers)), vehicles});
    for (int customer = 0; customer < terms.customers; ++customer) {
      if (members[customer] != 0) add_bit(cut.members.data(), customer);
    }
  }
  return cuts;
}

}  // namespace

bool PoolProver::start(const Request& request, const RouteDuals& root) {
  const bool first = budget_ == 0;
  // A beam asks without a choice of limit, and so does a checkpoint's search.
  const bool resumes = first && request.required.starts_with(kListedRoutesName);
  const Work budget =
      resumes ? kInfinity : kFirstBudget + (first ? 1 : kBudgetFactor) * request.budget;
  if ((!request.choice && !resumes) || root.best().walks == nullptr ||
      (request.limit >= failed_limit_ && budget / kRetryFactor < failed_budget_))
    return false;
  limit_ = request.limit;
  budget_ = budget;
  spent_ = 0;
  bound_ = -kInfinity;
  partition_.reset();
  duals_.reset();
  first_cuts_ = cuts_for_pool(terms_, root);
  listing_ = std::make_shared<RouteListing>(terms_, root.best());
  return true;
}

bool PoolProver::give_up(Work budget) {
  failed_limit_ = std::exchange(limit_, -kInfinity);
  failed_budget_ = budget;
  duals_.reset();
  listing_.reset();
  return false;
}

bool PoolProver::plan(const Request& request, const RouteDuals& root, Plan& plan) {
  if (request.limit > limit_ && !start(request, root)) return false;
  const Stop& stop = request.host.stop;
  if (is_busy()) limit_ = request.limit;
  for (const Work end = plan.work + kShortestTurn + request.budget / 4; is_busy();) {
    if (plan.work > end || stop.requested()) return plan.unfinished = true;
    if (listing_->state() == RouteListing::State::kOpen) {
      if (spent_ + listing_->coming_work() > budget_) return give_up(budget_);
      const Work work = listing_->advance(limit_, request.host);
      spent_ += work;
      plan.work += work;
      continue;
    }
    if (listing_->state() == RouteListing::State::kTooLarge) return give_up(8 * budget_);
    if (!duals_)
      duals_ = std::make_unique<PoolDuals>(terms_, listing_->pool(), first_cuts_, limit_);
    plan.work += duals_->round(limit_, stop);
    bound_ = std::max(bound_, std::min(duals_->bound(), limit_ + 1));
    plan.bound = std::max(plan.bound, bound_);
    if (duals_->is_rising() && bound_ <= limit_) continue;
    if (bound_ <= limit_) {
      partition_ = route_partition(terms_, listing_, *duals_);
      if (!partition_) return give_up(budget_);
      plan.bytes += listing_->bytes() / 2;
    }
    duals_.reset();
    listing_.reset();
  }
  plan.bound = std::max(plan.bound, bound_);
  if (partition_) plan.formulations = {*partition_};
  return true;
}

}  // namespace stagewise::detail
