// The flow shop's readers and generators. The job shop's readers take the files that list each
// job's route.
#pragma once

#include "host/input/family.hpp"

namespace stagewise::detail::families::flow_shop {

Instance read_json(JsonForm& form);
bool is_taillard(const Text& text);
Instances read_taillard_shops(const Text& text);
bool has_shop_blocks(const Text& text);
Instances read_shop_blocks(const Text& text);
/// Pairs of machine and duration, and a `Reldue` section.
bool has_reldue(const Text& text);
Instances read_reldue(const Text& text);
/// Ruiz's files: the same pairs, and an `SSD` section with each machine's changeovers.
bool has_ssd(const Text& text);
Instances read_ssd(const Text& text);
Instances read_time_matrix(const Text& text);
Instances read_setup_matrices(const Text& text);

/// A table with a column for each machine. Every table that fits no other problem comes here, so
/// this asks unless the headings show machines.
Instance read_table(Sheet& sheet);

std::optional<std::string> taillard_instance(const std::string& name);
std::vector<RandomKind> random_kinds();

}  // namespace stagewise::detail::families::flow_shop
