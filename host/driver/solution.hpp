#pragma once

#include "host/support/lists.hpp"

namespace stagewise::detail {

/// A solution of any problem, which fills the fields that it needs. Items count from zero.
struct Solution {
  Sequence sequence{};
  Sequence columns{};              ///< Array clustering; `sequence` orders the rows.
  std::vector<Sequence> routes{};  ///< Customers, without the depots; or each machine's jobs.
  Sequence vehicles{};             ///< For each route, if the fleet is mixed.
  /// Where there is a choice: the compartment for each route and customer, or the machine for each
  /// job and operation.
  std::vector<Sequence> choices{};
  std::vector<Numbers> starts{};        ///< For each job, each operation's start.
  std::vector<Numbers> maintenances{};  ///< For each machine, each maintenance's start.

  bool operator==(const Solution&) const = default;

  static void fields(auto& self, auto& archive) {
    archive(self.sequence, self.columns, self.routes, self.vehicles, self.choices, self.starts,
            self.maintenances);
  }
};

/// Values are always minimised; a problem that maximises negates them.
struct Found {
  std::int64_t value = 0;
  Solution solution;

  static void fields(auto& self, auto& archive) { archive(self.value, self.solution); }
};

}  // namespace stagewise::detail
