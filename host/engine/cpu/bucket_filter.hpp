// Sort, unique and the segmented Pareto filter for one cache-sized bucket of children.
#pragma once

#include <vector>

#include "host/engine/cpu/pareto_front.hpp"
#include "host/engine/cpu/ranked_unique.hpp"
#include "host/engine/rows.hpp"

namespace stagewise::detail {

/// One thread's working memory. Rows are not moved: the steps reorder and thin `rows`.
class BucketFilter {
 public:
  std::vector<Word*> rows;
  FrontMemory front;

  /// Has the effect of `sort` and `filter`. The sort words differ in their lowest `bits` alone.
  void reduce(const Layout& layout, int bits, int comparisons);

  /// Orders by sort word, then resources (one or two in turn, more by their sum), then link.
  void sort(const Layout& layout);

  /// Drops each sorted label that an earlier one with its key dominates or equals. With three or
  /// more resources a label meets at most `comparisons` survivors, or all if that is zero.
  void filter(const Layout& layout, int comparisons);

 private:
  struct Order {
    Word word;
    std::int64_t rank;
  };

  template <class Value>
  void sort_as(const Layout& layout);
  template <class Value>
  void filter_as(const Layout& layout, int comparisons);

  RankedUnique ranked_;
  std::vector<Order> orders_;
  std::vector<Word> entries_;
  std::vector<Word*> sorted_;
};

}  // namespace stagewise::detail
