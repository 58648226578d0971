#pragma once

#include <string>

namespace stagewise::detail {

inline constexpr std::size_t kMostInputBytes = std::size_t{1} << 30;

/// The bytes themselves, or what they unpack to if they are gzip data.
std::string unpacked(std::string bytes);

/// Turns a file's bytes into composed UTF-8 text whose lines end in "\n". `encoding` may be empty.
std::string decode_text(std::string_view bytes, const std::string& encoding);

}  // namespace stagewise::detail
