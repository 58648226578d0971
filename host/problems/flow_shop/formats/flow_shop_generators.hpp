#pragma once

#include "host/input/family.hpp"

namespace stagewise::detail::families::flow_shop {

std::optional<std::string> taillard_instance(const std::string& name);
std::string random_shop(Generator& generator, bool correlated, bool trend);

enum class Correlation : std::uint8_t { kByJob, kByMachine };
std::string structured_shop(Generator& generator, Correlation correlation);

std::string shop_with_setups(Generator& generator);

}  // namespace stagewise::detail::families::flow_shop
