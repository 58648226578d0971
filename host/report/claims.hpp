// Solutions as users bring them: our JSON results, TSPLIB tours, CVRPLIB solutions and plain lists.
#pragma once

#include <functional>

#include "host/input/text/text.hpp"

namespace stagewise::detail {

/// What a file says about one instance.
struct Claim {
  std::string instance;  ///< Each of the five texts is empty if the file does not say.
  std::string problem;
  std::string objective;
  std::string status;
  std::string rounding;
  std::optional<Decimal> value;
  std::optional<Decimal> bound;

  /// The solution, if there is one, then any further optima. Their times need the problem's unit.
  std::vector<std::function<Solution(const Problem&)>> solutions;

  /// A result without a `version` is of a release that may have read its input in another way.
  bool is_early = false;
  /// An early result's solution without its derived times, which may still serve as a start.
  std::function<Solution(const Problem&)> start{};
};

std::vector<Claim> parse_claims(const std::string& path, std::string bytes);
std::vector<Claim> read_claims(const std::string& path);

/// The only claim's solution, or that of the claim about this instance. Throws `InputError` if
/// there is none or it is not feasible.
Solution initial_solution(const Problem& problem, const std::vector<Claim>& claims);

/// Recomputes the claim's solutions and compares every figure in it. Returns the value, in the
/// user's units, or nothing if there is no solution. Throws `InvalidSolution` with the first fault.
std::string verify_claim(const Problem& problem, const Claim& claim);

}  // namespace stagewise::detail
