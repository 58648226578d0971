// Cities as coordinates, a matrix of distances or a list of roads.
#pragma once

#include "host/input/family.hpp"

namespace stagewise::detail::families::tour {

inline constexpr ProblemOption kOpen{"open", ProblemOption::Kind::kFlag, "",
                                     "A path that does not return to its start"};

Instance read_json(JsonForm& form);
Instance read_tsplib(TsplibFile& file);
bool has_cities(const Sheet& sheet);
Instance read_table(Sheet& sheet);
std::optional<Instance> read_matrix(Records& records);
Instances read_bare(const Text& text);

}  // namespace stagewise::detail::families::tour
