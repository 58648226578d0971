#pragma once

#include "host/support/lists.hpp"

namespace stagewise::detail {

/// A solution of any problem, which fills the fields that it needs. Items count from zero.
struct Solution {
  Sequence sequence{};
  Sequence columns{};  ///< Array clustering; `sequence` orders the rows.
  /// Customers, with a negative number where a vehicle reloads; or each machine's jobs.
  std::vector<Sequence> routes{};
  Sequence vehicles{};  ///< For each route, if the fleet is mixed.
  /// Where there is a choice: the compartment for each route and customer, or the machine for each
  /// job and operation.
  std::vector<Sequence> choices{};
  std::vector<Numbers> starts{};  ///< For each job, each operation's start.
  /// For each machine, each maintenance's start. For each route whose pauses a user has chosen,
  /// three numbers for each: the stops before it, its start and its end.
  std::vector<Numbers> maintenances{};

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
