#pragma once

#include <cstdint>
#include <vector>

#include "host/driver/formulation.hpp"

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

struct Tally {
  std::vector<StageCounts> stages;  ///< By the depth of the parents.
  Work work = 0;
  /// The part of it that a device did beyond what the host's threads do in the same time. It is not
  /// among the `fields`.
  Work saved = 0;

  /// The time taken, as the work that the host's threads do in it.
  Work effort() const { return work - saved; }

  void add(std::size_t depth, const StageCounts& counts) {
    if (stages.size() <= depth) stages.resize(depth + 1);
    stages[depth].add(counts);
  }

  void add(const Tally& other) {
    for (std::size_t depth = 0; depth < other.stages.size(); ++depth)
      add(depth, other.stages[depth]);
    work += other.work;
    saved += other.saved;
  }

  StageCounts total() const {
    StageCounts total;
    for (const StageCounts& counts : stages) total.add(counts);
    return total;
  }

  static void fields(auto& self, auto& archive) { archive(self.stages, self.work); }
};

/// The solutions that a search has met.
struct Harvest {
  std::int64_t limit = kInfinity;  ///< Falls as the list fills, unless every solution is counted.
  std::size_t keep = 1;
  bool count_all = false;
  std::uint64_t count = 0;
  std::vector<Found> best;  ///< By rising value; the earlier find first among equals.

  bool has_place_for(std::int64_t value) const {
    return value <= limit && (best.size() < keep || (keep > 0 && value < best.back().value));
  }

  void add(Found found) {
    if (!has_place_for(found.value)) return;
    const auto place = std::upper_bound(
        best.begin(), best.end(), found.value,
        [](std::int64_t value, const Found& other) { return value < other.value; });
    best.insert(place, std::move(found));
    if (best.size() > keep) best.pop_back();
    if (best.size() == keep && !count_all) limit = best.back().value - 1;
  }
};

}  // namespace stagewise::detail
