#include "host/problems/problem.hpp"

#include <fmt/format.h>

#include "host/support/errors.hpp"

namespace stagewise::detail {

void require_permutation(const Sequence& items, int count, const std::string& noun) {
  std::vector<bool> seen(count);
  for (const int item : items) {
    if (item < 0 || item >= count)
      throw InvalidSolution(fmt::format("there is no {} {}", noun, item + 1));
    if (seen[item]) throw InvalidSolution(fmt::format("{} {} appears twice", noun, item + 1));
    seen[item] = true;
  }
  for (int item = 0; item < count; ++item) {
    if (!seen[item]) throw InvalidSolution(fmt::format("{} {} is missing", noun, item + 1));
  }
}

void require_representable(long double magnitude, const std::string& what) {
  if (magnitude <= static_cast<long double>(kLargestValue)) return;
  throw InputError(fmt::format(
      "the numbers are too large: {} could reach {:.3g} once decimals are scaled away, which would "
      "overflow 64-bit arithmetic (the limit is 2^58); use coarser units or fewer decimals",
      what, static_cast<double>(magnitude)));
}

bool fits_beside_search(std::size_t bytes, std::size_t memory) {
  constexpr std::size_t kAlwaysFits = 4 << 20;
  return bytes <= std::max(kAlwaysFits, memory / 2);
}

bool add_tables(Plan& plan, std::size_t bytes, const Request& request) {
  if (!plan.obstacle.empty()) return false;
  if (fits_beside_search(bytes, request.host.memory.limit())) {
    plan.bytes += bytes;
    return true;
  }
  plan.obstacle = fmt::format(
      "the exact search needs a memory limit of at least {} MiB for its tables, so this is the "
      "heuristic's solution with the root bound",
      (2 * bytes >> 20) + 1);
  return false;
}

std::string too_many_to_search(int items, const std::string& noun) {
  if (items <= kMaxItems) return {};
  return fmt::format(
      "{} {} are more than the {} that the exact search handles, so this is the heuristic's "
      "solution with the root bound",
      items, noun, kMaxItems);
}

}  // namespace stagewise::detail
