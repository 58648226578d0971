#pragma once

#include "host/input/family.hpp"

namespace stagewise::detail::families::job_shop {

std::optional<std::string> taillard_instance(const std::string& name);
std::string random_shop(Generator& generator);

std::string random_flexible_shop(Generator& generator);

}  // namespace stagewise::detail::families::job_shop
