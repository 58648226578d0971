// Cuts time into slots, so that a table over it has a size that does not depend on the unit.
//
// A job that is shorter than a slot is padded to one. A moment between two jobs is in the slot that
// holds it plus the padding before it, so every job ends in a later slot than it starts in. The
// moment's fraction is how far it lies past the start of its slot.
//
// Rounding each job down would lose up to a slot for it and for every job after it. Instead each
// moment is charged `slope × fraction` by the job that ends then, and refunded as much by the job
// that starts then. That changes no schedule's cost, whatever the slopes. Where they are about what
// a delay costs the later jobs, a job's cost hardly depends on the fractions, and little is lost by
// taking the least.
#pragma once

#include "host/problems/machines/shop_data.hpp"

namespace stagewise::detail {

struct TimeGrid {
  /// The finest grid with at most this many states, if any.
  static std::optional<TimeGrid> within(const ShopTerms& terms, std::int64_t most_states);

  /// Whether a slot holds several moments at which a job can end.
  bool is_rounded() const { return most_fraction > 0; }
  /// Whether each time is its own slot.
  bool is_plain() const { return slot_length == 1 && all_padding == 0; }
  int slot_of(std::int64_t padded_time) const {
    return static_cast<int>(padded_time / slot_length);
  }

  /// Sets the slopes to what a delay costs in this sequence.
  void follow(const ShopTerms& terms, const Sequence& sequence);

  /// The least that a job costs, with its charge and refund, if it runs between these slots and
  /// ends from `earliest` to `latest`. Nothing if it cannot.
  std::optional<std::int64_t> cost(const ShopTerms& terms, int job, int start, int end,
                                   std::int64_t earliest, std::int64_t latest) const;

  std::int64_t slot_length = 1;
  std::int64_t most_fraction = 0;  ///< The least fraction is minus `all_padding`.
  Numbers padding;
  std::int64_t all_padding = 0;
  int last_slot = 0;
  std::int64_t states = 0;  ///< The most triples of a job, its first slot and its last.
  Numbers slope;            ///< For each slot; never negative.
};

/// A sequence's jobs, by number: when each ends, and what the later ones lose for each unit of time
/// that it takes longer.
struct Delays {
  Delays(const ShopTerms& terms, const Sequence& sequence);

  Numbers end;
  Numbers later_slope;
  Numbers own_slope;
};

}  // namespace stagewise::detail
