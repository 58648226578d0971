#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "host/search/work.hpp"

namespace stagewise::detail {

/// What happened on the way to one stage, over all its slices and searches.
struct StageCounts {
  std::uint64_t expanded = 0;
  std::uint64_t generated = 0;
  std::uint64_t dominated = 0;
  std::uint64_t kept = 0;  ///< The rest were pruned by the costly bound or the beam.

  void add(const StageCounts& other) {
    expanded += other.expanded;
    generated += other.generated;
    dominated += other.dominated;
    kept += other.kept;
  }

  bool operator==(const StageCounts&) const = default;

  static void fields(auto& self, auto& archive) {
    archive(self.expanded, self.generated, self.dominated, self.kept);
  }
};

struct SearchStatistics {
  std::vector<StageCounts> stages{};  ///< By the depth of the parents.
  Work work = 0;
  Work device_work = 0;  ///< The part of the work that a device did. It is not among the `fields`.

  void add(std::size_t depth, const StageCounts& counts) {
    if (stages.size() <= depth) stages.resize(depth + 1);
    stages[depth].add(counts);
  }

  void add(const SearchStatistics& other) {
    for (std::size_t depth = 0; depth < other.stages.size(); ++depth)
      add(depth, other.stages[depth]);
    work += other.work;
    device_work += other.device_work;
  }

  /// Raises each count to the other's, where that is higher. Returns what that added.
  SearchStatistics raise_to(const SearchStatistics& other) {
    const auto above = [](auto theirs, auto own) { return std::max(theirs, own) - own; };
    SearchStatistics more{.work = above(other.work, work),
                          .device_work = above(other.device_work, device_work)};
    for (std::size_t depth = 0; depth < other.stages.size(); ++depth) {
      const StageCounts own = depth < stages.size() ? stages[depth] : StageCounts{};
      const StageCounts& theirs = other.stages[depth];
      more.add(depth, {above(theirs.expanded, own.expanded), above(theirs.generated, own.generated),
                       above(theirs.dominated, own.dominated), above(theirs.kept, own.kept)});
    }
    add(more);
    return more;
  }

  StageCounts total() const {
    StageCounts total;
    for (const StageCounts& counts : stages) total.add(counts);
    return total;
  }

  static void fields(auto& self, auto& archive) { archive(self.stages, self.work); }
};

}  // namespace stagewise::detail
