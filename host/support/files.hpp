#pragma once

#include <string>
#include <string_view>

namespace stagewise::detail {

/// The bytes of a file, or of standard input for "-". Throws `InputError` with the cause.
std::string read_file(const std::string& path, std::size_t most_bytes);

/// Throws `InputError`, with the cause, unless `write_file` can be expected to work.
void require_writable(const std::string& path);

/// Replaces the file in one step: a reader, or a crash, sees the old content or the new. If it
/// fails it throws with the cause, and leaves the old file and nothing else.
void write_file(const std::string& path, std::string_view content);

/// Keeps others who ask for one out of a folder, until it ends or its process does. On a file
/// system without locks it keeps nobody out.
class FolderLock {
 public:
  explicit FolderLock(const std::string& folder);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

  bool is_anothers() const { return anothers_; }

 private:
  int descriptor_;
  bool anothers_;
};

/// Writes everything to an open descriptor, or throws with the cause.
void write_all(int descriptor, std::string_view content, const std::string& name);

}  // namespace stagewise::detail
