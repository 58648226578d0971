#include "host/io/decode.hpp"

#include <iconv.h>
#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <memory>
#include <optional>

#include "host/io/unicode.hpp"
#include "host/support/errors.hpp"
#include "host/support/strings.hpp"

namespace stagewise::detail {
namespace {

using namespace std::string_view_literals;

std::string gunzip(std::string_view packed) {
  z_stream stream{};
  if (inflateInit2(&stream, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<const Bytef*>(packed.data());
  stream.avail_in = static_cast<uInt>(packed.size());
  std::string text;
  std::array<char, 1 << 16> block{};
  while (true) {
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = block.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END)
      throw InputError("the gzip data is damaged or cut short");
    text.append(block.data(), block.size() - stream.avail_out);
    if (text.size() > kMostInputBytes)
      throw InputError("the gzip data unpacks to more than the limit of 1 GiB");
    if (status != Z_STREAM_END) continue;
    if (stream.avail_in == 0) return text;
    inflateReset(&stream);
  }
}

/// Nothing if the bytes are not valid in that encoding.
std::optional<std::string> convert(std::string_view bytes, const std::string& from,
                                   const char* to = "UTF-8") {
  iconv_t opened = iconv_open(to, from.c_str());
  if (reinterpret_cast<std::intptr_t>(opened) == -1)
    throw InputError("the encoding " + quote(from) + " is unknown; `iconv -l` lists the names");
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  char* next = const_cast<char*>(bytes.data());
  std::size_t left = bytes.size();
  std::string text;
  std::array<char, 1 << 14> block{};
  while (left > 0) {
    char* target = block.data();
    std::size_t room = block.size();
    if (iconv(opened, &next, &left, &target, &room) == SIZE_MAX && errno != E2BIG)
      return std::nullopt;
    text.append(block.data(), block.size() - room);
  }
  return text;
}

/// The encoding that the bytes declare, whose mark is removed, or that their zero bytes betray.
std::string evident_encoding(std::string_view& bytes) {
  constexpr std::array<std::pair<std::string_view, const char*>, 5> kMarks{
      {{"\xef\xbb\xbf"sv, "UTF-8"},
       {"\xff\xfe\0\0"sv, "UTF-32LE"},
       {"\0\0\xfe\xff"sv, "UTF-32BE"},
       {"\xff\xfe"sv, "UTF-16LE"},
       {"\xfe\xff"sv, "UTF-16BE"}}};
  for (const auto& [mark, name] : kMarks) {
    if (!bytes.starts_with(mark)) continue;
    bytes.remove_prefix(mark.size());
    return name;
  }
  const std::size_t sample = std::min<std::size_t>(bytes.size(), 512);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t index = 0; index < sample; ++index)
    zeros[index % 2] += bytes[index] == '\0' ? 1 : 0;
  if (zeros[1] > sample / 8 && zeros[0] <= zeros[1] / 8) return "UTF-16LE";
  return zeros[0] > sample / 8 && zeros[1] <= zeros[0] / 8 ? "UTF-16BE" : "";
}

bool has_utf8_accent(std::string_view bytes) {
  return std::adjacent_find(bytes.begin(), bytes.end(), [](char first, char second) {
           return first == '\xc3' && (static_cast<unsigned char>(second) & 0xc0) == 0x80;
         }) != bytes.end();
}

/// Line ends, full-width digits, and the characters that word processors put in place of a space or
/// a minus.
std::string normalise(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 10> kReplacements{
      {{"\r\r\n", "\n"},
       {"\r\n", "\n"},
       {"\r", "\n"},
       {"\x1a", ""},
       {"\u00a0", " "},
       {"\u202f", " "},
       {"\u2009", " "},
       {"\u2212", "-"},
       {"\ufeff", ""},
       {"\u200b", ""}}};
  std::string result;
  result.reserve(text.size());
  while (!text.empty()) {
    const auto byte = static_cast<unsigned char>(text.front());
    const auto* match = byte >= ' ' && byte < 0x80
                            ? kReplacements.end()
                            : std::find_if(
                                  kReplacements.begin(), kReplacements.end(),
                                  [&](const auto& pair) { return text.starts_with(pair.first); });
    if (text.size() > 2 && text.starts_with("\xef\xbc") && text[2] >= '\x90' && text[2] <= '\x99') {
      result.push_back(static_cast<char>('0' + (text[2] & 0xf)));
      text.remove_prefix(3);
    } else if (match == kReplacements.end()) {
      result.push_back(text.front());
      text.remove_prefix(1);
    } else {
      result += match->second;
      text.remove_prefix(match->first.size());
    }
  }
  return result;
}

}  // namespace

std::string unpacked(std::string bytes) {
  return bytes.starts_with("\x1f\x8b") ? gunzip(bytes) : std::move(bytes);
}

std::string decode_text(std::string_view bytes, const std::string& encoding,
                        std::vector<std::string>& notes) {
  std::string_view rest = bytes;
  std::string name = evident_encoding(rest);
  if (name.empty()) name = encoding;
  std::optional<std::string> text;
  if (name.empty() || name == "UTF-8") {
    // Going to UTF-16 is what checks that every code point exists.
    if (is_ascii(rest) || convert(rest, "UTF-8", "UTF-16LE")) text = rest;
  } else {
    text = convert(rest, name);
  }
  if (!text && name.empty()) {
    // Read as a code page, one name could come out in two spellings and count as two.
    if (has_utf8_accent(rest))
      throw InputError(
          "the text mixes UTF-8 with another encoding; save it again, or give --encoding");
    text = convert(rest, "CP1252");
    notes.emplace_back(
        "the file is not UTF-8 and was read as Windows-1252; if names look wrong, give --encoding");
  }
  if (!text)
    throw InputError(name.empty() ? "the text's encoding is not recognised; name it with --encoding"
                                  : "the text is not valid " + name + ", or is cut short");
  if (text->find('\0') != std::string::npos)
    throw InputError("this is not a text file: it has zero bytes");
  return composed(normalise(*text));
}

}  // namespace stagewise::detail
