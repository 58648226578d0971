#include "host/problems/job_shop/bound/shaving.hpp"

#include "kernels/models/job_shop/propagation.hpp"

namespace stagewise::detail {
namespace {

/// Ends of windows that are probed at once from the same state. It does not depend on the number of
/// threads, so neither does the result.
constexpr int kBatch = 8;

template <class Value>
class Prober {
 public:
  Prober(const Operations<Value>& shop, std::int64_t limit)
      : shop_(shop),
        limit_(limit),
        nothing_scheduled_(words_for(shop.count)),
        scratch_(propagation_scratch(shop)) {}

  /// Raises cells of `times` (a head, or a tail from `count` on) and propagates. Returns the bound.
  std::int64_t propagate(std::vector<Value>& times,
                         const std::vector<std::pair<int, std::int64_t>>& raises,
                         bool all_machines) {
    Rules rules{shop_,
                {nothing_scheduled_.data(), nullptr, 1},
                times.data(),
                times.data() + shop_.count,
                scratch_.data(),
                limit_,
                true};
    rules.start(all_machines);
    for (const auto& [cell, time] : raises) {
      if (cell < shop_.count) {
        rules.raise_head(cell, time);
      } else {
        rules.raise_tail(cell - shop_.count, time);
      }
    }
    rules.settle();
    const int most = shop_.most_on_machine;
    const bool in_lanes = FitsLanes<Value*> && most <= kMostLanes;
    work += 200 + Work{rules.machine_visits} * most * (most + 4) * (in_lanes ? 3 : 10);
    return rules.bound;
  }

  /// A value that a cell can safely be raised to: gallops from its present one, then bisects.
  std::int64_t probe(const std::vector<Value>& times, int cell) {
    const int opposite = (cell + shop_.count) % (2 * shop_.count);
    const std::int64_t room = limit_ - shop_.duration[cell % shop_.count];
    const auto refuted = [&](std::int64_t most) {
      trial_ = times;
      return propagate(trial_, {{opposite, room - most}}, false) > limit_;
    };
    std::int64_t safe = times[cell];
    std::int64_t allowed = room - times[opposite];
    const std::int64_t grain = 1 + (allowed - safe) / 64;
    for (std::int64_t reach = grain; safe + grain <= allowed; reach *= 4) {
      const std::int64_t tried = safe + std::min(reach, (allowed - safe + 1) / 2) - 1;
      if (refuted(tried)) {
        safe = tried + 1;
      } else {
        allowed = tried;
      }
    }
    return safe;
  }

  Work work = 0;

 private:
  using Rules = Propagation<Value, Label<Value, Word*, Value*>, Value*>;

  const Operations<Value>& shop_;
  std::int64_t limit_;
  std::vector<Word> nothing_scheduled_;
  std::vector<Value> scratch_;
  std::vector<Value> trial_;
};

template <class Value>
Work shave(const FlatShop& shop, std::vector<Value>& times, std::int64_t& bound, std::int64_t limit,
           Work budget, const HostContext& host) {
  TableStore tables;
  const Operations<Value> view = shop.view<Value>(tables);
  std::vector<Prober<Value>> probers(kBatch, Prober<Value>(view, limit));
  const auto work = [&] {
    Work total = 0;
    for (const Prober<Value>& prober : probers) total += prober.work;
    return total;
  };
  bound = std::max(bound, probers[0].propagate(times, {}, true));
  const int cells = size_of(times);
  for (int first = 0, calm = 0;
       calm < cells && bound <= limit && work() < budget && !host.stop.requested();
       first += kBatch) {
    std::vector<std::pair<int, std::int64_t>> raises(kBatch);
    host.threads.run(kBatch, [&](std::size_t member, int) {
      // Members lie far apart, so that one's gain is seldom another's too.
      const int cell =
          (first / kBatch + static_cast<int>(member) * ((cells + kBatch - 1) / kBatch)) % cells;
      raises[member] = {cell, probers[member].probe(times, cell)};
    });
    std::erase_if(raises, [&](const auto& raise) { return raise.second == times[raise.first]; });
    calm = raises.empty() ? calm + kBatch : 0;
    bound = std::max(bound, probers[0].propagate(times, raises, false));
  }
  return work();
}

}  // namespace

TimeWindows::TimeWindows(const FlatShop& shop) : times(shop.work_before) {
  times.insert(times.end(), shop.work_after.begin(), shop.work_after.end());
  for (int machine = 0; machine < shop.machines(); ++machine) {
    std::int64_t work = 0;
    std::int64_t least_head = kInfinity;
    std::int64_t least_tail = kInfinity;
    for (const int operation : shop.operations_on(machine)) {
      work += shop.duration[operation];
      least_head = std::min(least_head, shop.work_before[operation]);
      least_tail = std::min(least_tail, shop.work_after[operation]);
      bound = std::max(
          {bound, least_head + work + least_tail,
           shop.work_before[operation] + shop.duration[operation] + shop.work_after[operation]});
    }
  }
}

Work TimeWindows::narrow(const FlatShop& shop, std::int64_t limit, Work budget,
                         const HostContext& host) {
  const std::int64_t magnitude = 3 * std::max(limit, largest_of(times) + largest_of(shop.duration));
  return with_narrowest_value(std::max<std::int64_t>(magnitude, shop.count()),
                              [&]<class Value>(Value) {
                                std::vector<Value> narrowed(times.begin(), times.end());
                                const Work work = shave(shop, narrowed, bound, limit, budget, host);
                                times.assign(narrowed.begin(), narrowed.end());
                                return work;
                              });
}

}  // namespace stagewise::detail
