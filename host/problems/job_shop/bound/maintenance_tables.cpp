#include "host/problems/job_shop/bound/maintenance_tables.hpp"

namespace stagewise::detail {
namespace {

constexpr int kMostTabulatedOperations = 16;
constexpr std::int64_t kMostTableEntries = 4'000'000;
/// A table with fewer amounts of uptime says little, so some machines rather go without.
constexpr std::int64_t kFewestAmounts = 64;

}  // namespace

MaintenanceTables::MaintenanceTables(const FlatShop& shop, const HostContext& host)
    : shop_(shop), start_(shop.uptime.size(), -1) {
  const int machines = size_of(shop.uptime);
  const std::int64_t most = std::min(
      kMostTableEntries, static_cast<std::int64_t>(host.memory.limit() / 4 / kBytesForEntry));
  std::int64_t entries = 0;
  for (;; ++coarse_bits_) {
    entries = 0;
    for (int machine = 0; machine < machines; ++machine)
      entries += std::min(entries_for(machine), most + 1);
    if (entries <= most || largest_of(shop.uptime) >> coarse_bits_ < 2 * kFewestAmounts) break;
  }
  times_.reserve(std::min(entries, most));
  for (int machine = 0; machine < machines && !host.stop.requested(); ++machine) {
    if (entries_for(machine) > 0 && entries_for(machine) <= most - size_of(times_))
      tabulate(machine);
  }

  const Maintenance<std::int64_t> whole{{shop.uptime.data(), shop.uptime.size()},
                                        {shop.downtime.data(), shop.downtime.size()},
                                        {start_.data(), start_.size()},
                                        {times_.data(), times_.size()},
                                        coarse_bits_};
  for (int machine = 0; machine < machines; ++machine) {
    const Word all = low_bits(size_of(shop.operations_on(machine)));
    root_bound_ = std::max(root_bound_, whole.time_for(machine, all, shop.work_on(machine), 0, 0));
  }
}

std::optional<Weakening> MaintenanceTables::weakening() const {
  if (std::ranges::count(start_, -1) > 0)
    return Weakening{"maintenance-table", Weakening::kReplaced};
  if (coarse_bits_ > 0) return Weakening{"maintenance-table", Weakening::kRounded};
  return std::nullopt;
}

std::int64_t MaintenanceTables::entries_for(int machine) const {
  const int count = size_of(shop_.operations_on(machine));
  if (count > kMostTabulatedOperations) return 0;
  return std::min((shop_.uptime[machine] >> coarse_bits_) + 1, kMostTableEntries + 1) << count;
}

// Some operation of the set is first. It fits the uptime, or a maintenance comes before it. Work
// that fits still does when each duration and the uptime are rounded down.
void MaintenanceTables::tabulate(int machine) {
  const std::span operations = shop_.operations_on(machine);
  const std::int64_t width = (shop_.uptime[machine] >> coarse_bits_) + 1;
  start_[machine] = size_of(times_);
  times_.resize(times_.size() + entries_for(machine), kInfinity);
  std::int64_t* const table = times_.data() + start_[machine];
  std::fill_n(table, width, 0);
  for (Word set = 1; set < Word{1} << operations.size(); ++set) {
    std::int64_t* const row = table + set * width;
    for (Word rest = set; rest != 0; rest &= rest - 1) {
      const int operation = operations[lowest_bit(rest)];
      const std::int64_t duration = shop_.duration[operation];
      const std::int64_t wear = duration >> coarse_bits_;
      const std::int64_t* const next = table + (set ^ Word{1} << lowest_bit(rest)) * width;
      for (std::int64_t used = 0; used + wear < width; ++used)
        row[used] = std::min(row[used],
                             duration + std::max(shop_.work_after[operation], next[used + wear]));
    }
    for (std::int64_t used = 1; used < width; ++used)
      row[used] = std::min(row[used], row[0] + shop_.downtime[machine]);
  }
}

}  // namespace stagewise::detail
