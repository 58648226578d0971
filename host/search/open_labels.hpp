// The unfinished part of a search, as moves alone. It does not depend on the engine or on how
// labels are laid out, so it is what threads and ranks hand each other and what a checkpoint
// stores.
#pragma once

#include "host/search/formulation.hpp"

namespace stagewise::detail {

struct OpenLabels {
  /// The labels of one depth: first the ancestors of deeper ones, then those still to be expanded.
  struct Level {
    std::vector<Link> links;
    std::size_t first_open = 0;

    static void fields(auto& self, auto& archive) { archive(self.links, self.first_open); }
  };

  std::vector<Level> levels;  ///< Level zero is the root.
  bool whole = false;         ///< The last level is an entire stage, and the only open one.

  static OpenLabels root() { return {{Level{{0}, 0}}, true}; }

  /// Whether every link leads to a label of the level before.
  bool is_consistent() const;

  static void fields(auto& self, auto& archive) { archive(self.levels, self.whole); }
};

/// Some labels of a stage, by position.
struct OpenRange {
  const Stage* stage;
  std::size_t begin;
  std::size_t end;
};

/// The labels of the ranges, one range for each depth, with their ancestors.
OpenLabels extract_open_labels(const std::vector<OpenRange>& ranges);

/// The labels that these moves lead to. Those of one depth keep their order.
OpenLabels open_labels_of(const std::vector<Sequence>& paths);

/// The rows of a level, rebuilt by making its moves on the rows of the level before.
Rows replay_level(const Formulation& formulation, const OpenLabels::Level& level, int depth,
                  const Rows& parents, MemoryBudget& memory);

}  // namespace stagewise::detail
