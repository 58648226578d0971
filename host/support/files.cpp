#include "host/support/files.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <filesystem>
#include <system_error>

#include "host/support/errors.hpp"

namespace stagewise::detail {
namespace {

namespace fs = std::filesystem;

std::string last_error() { return std::generic_category().message(errno); }

class Descriptor {
 public:
  Descriptor(const fs::path& path, int flags)
      : number_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }
  int number() const { return number_; }

 private:
  int number_;
};

/// A symbolic link is written through, not replaced.
fs::path target_of(const std::string& path) {
  std::error_code error;
  const fs::path resolved = fs::weakly_canonical(fs::absolute(path, error), error);
  return error ? fs::path(path) : resolved;
}

/// Devices and pipes cannot be renamed over.
bool is_special(const fs::path& path) {
  std::error_code error;
  return fs::is_other(path, error);
}

}  // namespace

std::string read_file(const std::string& path, std::size_t most_bytes) {
  const Descriptor file(path == "-" ? "" : path, O_RDONLY);
  const int source = path == "-" ? STDIN_FILENO : file.number();
  if (source < 0) throw InputError("cannot read " + path + ": " + last_error());
  std::string content;
  std::array<char, 1 << 16> block{};
  while (true) {
    const ssize_t count = read(source, block.data(), block.size());
    if (count == 0) return content;
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) throw InputError("cannot read " + path + ": " + last_error());
    content.append(block.data(), count);
    if (content.size() > most_bytes) {
      throw InputError(path + ": the file is larger than the limit of " +
                       std::to_string(most_bytes >> 20) + " MiB");
    }
  }
}

FolderLock::FolderLock(const std::string& folder)
    : descriptor_(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)),
      anothers_(flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {}

// A child that was forked meanwhile shares the lock, so closing would not end it.
FolderLock::~FolderLock() {
  if (descriptor_ < 0) return;
  flock(descriptor_, LOCK_UN);
  close(descriptor_);
}

void require_writable(const std::string& path) {
  const fs::path target = target_of(path);
  std::error_code error;
  if (fs::is_directory(target, error))
    throw InputError("cannot write " + path + ": it is a folder");
  if (fs::exists(target, error) && access(target.c_str(), W_OK) != 0) {
    throw InputError("cannot write " + path + ": " + last_error());
  }
  if (is_special(target)) return;
  const std::string probe = target.string() + ".probe" + std::to_string(getpid());
  const Descriptor file(probe, O_WRONLY | O_CREAT | O_EXCL);
  if (file.number() < 0) throw InputError("cannot write " + path + ": " + last_error());
  fs::remove(probe, error);
}

void write_all(int descriptor, std::string_view content, const std::string& name) {
  while (!content.empty()) {
    const ssize_t count = write(descriptor, content.data(), content.size());
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) throw std::runtime_error("cannot write " + name + ": " + last_error());
    content.remove_prefix(count);
  }
}

void write_file(const std::string& path, std::string_view content) {
  const fs::path target = target_of(path);
  const auto require = [&](bool done) {
    if (!done) throw std::runtime_error("cannot write " + path + ": " + last_error());
  };
  if (is_special(target)) {
    const Descriptor file(target, O_WRONLY);
    require(file.number() >= 0);
    write_all(file.number(), content, path);
    return;
  }
  const std::string partial = target.string() + ".partial" + std::to_string(getpid());
  try {
    const Descriptor file(partial, O_WRONLY | O_CREAT | O_TRUNC);
    require(file.number() >= 0);
    if (struct stat old{}; stat(target.c_str(), &old) == 0)
      fchmod(file.number(), old.st_mode & 0777);
    write_all(file.number(), content, path);
    require(fsync(file.number()) == 0);
    require(rename(partial.c_str(), target.c_str()) == 0);
  } catch (...) {
    unlink(partial.c_str());
    throw;
  }
  const Descriptor folder(target.parent_path(), O_RDONLY | O_DIRECTORY);
  if (folder.number() >= 0) fsync(folder.number());
}

}  // namespace stagewise::detail
