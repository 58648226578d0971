// The job shop's readers and generators.
#pragma once

#include "host/input/family.hpp"

namespace stagewise::detail::families::job_shop {

Instance read_json(JsonForm& form);

bool is_or_library(const Text& text);
Instances read_or_library_shops(const Text& text);
bool is_taillard(const Text& text);
Instances read_taillard_shops(const Text& text);
/// The .fjs format lists each job's operations, and each operation's pairs of machine and duration.
bool is_flexible(const Text& text);
Instances read_flexible_shop(const Text& text);
Instances read_operation_pairs(const Text& text);
Instances read_time_and_machine_matrices(const Text& text);

/// A table with a row for each operation, or for each job.
bool has_operations(const Sheet& sheet);
Instance read_table(Sheet& sheet);

std::optional<std::string> taillard_instance(const std::string& name);
std::string random_shop(Generator& generator);
std::string random_flexible_shop(Generator& generator);

}  // namespace stagewise::detail::families::job_shop
