#pragma once

#include <string>
#include <vector>

namespace stagewise::detail {

inline constexpr std::size_t kMostInputBytes = std::size_t{1} << 30;

/// Turns a file's bytes into UTF-8 text whose lines end in "\n". It unpacks gzip, follows a
/// byte-order mark and recognises UTF-16. Other text that is not UTF-8 is read in `encoding`, or as
/// Windows-1252 with a note: only names can depend on that guess.
std::string decode_text(std::string bytes, const std::string& encoding,
                        std::vector<std::string>& notes);

/// What is left of a UTF-8 name without the differences that a reader would overlook: case, spaces,
/// closing punctuation, full-width forms and how an accent is encoded.
std::string outline_of(std::string_view name);

}  // namespace stagewise::detail
