// Plans the search of `InsertedMakespan`. Short dives on the host count each job's failures, which
// a search then takes as a table, so that its choices do not depend on its threads.
#pragma once

#include "host/problems/machines/shop_data.hpp"
#include "kernels/models/flow_shop/inserted_makespan.hpp"

namespace stagewise::detail {

class Insertion {
 public:
  /// Whether the shop is so small that a label does not cost too much.
  static bool fits(const ShopTerms& terms);

  /// `ends` are the least times before and after each machine.
  Insertion(const ShopTerms& terms, Numbers ends);

  /// Dives for its share of the request's budget, and adds the formulation unless they refute the
  /// limit.
  void extend(Plan& plan, const Precedences& order, const Request& request);

 private:
  template <class Value>
  InsertedMakespan<Value> model(const Precedences& order, TableStore& tables) const;
  Work label_cost() const;
  /// Whether the dive has shown that no sequence is within the limit.
  bool dive(const Precedences& order, std::int64_t limit, Work work, const Stop& stop);

  const ShopTerms& terms_;
  Numbers ends_;
  Matrix arrival_;
  Sequence set_start_{0};
  Sequence set_machines_;
  Numbers shortest_;
  Sequence failures_;
  Work spent_ = 0;
};

}  // namespace stagewise::detail
