// Pricing for column generation over vehicle routes. Part of the public API.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "stagewise/options.hpp"

namespace stagewise {

namespace detail {
struct Instance;
}

class ProblemInstance;

struct PricedRoute {
  std::vector<int> customers;  ///< Numbered from 1, without the depots.
  int vehicle = 1;             ///< The vehicle's type, numbered from 1.
  double cost = 0;
  double reduced_cost = 0;  ///< The cost less the customers' duals.
};

struct Pricing {
  std::vector<PricedRoute> routes;  ///< With negative reduced cost, the most negative first.
  /// No better route was missed. False after a beam that dropped labels, a time limit or an
  /// interrupt.
  bool exact = false;
};

class RoutePricer {
 public:
  /// Reads a vehicle routing file in any format that `stagewise solve` takes. Bad input throws
  /// `std::invalid_argument`.
  explicit RoutePricer(const std::string& path);
  /// From stagewise/solve.hpp. It must be one of vehicle routing.
  explicit RoutePricer(const ProblemInstance& instance);

  int customers() const;

  /// The `count` elementary routes of most negative reduced cost under all of the instance's
  /// constraints. `duals` has one for each customer; they count to six decimals. `Options::beam`
  /// makes it a heuristic.
  Pricing price(const std::vector<double>& duals, std::size_t count = 1,
                const Options& options = {}) const;

 private:
  std::shared_ptr<const detail::Instance> instance_;
};

}  // namespace stagewise
