#pragma once

#include <memory>
#include <optional>
#include <string>

#include "host/input/text/decode.hpp"

struct zip;

namespace stagewise::detail {

/// A ZIP archive in memory. All that is read from it, together, stays under the limit on input.
class ZipArchive {
 public:
  /// The bytes must outlive it. Throws `InputError` if they are damaged.
  explicit ZipArchive(std::string_view bytes);

  /// A file's content; nothing if the archive has no such file.
  std::optional<std::string> read(const std::string& name);

 private:
  std::unique_ptr<zip, void (*)(zip*)> archive_;
  std::size_t room_ = kMostInputBytes;
};

}  // namespace stagewise::detail
