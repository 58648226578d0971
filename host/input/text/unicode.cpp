#include "host/input/text/unicode.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <utf8proc.h>

#include <algorithm>
#include <cstdlib>
#include <memory>

#include "host/support/decimal.hpp"
#include "host/support/strings.hpp"

namespace stagewise::detail {
namespace {

constexpr int kWithoutAccents = UTF8PROC_COMPAT | UTF8PROC_STRIPMARK | UTF8PROC_IGNORE;

/// Sorting the accents of one letter takes time with the square of their number.
constexpr std::size_t kLongestPiece = 1000;

/// Text that is not UTF-8 stays as it is.
std::string mapped(std::string_view text, int options) {
  if (std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; }))
    return (options & UTF8PROC_CASEFOLD) != 0 ? lower(text) : std::string(text);
  std::string result;
  while (!text.empty()) {
    const std::size_t blank = text.substr(0, kLongestPiece).find_last_of(" \t\n,;");
    std::size_t length =
        text.size() <= kLongestPiece ? text.size() : std::min(blank, kLongestPiece - 1) + 1;
    while (length < text.size() && (static_cast<unsigned char>(text[length]) & 0xc0) == 0x80)
      ++length;
    utf8proc_uint8_t* piece = nullptr;
    const utf8proc_ssize_t size =
        utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
                     static_cast<utf8proc_ssize_t>(length), &piece,
                     static_cast<utf8proc_option_t>(options | UTF8PROC_STABLE | UTF8PROC_COMPOSE));
    const std::unique_ptr<void, void (*)(void*)> owner(piece, std::free);
    result += size < 0 ? text.substr(0, length)
                       : std::string_view(reinterpret_cast<const char*>(piece), size);
    text.remove_prefix(length);
  }
  return result;
}

enum class Letter : std::uint8_t { kNone, kDigit, kSmall, kCapital };

Letter kind_of(char byte) {
  if (byte >= '0' && byte <= '9') return Letter::kDigit;
  if (byte >= 'A' && byte <= 'Z') return Letter::kCapital;
  return (byte >= 'a' && byte <= 'z') || static_cast<unsigned char>(byte) >= 0x80 ? Letter::kSmall
                                                                                  : Letter::kNone;
}

}  // namespace

std::string composed(std::string_view text) { return mapped(text, 0); }

std::string name_key(std::string_view name) {
  const std::optional<Decimal> number = parse_decimal(name);
  if (number && number->exact && number->places >= 0)
    return format_decimal(number->digits, std::min(number->places, 40));
  return mapped(fmt::format("{}", fmt::join(split(name, " \t\n\f\v"), " ")), UTF8PROC_CASEFOLD);
}

std::vector<std::string> words_of(std::string_view text) {
  std::vector<std::string> words;
  Letter before = Letter::kNone;
  for (const char byte : mapped(text, kWithoutAccents | UTF8PROC_LUMP)) {
    const Letter kind = kind_of(byte);
    if (kind != Letter::kNone) {
      if (kind != before && (before != Letter::kCapital || kind != Letter::kSmall))
        words.emplace_back();
      words.back().push_back(byte);
    }
    before = kind;
  }
  for (std::string& word : words) word = mapped(word, UTF8PROC_CASEFOLD);
  return words;
}

std::string outline_of(std::string_view name) {
  std::string plain(name);
  // Lines in UTF-8 among those of a code page come out as in "SÃ¤ge".
  for (std::size_t at = 0; (at = plain.find("\xc3\x83\xc2", at)) != std::string::npos;)
    plain.erase(++at, 2);
  plain = mapped(plain, kWithoutAccents | UTF8PROC_CASEFOLD);
  constexpr std::size_t kLongestMarkup = 80;
  std::string outline;
  for (std::size_t index = 0; index < plain.size(); ++index) {
    const char byte = plain[index];
    const std::size_t end =
        byte == '<' || byte == '\x1b'
            ? std::string_view(plain).substr(index, kLongestMarkup).find(byte == '<' ? '>' : 'm')
            : std::string_view::npos;
    if (end != std::string_view::npos) {
      index += end;
    } else if (plain.compare(index, 6, "&nbsp;") == 0) {
      index += 5;
    } else if (static_cast<unsigned char>(byte) > ' ' && byte != '*') {
      outline.push_back(byte);
    }
  }
  return std::string(trim(outline, ".,;:"));
}

}  // namespace stagewise::detail
