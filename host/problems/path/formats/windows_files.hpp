// Tours with time windows: in JSON, a table of places, LKH-3's files and bare numbers.
#pragma once

#include "host/input/family.hpp"

namespace stagewise::detail::families::path_windows {

Instance read_json(JsonForm& form);
Instance read_tsplib(TsplibFile& file);
bool has_timed_places(const Sheet& sheet);
Instance read_table(Sheet& sheet);
/// The files of López-Ibáñez and Blum.
Instances read_bare(const Text& text);

}  // namespace stagewise::detail::families::path_windows
