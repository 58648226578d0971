#pragma once

#include "host/portfolio/searchable.hpp"

namespace stagewise::detail {

/// Groups of a sequence's items, such that no sequence gets worse by being sorted by group.
class GroupsInTurn {
 public:
  explicit GroupsInTurn(const std::vector<Sequence>& groups);

  /// The items of each part. Small groups are merged, as a solve has a cost of its own.
  const std::vector<Sequence>& parts() const { return parts_; }

  /// `make` gives the problem of one part, which numbers its items from zero. Returns nothing if
  /// there is only one part.
  std::optional<Parts> shortcut(
      const std::function<std::unique_ptr<Searchable>(const Sequence&)>& make) const;

 private:
  struct Place {
    int group;
    int part;
    int index;
  };

  std::vector<Sequence> parts_;
  std::vector<Place> places_;
};

}  // namespace stagewise::detail
