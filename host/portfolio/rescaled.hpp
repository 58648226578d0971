#pragma once

#include "host/portfolio/searchable.hpp"
#include "host/support/errors.hpp"

namespace stagewise::detail {

/// A variant of a problem may need more room for its numbers than the problem. Then there is none.
template <class Make>
auto unless_too_large(Make&& make) -> decltype(make()) {
  try {
    return make();
  } catch (const InputError&) {
    return std::nullopt;
  }
}

/// The problem as its `Rescaling` has it, or null if it has none. Values are in the coarser unit,
/// so the search is that of the smaller numbers. Solutions, their checker and the identity are
/// still those of `given`, which must outlive it.
std::unique_ptr<Searchable> rescaled(const Searchable& given);

}  // namespace stagewise::detail
