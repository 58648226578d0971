#include "host/input/text/decode.hpp"

#include <iconv.h>
#include <magic.h>
#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <memory>

#include "host/input/text/unicode.hpp"
#include "host/support/errors.hpp"
#include "host/support/strings.hpp"

namespace stagewise::detail {
namespace {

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

/// libmagic tells the forms of Unicode from text of one byte a letter, which spreadsheets write in
/// Windows-1252.
std::string encoding_of(std::string_view bytes) {
  constexpr std::size_t kExaminedBytes = 4 << 20;
  const std::unique_ptr<magic_set, void (*)(magic_t)> magic(
      magic_open(MAGIC_MIME_ENCODING | (MAGIC_NO_CHECK_BUILTIN & ~MAGIC_NO_CHECK_ENCODING)),
      magic_close);
  magic_setparam(magic.get(), MAGIC_PARAM_ENCODING_MAX, &kExaminedBytes);
  magic_load(magic.get(), "/dev/null");
  const char* const found = magic_buffer(magic.get(), bytes.data(), bytes.size());
  const std::string name = found == nullptr ? "binary" : found;
  if (name == "us-ascii" || name == "binary") return "UTF-8";
  return name.starts_with("utf-") ? upper(name) : "CP1252";
}

std::string as_utf8(std::string_view bytes, const std::string& from) {
  iconv_t opened = iconv_open("UTF-8", from.c_str());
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
    if ((iconv(opened, &next, &left, &target, &room) == SIZE_MAX && errno != E2BIG) ||
        std::find(block.data(), target, '\0') != target)
      throw InputError("this is not text in " + from +
                       ", or it is cut short; --encoding names another, such as UTF-16LE");
    text.append(block.data(), target);
  }
  return text;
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

std::string decode_text(std::string_view bytes, const std::string& encoding) {
  return composed(normalise(as_utf8(bytes, encoding.empty() ? encoding_of(bytes) : encoding)));
}

}  // namespace stagewise::detail
