#pragma once

#include "host/families/family.hpp"

namespace stagewise::detail::families::flow_shop {

std::optional<std::string> taillard_instance(const std::string& name);
std::string random_shop(Generator& generator, bool correlated, bool trend);

}  // namespace stagewise::detail::families::flow_shop
