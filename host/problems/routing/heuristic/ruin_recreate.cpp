// Annealing that removes strings of neighbouring customers and puts each back where it costs least
// (Christiaens and Vanden Berghe, 2020). A customer for whom there is no place waits, at a cost
// that rises the longer it does.
#include "host/problems/routing/heuristic/ruin_recreate.hpp"

#include "host/methods/annealing.hpp"
#include "host/problems/routing/heuristic/customer_insertion.hpp"

namespace stagewise::detail {
namespace {

constexpr int kLongestString = 10;
constexpr int kMeanRemoved = 10;
constexpr int kNeighbours = 100;
/// Of the effort, where a vehicle costs more than annealing would ever risk.
constexpr double kFleetShare = 0.4;

class RuinAndRecreate {
 public:
  RuinAndRecreate(const FleetTerms& terms, Effort& effort)
      : terms_(terms),
        effort_(effort),
        random_(effort.seed),
        fleet_(terms, effort.work),
        inserter_(terms, fleet_, random_, effort.work),
        nearest_(terms.customers),
        absences_(terms.customers),
        most_routes_(terms.fleet_size) {}

  std::optional<Solution> run() {
    restart(effort_.seed % 2 == 0 ? effort_.start : nullptr);
    std::int64_t length = 1;
    for (const WorkingRoute& route : fleet_.routes())
      length += route.empty() ? 0 : route.cost - terms_.vehicles[route.type].fixed_cost;
    arc_ = static_cast<double>(length) / (terms_.customers + fleet_.used());
    const auto is_dear = [&](const FleetData::Vehicle& vehicle) {
      return static_cast<double>(vehicle.fixed_cost) > 10 * arc_;
    };
    if (terms_.vehicles.size() == 1 && is_dear(terms_.vehicles[0]) && best_) reduce_fleet();
    anneal_until(0, false);
    return best_ ? std::optional(best_->solution) : std::nullopt;
  }

  bool is_done(std::int64_t bound) const {
    return (best_ && best_->value <= bound) || effort_.work <= until_ ||
           (reduces_fleet_ && waiting_.empty() && fleet_.used() <= 1);
  }

  bool propose() {
    if (waiting_.empty() && (reduces_fleet_ || (terms_.makespan && best_))) ask_for_more();
    burden_before_ = burden();
    missed_before_ = missed_;
    waited_ = waiting_;
    removed_.swap(waiting_);
    waiting_.clear();
    ruin();
    recreate();
    return true;
  }

  bool passes(Cooling& cooling) const {
    return burden() - burden_before_ <= static_cast<double>(cooling.tolerance());
  }

  void accept() {
    settle();
    count_absences();
  }

  void reject() {
    fleet_.undo();
    missed_ = missed_before_;
    waiting_.swap(waited_);
    count_absences();
  }

 private:
  int leader_of(int customer) const {
    const int pickup = terms_.sites[customer].picked_up_at;
    return pickup >= 0 ? pickup : customer;
  }

  void restart(const Solution* start) {
    fleet_.load(start != nullptr ? *start : Solution{});
    waiting_.clear();
    removed_.clear();
    missed_ = 0;
    for (int customer = 0; customer < terms_.customers; ++customer) {
      if (leader_of(customer) == customer && fleet_.route_of(customer) < 0)
        removed_.push_back(customer);
    }
    for (int index = 0; index < size_of(fleet_.routes()); ++index) repair(index);
    recreate();
    settle();
  }

  void reduce_fleet() {
    anneal_until(static_cast<Work>((1 - kFleetShare) * static_cast<double>(effort_.work)), true);
    most_routes_ = terms_.fleet_size;
    const Solution start = best_.value_or(Found{}).solution;
    restart(&start);
  }

  /// Goes on until so much work is left.
  void anneal_until(Work left, bool reduces_fleet) {
    until_ = left;
    reduces_fleet_ = reduces_fleet;
    anneal(*this, {arc_, 0.01 * arc_, 200}, effort_, random_);
  }

  void count_absences() {
    for (const int customer : waiting_) ++absences_[customer];
  }

  /// From now on, only a vehicle less or an earlier end counts.
  void ask_for_more() {
    removed_.clear();
    if (reduces_fleet_) {
      most_routes_ = fleet_.used() - 1;

      const std::vector<WorkingRoute>& routes = fleet_.routes();
      const auto shortest = std::ranges::min_element(routes, {}, [](const WorkingRoute& route) {
        return route.empty() ? SIZE_MAX : route.sites.size();
      });
      remove(static_cast<int>(shortest - routes.begin()), 0, size_of(shortest->stops()));
    } else {
      fleet_.set_deadline(best_.value_or(Found{}).value - 1);
      for (int index = 0; index < size_of(fleet_.routes()); ++index) repair(index);
    }
    recreate();
    settle();
  }

  double burden() const {
    auto total = static_cast<double>(fleet_.cost() + missed_);
    for (const int customer : waiting_) total += arc_ * (6 + 0.01 * absences_[customer]);
    return total;
  }

  void settle() {
    fleet_.commit();
    if (!waiting_.empty() || (best_ && !terms_.makespan && fleet_.cost() + missed_ >= best_->value))
      return;
    std::optional<Found> found = fleet_.solution();
    if (found) found->value += missed_;
    if (found && (!best_ || found->value < best_->value)) best_ = std::move(found);
  }

  /// Removes `count` stops from `first` on, but for `spared` of them in a row, and their partners.
  void remove(int index, int first, int count, int spared = 0) {
    const WorkingRoute& route = fleet_.routes()[index];
    stops_.assign(route.stops().begin(), route.stops().end());
    const int gap = first + (spared > 0 ? 1 + random_.below(count - spared - 1) : count);
    const std::size_t known = removed_.size();
    for (int place = first; place < first + count; ++place) {
      if (place >= gap && place < gap + spared) continue;
      const int site = std::exchange(stops_[place], -1);
      if (site < terms_.customers &&
          (terms_.pairs == 0 || std::ranges::count(removed_, leader_of(site)) == 0))
        removed_.push_back(leader_of(site));
    }
    const auto gone = std::span(removed_).subspan(known);
    std::erase_if(stops_, [&](int site) {
      return site < 0 || (terms_.pairs > 0 && site < terms_.customers &&
                          std::ranges::count(gone, leader_of(site)) > 0);
    });
    fleet_.assign(index, route.type, stops_);
  }

  /// Without the triangle inequality, and under several rules, a shorter route may be infeasible.
  void repair(int index) {
    while (!fleet_.is_feasible(index))
      remove(index, random_.below(fleet_.routes()[index].stops().size()), 1);
  }

  const Sequence& neighbours_of(int seed) {
    Sequence& nearest = nearest_[seed];
    if (!nearest.empty()) return nearest;
    nearest = sorted_by(terms_.customers, [&](int other) { return terms_.cost(seed, other); });
    nearest.resize(std::min(terms_.customers, kNeighbours));
    return nearest;
  }

  void remove_string(int index, int customer, int longest) {
    const std::span<const int> stops = fleet_.routes()[index].stops();
    const int size = size_of(stops);
    const int count = 1 + random_.below(std::min(size, longest));
    const int spared = count > 1 && count < size && random_.below(2) == 0
                           ? 1 + (random_.below(2) == 0 ? random_.below(size - count) : 0)
                           : 0;
    const auto place = static_cast<int>(std::ranges::find(stops, customer) - stops.begin());
    remove(index, std::clamp(place - random_.below(count + spared), 0, size - count - spared),
           count + spared, spared);
  }

  /// Optional customers near the strings get another chance.
  void ruin() {
    const int longest =
        std::clamp(terms_.customers / std::max(fleet_.used(), 1), 2, kLongestString);
    int strings = 1 + random_.below(4 * kMeanRemoved / (1 + longest));
    int chances = 1 + random_.below(kMeanRemoved);
    const bool near_waiting = !removed_.empty() && random_.below(2) == 0;
    const int seed =
        near_waiting ? removed_[random_.below(removed_.size())] : random_.below(terms_.customers);
    for (const int customer : neighbours_of(seed)) {
      const int index = fleet_.route_of(customer);
      if (index >= 0 && std::ranges::count(fleet_.changed(), index) == 0) {
        remove_string(index, customer, longest);
        if (--strings == 0) break;
      } else if (index < 0 && terms_.is_optional(customer) && chances > 0 &&
                 std::ranges::count(removed_, leader_of(customer)) == 0) {
        removed_.push_back(leader_of(customer));
        missed_ -= terms_.joint_prize(customer);
        --chances;
      }
    }
    if (terms_.vehicles.size() > 1 && !fleet_.changed().empty() && random_.below(4) == 0)
      change_type(fleet_.changed()[0], random_.below(terms_.vehicles.size()));
    for (std::size_t place = 0; place < fleet_.changed().size(); ++place)
      repair(fleet_.changed()[place]);
  }

  /// Takes the vehicle from another route if there is none to spare.
  void change_type(int index, int type) {
    const int own = fleet_.routes()[index].type;
    if (own == type || fleet_.routes()[index].empty()) return;
    int holder = fleet_.has_spare(type) ? -1 : random_.below(fleet_.used(type));
    for (int other = 0; holder >= 0; ++other) {
      const WorkingRoute& route = fleet_.routes()[other];
      if (!route.empty() && route.type == type && holder-- == 0) fit_to(other, own);
    }
    fit_to(index, type);
  }

  void fit_to(int index, int type) {
    const auto stops = [&] { return fleet_.routes()[index].stops(); };
    while (!stops().empty() && !fleet_.passes(index, type, stops()))
      remove(index, random_.below(stops().size()), 1);
    stops_.assign(stops().begin(), stops().end());
    fleet_.assign(index, type, stops_);
  }

  void take_cheapest_type(int index) {
    for (int type = 0; type < size_of(terms_.vehicles); ++type) {
      const WorkingRoute& route = fleet_.routes()[index];
      if (type != route.type && fleet_.has_spare(type) &&
          fleet_.cost_of(type, route.stops()) < route.cost &&
          fleet_.passes(index, type, route.stops()))
        fit_to(index, type);
    }
  }

  void sort_removed() {
    random_.shuffle(removed_);
    const int rule = random_.below(terms_.timed ? 15 : 11);
    const int depot = terms_.vehicles[0].start;
    const auto key = [&](int customer) -> std::int64_t {
      const FleetData::Site& site = terms_.sites[customer];
      if (rule < 8) return terms_.dimensions() > 0 ? -site.delivery[0] : 0;
      if (rule < 11) return (rule < 10 ? -1 : 1) * terms_.cost(depot, customer);
      return rule < 13 ? site.latest - site.earliest : rule == 13 ? site.earliest : -site.latest;
    };
    for (std::size_t sorted = 1; rule >= 4 && sorted < removed_.size(); ++sorted) {
      const auto next = removed_.begin() + static_cast<std::ptrdiff_t>(sorted);
      std::rotate(std::ranges::upper_bound(removed_.begin(), next, key(*next), {}, key), next,
                  next + 1);
    }
  }

  /// An optional customer that does not pay alone may with the next, so prizes are often overrated.
  void recreate() {
    sort_removed();
    const double greed =
        terms_.features.has(feature::kPrizes) && random_.below(2) == 0 ? 1 + 3 * random_.unit() : 1;
    int favoured = random_.below(20) == 0 ? random_.below(terms_.vehicles.size()) : -1;
    for (const int customer : removed_) {
      const bool optional = terms_.is_optional(customer);
      const std::int64_t prize = terms_.joint_prize(customer);
      const Inserter::Wishes wishes{
          optional ? static_cast<std::int64_t>(greed * static_cast<double>(prize)) : kInfinity,
          fleet_.used() < most_routes_, std::exchange(favoured, -1)};
      const bool in_time = size_of(removed_) < 200 || !effort_.stop.requested();
      if (in_time && inserter_.insert(customer, wishes)) continue;
      optional ? void(missed_ += prize) : waiting_.push_back(customer);
    }
    for (std::size_t place = 0; terms_.vehicles.size() > 1 && place < fleet_.changed().size();
         ++place)
      take_cheapest_type(fleet_.changed()[place]);
  }

  const FleetTerms& terms_;
  Effort& effort_;
  Random random_;
  WorkingFleet fleet_;
  Inserter inserter_;
  std::vector<Sequence> nearest_;
  Sequence absences_;
  int most_routes_;
  double arc_ = 1;  ///< The mean cost of one.
  /// A pair stands in these as its pickup. Only customers that must be served wait.
  Sequence removed_, waiting_, waited_;
  std::int64_t missed_ = 0;  ///< The prizes of those that are left out.
  std::int64_t missed_before_ = 0;
  double burden_before_ = 0;
  Work until_ = 0;
  bool reduces_fleet_ = false;
  Sequence stops_;
  std::optional<Found> best_;
};

}  // namespace

std::optional<Solution> ruin_and_recreate(const FleetTerms& terms, Effort effort) {
  return RuinAndRecreate(terms, effort).run();
}

}  // namespace stagewise::detail
