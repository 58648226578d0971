// Following links from a stage back to the root.
#pragma once

#include <span>

#include "host/engine/engine.hpp"

namespace stagewise::detail {

/// The positions in the stage before that some links lead to.
class Parents {
 public:
  explicit Parents(std::span<const Link> links);

  std::size_t count() const { return before_.back(); }

  /// Writes their own links, `count()` of them in their order.
  void copy_links(const Stage& stage, Link* target) const;

  /// Numbers the links' parents from zero, keeping their order.
  void renumber(std::span<Link> links) const;

 private:
  std::vector<Word> used_;
  std::vector<std::size_t> before_;  ///< For each word of `used_`, and its end.
};

/// Takes finished stages from the root on, and leaves of each only the links of the last one's
/// ancestors. The last keeps its positions. If memory runs out, the links are still consistent.
void prune_history(const std::vector<std::unique_ptr<Stage>*>& stages, MemoryBudget& memory);

}  // namespace stagewise::detail
