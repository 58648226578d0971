// Whether the work that has a choice of machines can fit on them.
#pragma once

#include "kernels/models/job_shop/mode_windows.hpp"

namespace stagewise::detail {

template <class Value, class Values, class Cells>
struct MachineLoads {
  const ModeWindows<Value, Values>& windows;
  Cells scratch;  ///< Two values for each machine.

  /// Calls `drop(mode)` for modes that would overload the machines.
  template <class Drop>
  STAGEWISE_HD bool fit(Drop&& drop) const {
    for (int pool = 0; pool < static_cast<int>(windows.shop.pool_size.size); ++pool) {
      if (!fits_pool(pool)) return false;
    }
    return windows.shop.load_weight.size == 0 || fits_weighted(drop);
  }

  /// A machine works between the least head and the least tail of its modes.
  STAGEWISE_HD std::int64_t capacity(int machine) const {
    const WindowShop<Value>& shop = windows.shop;
    std::int64_t head = shop.horizon;
    std::int64_t tail = shop.horizon;
    for (int mode = shop.machine_start[machine]; mode < shop.machine_start[machine + 1]; ++mode) {
      if (!windows.is_possible(mode)) continue;
      head = std::min<std::int64_t>(head, windows.head(0, mode) - shop.least_setup[mode]);
      tail = std::min<std::int64_t>(tail, windows.tail(0, mode));
    }
    return std::max<std::int64_t>(0, shop.horizon - head - tail);
  }

 private:
  /// No machine's work passes its capacity, so no weighted sum of them does.
  template <class Drop>
  STAGEWISE_HD bool fits_weighted(Drop&& drop) const {
    const WindowShop<Value>& shop = windows.shop;
    const auto load = [&](int mode) {
      return std::int64_t{shop.load_weight[shop.machine[mode]]} *
             (shop.duration[mode] + shop.least_setup[mode]);
    };
    std::int64_t spare = 0;
    for (int machine = 0; machine < shop.machines; ++machine)
      spare += shop.load_weight[machine] * capacity(machine);
    for (int operation = 0; operation < shop.operations; ++operation)
      spare -= windows.least(operation, load);
    for (int operation = 0; operation < shop.operations && spare >= 0; ++operation) {
      if (!windows.is_open(operation)) continue;
      const std::int64_t most = windows.least(operation, load) + spare;
      shop.for_each_mode(operation, [&](int mode) {
        if (windows.is_possible(mode) && load(mode) > most) drop(mode);
      });
    }
    return spare >= 0;
  }

  /// Each machine that a pool uses has a first and a last operation of its own. So k machines offer
  /// k horizons, less the k least heads and the k least tails.
  STAGEWISE_HD bool fits_pool(int pool) const {
    const WindowShop<Value>& shop = windows.shop;
    const int size = shop.pool_size[pool];
    for (int cell = 0; cell < 2 * size; ++cell) scratch[cell] = shop.horizon;
    std::int64_t work = 0;
    for (int index = shop.pool_start[pool]; index < shop.pool_start[pool + 1]; ++index) {
      const int operation = shop.pool_operations[index];
      work += windows.least(operation,
                            [&](int mode) { return shop.duration[mode] + shop.least_setup[mode]; });
      for (int side = 0; side < 2; ++side) {
        auto time = static_cast<Value>(windows.least(operation, [&](int mode) {
          return windows.head(side, mode) - (side == 0 ? shop.least_setup[mode] : 0);
        }));
        for (int cell = side * size; cell < (side + 1) * size; ++cell) {
          const Value kept = std::min<Value>(time, scratch[cell]);
          time = std::max<Value>(time, scratch[cell]);
          scratch[cell] = kept;
        }
      }
    }
    for (int rank = 0; rank < size; ++rank)
      work -= std::max<std::int64_t>(
          0, std::int64_t{shop.horizon} - scratch[rank] - scratch[size + rank]);
    return work <= 0;
  }
};

}  // namespace stagewise::detail
