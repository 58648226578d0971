#include "host/families/vehicle_routing/ruin_recreate.hpp"

#include "host/common/annealing.hpp"

namespace stagewise::detail {
namespace {

struct Route {
  int type = 0;
  Sequence stops;
  std::int64_t load = 0;  ///< Deliveries in the first dimension.
};

/// Tests one route against every constraint.
class RouteTester {
 public:
  RouteTester(const FleetTerms& terms, Effort& effort)
      : terms_(terms), effort_(effort), compartment_of_(terms.customers) {}

  /// When the route ends, or -1 if it is infeasible or ends after `deadline`.
  std::int64_t end_of(int type, const Sequence& stops, std::int64_t deadline) {
    const FleetData::Vehicle& vehicle = terms_.vehicles[type];
    effort_.work -= 8 * size_of(stops);
    int here = vehicle.start;
    std::int64_t time = terms_.sites[here].earliest;
    for (std::size_t place = 0; terms_.timed && place < stops.size(); here = stops[place++]) {
      const FleetData::Site& site = terms_.sites[stops[place]];
      time = std::max(time + terms_.time(here, stops[place]), site.earliest);
      if (time > site.latest) return -1;
      time += site.service;
    }
    if (terms_.timed && vehicle.end >= 0) {
      time += terms_.time(here, vehicle.end);
      deadline = std::min(deadline, terms_.sites[vehicle.end].latest);
    }
    loads_.assign(2 * vehicle.compartments.size() * terms_.dimensions(), 0);
    tries_ = 4 * size_of(stops) + 50;
    return time <= deadline && pack(vehicle, stops, 0) ? time : -1;
  }

  /// After a route has passed.
  int compartment_of(int customer) const { return compartment_of_[customer]; }

 private:
  /// Tries the compartments depth first. `loads_` has a peak and the pickups on board for each.
  bool pack(const FleetData::Vehicle& vehicle, const Sequence& stops, std::size_t place) {
    if (place == stops.size()) return true;
    const FleetData::Site& site = terms_.sites[stops[place]];
    const Numbers before = vehicle.compartments.size() > 1 ? loads_ : Numbers{};
    for (int compartment = 0; compartment < size_of(vehicle.compartments) && --tries_ > 0;
         ++compartment) {
      if (site.picked_up_at >= 0 && compartment != compartment_of_[site.picked_up_at]) continue;
      if (!before.empty()) loads_ = before;
      bool fits = true;
      for (int dimension = 0; dimension < terms_.dimensions(); ++dimension) {
        std::int64_t* const load =
            &loads_[2 * static_cast<std::size_t>(compartment * terms_.dimensions() + dimension)];
        load[1] += site.pickup[dimension];
        load[0] = std::max(load[0] + site.delivery[dimension], load[1]);
        fits = fits && load[0] <= vehicle.compartments[compartment][dimension];
      }
      compartment_of_[stops[place]] = compartment;
      if (fits && pack(vehicle, stops, place + 1)) return true;
    }
    return false;
  }

  const FleetTerms& terms_;
  Effort& effort_;
  Sequence compartment_of_;
  Numbers loads_;
  int tries_ = 0;
};

class RuinAndRecreate {
 public:
  RuinAndRecreate(const FleetTerms& terms, Effort& effort)
      : terms_(terms),
        effort_(effort),
        random_(effort.seed),
        tester_(terms, effort),
        nearest_(terms.customers),
        load_alone_(!terms.timed && !terms.has_pickups && terms.most_compartments == 1 &&
                    terms.dimensions() <= 1),
        breach_(terms.arcs.all() ? 0 : 4 * largest_of(terms.cost.cells) + 1) {}

  std::optional<Solution> run() {
    State current;
    if (effort_.start != nullptr && effort_.seed % 2 == 0) {
      for (std::size_t index = 0; index < effort_.start->routes.size(); ++index) {
        const int type = effort_.start->vehicles.empty() ? 0 : effort_.start->vehicles[index];
        if (!effort_.start->routes[index].empty())
          set_stops(current.routes.emplace_back(Route{type, {}, 0}), effort_.start->routes[index]);
      }
    } else {
      for (int customer = 0; customer < terms_.customers; ++customer) {
        if (terms_.sites[customer].picked_up_at < 0) current.waiting.push_back(customer);
      }
    }
    recreate(current);
    const double arc =
        static_cast<double>(current.cost + 1) / (terms_.customers + size_of(current.routes));
    const auto absence = static_cast<std::int64_t>(std::min(6 * arc, 1e13)) + 1;
    Annealing annealing(effort_, 1.0 * arc, 0.02 * arc);
    State trial;
    while ((!best_ || best_->value > effort_.bound) &&
           effort_.spend(600 + 20 * Work{terms_.customers})) {
      trial = current;
      ruin(trial);
      if (!recreate(trial)) continue;
      const std::int64_t loss =
          trial.cost - current.cost + absence * (size_of(trial.waiting) - size_of(current.waiting));
      if (loss <= annealing.tolerance(random_) || current.deadline != trial.deadline)
        std::swap(current, trial);
    }
    return best_ ? std::optional(best_->solution) : std::nullopt;
  }

 private:
  struct State {
    std::vector<Route> routes;
    Sequence waiting;  ///< A pair waits as its pickup.
    std::int64_t cost = 0;
    std::int64_t deadline =
        kInfinity;  ///< For the makespan: every route must beat the best so far.
  };

  struct Insertion {
    std::int64_t loss = kInfinity;
    int route = -1;
    Sequence stops;
  };

  std::int64_t load_of(int customer) const {
    return terms_.dimensions() > 0 ? terms_.sites[customer].delivery[0] : 0;
  }
  std::int64_t arc(int from, int to) const {
    if (to < 0) return 0;
    return terms_.arcs.has(from, to) ? terms_.cost(from, to) : breach_;
  }

  void set_stops(Route& route, const Sequence& stops) const {
    route.stops = stops;
    route.load = 0;
    for (const int stop : stops) route.load += load_of(stop);
  }

  /// Removes a run of stops, and their partners.
  void remove(State& state, Route& route, int first, int count) {
    scratch_.assign(route.stops.begin() + first, route.stops.begin() + first + count);
    for (const int stop : scratch_) {
      const int pickup =
          terms_.sites[stop].picked_up_at >= 0 ? terms_.sites[stop].picked_up_at : stop;
      if (std::erase(route.stops, pickup) > 0) state.waiting.push_back(pickup);
      if (terms_.delivered_at[pickup] >= 0) std::erase(route.stops, terms_.delivered_at[pickup]);
    }
    set_stops(route, route.stops);
  }

  void ruin(State& state) {
    constexpr int kLongestString = 10;
    if (terms_.makespan && best_) state.deadline = best_->value - 1;
    const int seed = random_.below(terms_.customers);
    if (nearest_[seed].empty()) {
      nearest_[seed] =
          sorted_by(terms_.customers, [&](int other) { return terms_.cost(seed, other); });
      nearest_[seed].resize(std::min(terms_.customers, 100));
    }
    std::vector<char> ruined(state.routes.size());
    int strings = 1 + random_.below(4);
    for (auto customer = nearest_[seed].begin(); customer != nearest_[seed].end() && strings > 0;
         ++customer) {
      for (std::size_t index = 0; index < state.routes.size(); ++index) {
        Route& route = state.routes[index];
        const int size = size_of(route.stops);
        const int place =
            ruined[index] != 0
                ? size
                : static_cast<int>(std::find(route.stops.begin(), route.stops.end(), *customer) -
                                   route.stops.begin());
        if (place == size) continue;
        const int count = 1 + random_.below(std::min(size, kLongestString));
        remove(state, route, std::clamp(place - random_.below(count), 0, size - count), count);
        ruined[index] = 1;
        --strings;
      }
    }
    // Without the triangle inequality, or under a new deadline, a shorter route may still be
    // infeasible.
    for (Route& route : state.routes) {
      while (terms_.timed && !route.stops.empty() &&
             tester_.end_of(route.type, route.stops, state.deadline) < 0) {
        remove(state, route, random_.below(route.stops.size()), 1);
      }
    }
    std::erase_if(state.routes, [](const Route& route) { return route.stops.empty(); });
  }

  void try_route(const State& state, int index, int customer, Insertion& best) {
    constexpr int kBlinkOneIn = 100;
    const Route& route = state.routes[index];
    const FleetData::Vehicle& vehicle = terms_.vehicles[route.type];
    const int partner = terms_.delivered_at[customer];
    if (vehicle.allowed[customer] == 0 || (partner >= 0 && vehicle.allowed[partner] == 0)) return;
    if (terms_.dimensions() > 0 && route.load + load_of(customer) > room_of(vehicle, 0)) return;
    const int size = size_of(route.stops);
    const auto before = [&](int place) {
      return place == 0 ? vehicle.start : route.stops[place - 1];
    };
    const auto after = [&](int place) { return place == size ? vehicle.end : route.stops[place]; };
    const auto detour = [&](int from, int via, int to) {
      return arc(from, via) + arc(via, to) - arc(from, to);
    };
    for (int first = 0; first <= size; ++first) {
      const std::int64_t first_loss = detour(before(first), customer, after(first)) +
                                      (size == 0 ? arc(vehicle.start, vehicle.end) : 0);
      for (int second = first; second <= (partner < 0 ? first : size);
           ++second, effort_.work -= 7) {
        const std::int64_t loss =
            first_loss + (partner < 0 ? 0
                                      : detour(second == first ? customer : before(second), partner,
                                               after(second)));
        if (loss >= best.loss || (size > 0 && random_.below(kBlinkOneIn) == 0)) continue;
        scratch_ = route.stops;
        if (partner >= 0) scratch_.insert(scratch_.begin() + second, partner);
        scratch_.insert(scratch_.begin() + first, customer);
        effort_.work -= 40;
        if ((partner >= 0 || !load_alone_) &&
            tester_.end_of(route.type, scratch_, state.deadline) < 0)
          continue;
        best.loss = loss;
        best.route = index;
        best.stops.swap(scratch_);
      }
    }
  }

  /// One empty route stands ready for each type that has a vehicle to spare.
  void offer_spare_vehicles(State& state) const {
    for (int type = 0; type < size_of(terms_.vehicles); ++type) {
      int used = 0;
      for (const Route& route : state.routes)
        used += route.type != type ? 0 : 1 + (route.stops.empty() ? terms_.customers : 0);
      if (used < terms_.vehicles[type].count) state.routes.push_back({type, {}, 0});
    }
  }

  /// Returns whether every route keeps its windows and capacities.
  bool recreate(State& state) {
    Sequence waiting = std::exchange(state.waiting, {});
    random_.shuffle(waiting);
    const int rule = random_.below(11);
    const int depot = terms_.vehicles[0].start;
    const auto key = [&](int customer) {
      return rule < 8 ? -load_of(customer) : (rule < 10 ? -1 : 1) * terms_.cost(depot, customer);
    };
    if (rule >= 4)
      std::stable_sort(waiting.begin(), waiting.end(),
                       [&](int a, int b) { return key(a) < key(b); });
    for (const int customer : waiting) {
      offer_spare_vehicles(state);
      insertion_.loss = kInfinity;
      const bool in_time = size_of(waiting) < 200 || !effort_.stop.requested();
      for (int index = 0; in_time && index < size_of(state.routes); ++index)
        try_route(state, index, customer, insertion_);
      if (insertion_.loss == kInfinity) {
        state.waiting.push_back(customer);
      } else {
        set_stops(state.routes[insertion_.route], insertion_.stops);
      }
    }
    std::erase_if(state.routes, [](const Route& route) { return route.stops.empty(); });
    state.cost = 0;
    bool breached = false;
    for (const Route& route : state.routes) {
      int here = terms_.vehicles[route.type].start;
      const auto drive = [&](int stop) {
        breached = breached || (stop >= 0 && !terms_.arcs.has(here, stop));
        state.cost += arc(std::exchange(here, stop), stop);
      };
      std::ranges::for_each(route.stops, drive);
      drive(terms_.vehicles[route.type].end);
    }
    return breached || !state.waiting.empty() ||
           (best_ && !terms_.makespan && state.cost >= best_->value) || record(state);
  }

  bool record(const State& state) {
    Found found{terms_.makespan ? 0 : state.cost, {}};
    for (const Route& route : state.routes) {
      const std::int64_t end = tester_.end_of(route.type, route.stops, kInfinity);
      if (end < 0) return false;
      if (terms_.makespan) found.value = std::max(found.value, end);
      found.solution.routes.push_back(route.stops);
      if (terms_.vehicles.size() > 1) found.solution.vehicles.push_back(route.type);
      if (terms_.most_compartments == 1) continue;
      for (int& stop : found.solution.choices.emplace_back(route.stops))
        stop = tester_.compartment_of(stop);
    }
    if (!best_ || found.value < best_->value) best_ = std::move(found);
    return true;
  }

  const FleetTerms& terms_;
  Effort& effort_;
  Random random_;
  RouteTester tester_;
  std::vector<Sequence> nearest_;
  bool load_alone_;  ///< The sum of the deliveries is the only constraint.
  /// The cost of a forbidden arc, which a state may pass through but is never recorded with.
  std::int64_t breach_;
  Sequence scratch_;
  Insertion insertion_;
  std::optional<Found> best_;
};

}  // namespace

std::optional<Solution> ruin_and_recreate(const FleetTerms& terms, Effort effort) {
  return RuinAndRecreate(terms, effort).run();
}

}  // namespace stagewise::detail
