// The files of Taillard, the OR-Library, JSPLIB and Vallada, Ruiz and Framinan that list each job's
// route. Some of them hold flow shops.
#pragma once

#include "host/input/family.hpp"

namespace stagewise::detail::families::job_shop {

bool is_or_library(const Text& text);
Instances read_or_library_shops(const Text& text);
bool is_taillard(const Text& text);
Instances read_taillard_shops(const Text& text);
/// For each job its operations, and for each of those its pairs of machine and duration.
bool is_flexible(const Text& text);
Instances read_flexible_shop(const Text& text);

Instances read_operation_pairs(const Text& text);
Instances read_time_and_machine_matrices(const Text& text);

}  // namespace stagewise::detail::families::job_shop
