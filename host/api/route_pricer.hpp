#pragma once

#include "host/problems/instance.hpp"
#include "stagewise/pricing.hpp"

namespace stagewise::detail {

/// Pricing in the user's units. Throws `InputError` unless the instance is one of vehicle routing.
Pricing price_instance(const Instance& instance, const std::vector<double>& duals,
                       std::size_t count, const Options& options);

}  // namespace stagewise::detail
