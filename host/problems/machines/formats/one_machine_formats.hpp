// One machine's jobs: in JSON, a table, lists of `r p q` or `p d`, and the OR-Library's wt files.
#pragma once

#include "host/input/family.hpp"

namespace stagewise::detail::families::one_machine {

Instance read_json(JsonForm& form);
bool has_durations(const Sheet& sheet);
Instance read_table(Sheet& sheet);
bool has_data_blocks(const Text& text);
Instances read_heads_and_tails_blocks(const Text& text);
Instances read_heads_and_tails(const Text& text);
Instances read_durations_and_due_dates(const Text& text);
Instances read_weighted_tardiness(const Text& text);

std::vector<RandomKind> random_kinds();

}  // namespace stagewise::detail::families::one_machine
