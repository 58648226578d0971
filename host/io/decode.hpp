#pragma once

#include <string>
#include <vector>

namespace stagewise::detail {

inline constexpr std::size_t kMostInputBytes = std::size_t{1} << 30;

/// The bytes themselves, or what they unpack to if they are gzip data.
std::string unpacked(std::string bytes);

/// Turns a file's bytes into composed UTF-8 text whose lines end in "\n". It follows a byte-order
/// mark and recognises UTF-16. Other text that is not UTF-8 is read in `encoding`, or as
/// Windows-1252 with a note: only names can depend on that guess.
std::string decode_text(std::string_view bytes, const std::string& encoding,
                        std::vector<std::string>& notes);

}  // namespace stagewise::detail
