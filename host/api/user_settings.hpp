// What the command, Python and the C++ interface share: settings, in the user's units.
#pragma once

#include "host/driver/settings.hpp"
#include "host/problem/problem.hpp"

namespace stagewise::detail {

/// Settings under which a GPU is checked against the CPU before `auto` first relies on it.
Settings settings_from(const Options& options);

/// A bound that the user wrote, as the largest minimised, scaled value that it allows.
std::int64_t parse_upper_bound(const std::string& text, const Facts& facts);

/// Bytes, with an optional K, M, G or T for powers of 1024.
std::size_t parse_memory(const std::string& text);

EngineChoice parse_engine(const std::string& text);

}  // namespace stagewise::detail
