#pragma once

#include "host/problems/job_shop/flat_shop.hpp"
#include "kernels/models/job_shop/maintenance.hpp"

namespace stagewise::detail {

/// The tables of `Maintenance`, for one direction. After a stop some machines have none.
class MaintenanceTables {
 public:
  MaintenanceTables(const FlatShop& shop, const HostContext& host);

  template <class Value>
  Maintenance<Value> view(TableStore& tables) const {
    return {tables.keep_as<Value>(shop_.uptime), tables.keep_as<Value>(shop_.downtime),
            tables.keep(start_), tables.keep_as<Value>(times_), coarse_bits_};
  }

  /// The bound from each machine's table alone.
  std::int64_t root_bound() const { return root_bound_; }
  /// The memory of the tables, with the copies that searches hold.
  std::size_t bytes() const { return kBytesForEntry * times_.size(); }
  std::optional<Weakening> weakening() const;

 private:
  static constexpr std::size_t kBytesForEntry = 16;

  /// The size of a machine's table; zero for a machine that has too many operations.
  std::int64_t entries_for(int machine) const;
  void tabulate(int machine);

  const FlatShop& shop_;
  int coarse_bits_ = 0;
  Sequence start_;
  Numbers times_;
  std::int64_t root_bound_ = 0;
};

}  // namespace stagewise::detail
