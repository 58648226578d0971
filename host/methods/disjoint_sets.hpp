#pragma once

#include "host/support/lists.hpp"

namespace stagewise::detail {

class DisjointSets {
 public:
  explicit DisjointSets(int count) : parent_(identity(count)) {}

  int find(int item) {
    while (parent_[item] != item) item = parent_[item] = parent_[parent_[item]];
    return item;
  }

  /// Returns whether they were apart. The first one's set keeps its name.
  bool unite(int one, int other) {
    one = find(one);
    other = find(other);
    parent_[other] = one;
    return one != other;
  }

 private:
  Sequence parent_;
};

}  // namespace stagewise::detail
