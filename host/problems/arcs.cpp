#include "host/problems/arcs.hpp"

#include <fmt/format.h>

#include "host/problems/problem.hpp"
#include "host/support/errors.hpp"

namespace stagewise::detail {

void Arcs::require(int from, int to, const char* noun) const {
  if (has(from, to)) return;
  throw InvalidSolution(
      fmt::format("the arc from {0} {1} to {0} {2} is forbidden", noun, from + 1, to + 1));
}

std::string Arcs::why_no_cycle(const std::vector<std::string>& names) const {
  if (all()) return {};
  for (const bool outward : {true, false}) {
    Sequence reached{0};
    Sequence left = identity(allowed.rows);
    left.erase(left.begin());
    for (std::size_t next = 0; next < reached.size(); ++next) {
      std::erase_if(left, [&, here = reached[next]](int node) {
        const bool joined = outward ? has(here, node) : has(node, here);
        if (joined) reached.push_back(node);
        return joined;
      });
    }
    if (left.empty()) continue;
    return fmt::format("no way leads from {} to {}", name_or_number(names, outward ? 0 : left[0]),
                       name_or_number(names, outward ? left[0] : 0));
  }
  return {};
}

}  // namespace stagewise::detail
