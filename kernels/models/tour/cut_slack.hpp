// The slack that a partial tour is certain to leave in the cuts (tour_cut.hpp), 64 sets at a time.
//
// Each set has a lane, and a comb's lanes lie in one word. A boundary is crossed an even number of
// times, so a set's third, fifth... crossing costs two. A comb's slack is F - 1, where F counts two
// for each such crossing of a tooth, and one for each crossing of the handle, less one for each
// tooth that has had either a third crossing or a handle crossing inside it: its allowance, which
// every tooth uses in the end. F never falls and the slack is even, so each second step of F costs
// two.
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

struct LaneState {
  Word crossed = 0;
  Word odd = 0;
  /// A tooth has used its allowance, which a subtour's set never has. For a handle, F is odd.
  Word used = 0;
};

/// A cut as one word's lanes see it.
struct LaneCut {
  std::int64_t price;  ///< Of two units of slack.
  Word handle;         ///< One bit, or none for a subtour.
  Word teeth;
};

/// The cuts in one word at one stage.
struct BitLanes {
  const std::uint16_t* cut_of;
  const LaneCut* cuts;
  Word handles;

  /// Records an edge that crosses these sets and lies within those teeth. Returns the price of the
  /// slack that it makes certain.
  STAGEWISE_HD std::int64_t cross(LaneState& state, Word sets, Word within) const {
    std::int64_t price = loosen(state, sets & state.crossed & ~state.odd);
    for (Word rest = sets & handles; rest != 0; rest &= rest - 1) {
      const LaneCut& cut = cuts[cut_of[lowest_bit(rest)]];
      const Word allowance = within & cut.teeth & ~state.used;
      state.used |= allowance;
      if (allowance == 0) price += count_one(state, cut);
    }
    state.crossed |= sets;
    state.odd ^= sets;
    return price;
  }

  /// The price of the slack if each of these sets, crossed evenly so far, is crossed twice more.
  STAGEWISE_HD std::int64_t cross_twice(LaneState state, Word sets) const {
    std::int64_t price = loosen(state, sets & state.crossed);
    for (Word rest = sets & handles & state.crossed; rest != 0; rest &= rest - 1) {
      const LaneCut& cut = cuts[cut_of[lowest_bit(rest)]];
      const Word allowances = cut.teeth & ~state.used;
      if (allowances == 0) {
        price += cut.price;
      } else if ((allowances & (allowances - 1)) == 0) {
        price += count_one(state, cut);
      }
    }
    return price;
  }

 private:
  STAGEWISE_HD static std::int64_t count_one(LaneState& state, const LaneCut& cut) {
    state.used ^= cut.handle;
    return (state.used & cut.handle) == 0 ? cut.price : 0;
  }

  STAGEWISE_HD std::int64_t loosen(LaneState& state, Word sets) const {
    std::int64_t price = 0;
    for (Word rest = sets & ~handles; rest != 0; rest &= rest - 1) {
      const LaneCut& cut = cuts[cut_of[lowest_bit(rest)]];
      const Word lane = rest & -rest;
      price += (state.used & lane) != 0 ? cut.price : count_one(state, cut);
      state.used |= lane;
    }
    return price;
  }
};

}  // namespace stagewise::detail
