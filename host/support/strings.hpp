// String helpers that ignore the locale.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace stagewise::detail {

inline constexpr std::string_view kBlanks = " \t\f\v";

inline std::string_view trim(std::string_view text, std::string_view blanks = kBlanks) {
  const std::size_t first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos) return text.substr(text.size());
  return text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

inline std::string lower(std::string_view text) {
  std::string result(text);
  for (char& letter : result) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return result;
}

inline std::string upper(std::string_view text) {
  std::string result(text);
  for (char& letter : result) {
    if (letter >= 'a' && letter <= 'z') letter = static_cast<char>(letter - 'a' + 'A');
  }
  return result;
}

/// The pieces between any of the separators, without the empty ones.
inline std::vector<std::string_view> split(std::string_view text,
                                           std::string_view separators = kBlanks) {
  std::vector<std::string_view> pieces;
  for (std::size_t first = text.find_first_not_of(separators); first != std::string_view::npos;) {
    const std::size_t end = text.find_first_of(separators, first);
    pieces.push_back(text.substr(first, end - first));
    first = text.find_first_not_of(separators, end);
  }
  return pieces;
}

/// With spaces for control characters, which could garble a terminal or an XML file.
inline std::string printable(std::string_view text) {
  std::string result(text);
  for (char& letter : result) {
    if (static_cast<unsigned char>(letter) < ' ' || letter == '\x7f') letter = ' ';
  }
  return result;
}

/// The user's text, for a message: in quotes, and cut at a character boundary if it is long.
inline std::string quote(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 40);
  while (length > 0 && length < text.size() &&
         (static_cast<unsigned char>(text[length]) & 0xc0) == 0x80)
    --length;
  return "\"" + printable(text.substr(0, length)) + (length < text.size() ? "...\"" : "\"");
}

}  // namespace stagewise::detail
