// Other shops whose optima say something of a given one's.
#pragma once

#include "host/problems/machines/shop_data.hpp"

namespace stagewise::detail {

struct ShopVariant {
  ShopData data;
  Units values;  ///< Turns a value in the variant into one in the given shop, or a bound on it.
};

/// The shop with time counted from its first release, and with times and weights in the largest
/// unit that divides them. Nothing if that gains little.
std::optional<ShopVariant> in_own_units(const ShopData& data);

/// The shop without its precedences and deadlines, or else without release dates and tails that are
/// small beside its work. Nothing if it has none of those.
std::optional<ShopVariant> without_side_constraints(const ShopData& data);

/// One machine alone. A job's work before it delays its release, and that after it is a tail.
ShopVariant one_machine_of(const ShopData& data, int machine);

/// For summed costs: groups of jobs, by release date, each of which is over before the next is
/// released, in whatever order it runs.
std::vector<Sequence> independent_groups(const ShopData& data);

/// The shop with only the listed jobs. It must have no precedences, setups or curves.
ShopData only_jobs(const ShopData& data, const Sequence& jobs);

}  // namespace stagewise::detail
