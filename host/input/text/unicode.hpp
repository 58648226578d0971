// Comparing the UTF-8 text of names and headings.
#pragma once

#include <string>
#include <vector>

namespace stagewise::detail {

/// The text in Unicode's composed form, in which a letter with an accent has one spelling.
std::string composed(std::string_view text);

/// Two names are one if their keys are equal: letter case and the kind of white space do not count,
/// and `1.0` is `1`.
std::string name_key(std::string_view name);

/// The words of a heading, without case or accents. A word also ends where a capital follows a
/// small letter, and where letters meet digits.
std::vector<std::string> words_of(std::string_view text);

/// What is left of a name without the differences that a reader would overlook: case, accents,
/// spaces, closing punctuation, full-width forms, markup and a terminal's colour codes.
std::string outline_of(std::string_view name);

}  // namespace stagewise::detail
