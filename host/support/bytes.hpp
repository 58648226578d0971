// A portable byte form for what ranks exchange and checkpoints store: integers are zigzag varints,
// a double is the integer with its bits, and a list is its length and then its items.
#pragma once

#include <bit>
#include <cstdint>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "host/support/errors.hpp"

namespace stagewise::detail {

/// A struct takes part by listing its members in `fields(self, archive)`.
class ByteWriter {
 public:
  std::string bytes;

  template <class... T>
  void operator()(const T&... items) {
    (write(items), ...);
  }

 private:
  template <class T>
  void write(const T& item) {
    if constexpr (std::is_same_v<T, char>) {
      write(static_cast<unsigned char>(item));
    } else if constexpr (std::is_same_v<T, double>) {
      write(std::bit_cast<std::int64_t>(item));
    } else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
      const auto value = static_cast<std::int64_t>(item);
      std::uint64_t rest =
          static_cast<std::uint64_t>(value) << 1 ^ static_cast<std::uint64_t>(value >> 63);
      for (; rest >= 0x80; rest >>= 7) bytes.push_back(static_cast<char>(rest | 0x80));
      bytes.push_back(static_cast<char>(rest));
    } else if constexpr (requires { item.begin(); }) {
      write(item.size());
      for (const auto& element : item) write(element);
    } else if constexpr (requires { item.second; }) {
      (*this)(item.first, item.second);
    } else {
      T::fields(item, *this);
    }
  }
};

class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  bool at_end() const { return rest_.empty(); }

  template <class... T>
  void operator()(T&... items) {
    (read(items), ...);
  }

 private:
  template <class T>
  void read(T& item) {
    if constexpr (std::is_same_v<T, double>) {
      std::int64_t bits = 0;
      read(bits);
      item = std::bit_cast<double>(bits);
    } else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
      std::uint64_t word = 0;
      for (int shift = 0, more = 1; more != 0; shift += 7) {
        if (rest_.empty() || shift > 63) throw InputError("a number is cut short or too long");
        const auto byte = static_cast<unsigned char>(rest_.front());
        rest_.remove_prefix(1);
        word |= static_cast<std::uint64_t>(byte & 0x7f) << shift;
        more = byte >> 7;
      }
      item = static_cast<T>(word >> 1 ^ (0 - (word & 1)));
    } else if constexpr (requires { item.begin(); }) {
      std::size_t size = 0;
      read(size);
      if (size > rest_.size()) throw InputError("a list is longer than the data");
      item.clear();
      for (; size > 0; --size) {
        item.push_back({});
        read(item.back());
      }
    } else if constexpr (requires { item.second; }) {
      (*this)(item.first, item.second);
    } else {
      T::fields(item, *this);
    }
  }

  std::string_view rest_;
};

template <class... T>
std::string to_bytes(const T&... items) {
  ByteWriter writer;
  writer(items...);
  return std::move(writer.bytes);
}

template <class T>
T from_bytes(std::string_view bytes) {
  T item{};
  ByteReader reader(bytes);
  reader(item);
  if (!reader.at_end()) throw InputError("there is data after the end");
  return item;
}

}  // namespace stagewise::detail
