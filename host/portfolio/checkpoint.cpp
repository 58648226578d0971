#include "host/portfolio/checkpoint.hpp"

#include <zlib.h>

#include <filesystem>

#include "host/portfolio/checkpoint_format_1.hpp"
#include "host/support/bytes.hpp"

namespace stagewise::detail {
namespace {

constexpr std::string_view kMagic = "stagewise checkpoint ";
constexpr std::string_view kFileName = "checkpoint";
constexpr std::size_t kChecksumBytes = 4;

std::string checksum_of(std::string_view bytes) {
  const auto sum = crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
  std::string text;
  for (std::size_t byte = 0; byte < kChecksumBytes; ++byte)
    text.push_back(static_cast<char>(sum >> 8 * byte));
  return text;
}

std::string header(int format) { return std::string(kMagic) + std::to_string(format) + "\n"; }

constexpr std::string_view kForeign = "it belongs to another instance, objective or problem option";

/// Calls `use` with the folder's checkpoint and whether that has format 1. Errors name the file.
template <class Use>
auto with_checkpoint(const std::string& folder, const Use& use) {
  const std::string path = checkpoint_path(folder);
  const std::string bytes = read_file(path, SIZE_MAX);
  try {
    return use(decode_checkpoint(bytes), is_format_1(bytes));
  } catch (const InputError& error) {
    throw InputError("cannot use " + path + ": " + error.what());
  }
}

}  // namespace

// FNV-1a.
std::uint64_t fingerprint_of(std::string_view bytes) {
  std::uint64_t hash = 0xcbf29ce484222325ULL;
  for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3ULL;
  return hash;
}

std::string encode_checkpoint(const Checkpoint& checkpoint) {
  ByteWriter writer{header(kCheckpointFormat)};
  writer(checkpoint, checkpoint.course);
  writer.bytes += checksum_of(writer.bytes);
  return std::move(writer.bytes);
}

Checkpoint decode_checkpoint(std::string_view bytes) {
  if (!bytes.starts_with(kMagic)) throw InputError("it is damaged, or not a Stagewise checkpoint");
  const std::string_view body = bytes.substr(0, bytes.size() - kChecksumBytes);
  if (bytes.substr(body.size()) != checksum_of(body))
    throw InputError("it is damaged: its checksum does not match");
  const bool is_first = is_format_1(body);
  if (!is_first && !body.starts_with(header(kCheckpointFormat))) {
    throw InputError("its format is newer than format " + std::to_string(kCheckpointFormat) +
                     ", which this version reads");
  }
  Checkpoint checkpoint;
  ByteReader reader(body.substr(header(1).size()));
  reader(checkpoint);
  if (is_first) {
    checkpoint.course = course_of_format_1(checkpoint);
  } else {
    reader(checkpoint.course);
  }
  if (!reader.at_end()) throw InputError("there is data after the end");
  const auto in_range = [](std::int64_t value) {
    return value >= -kInfinity && value <= kInfinity + 1;
  };
  if (!in_range(checkpoint.bound) || !in_range(checkpoint.limit) ||
      !std::all_of(checkpoint.open.begin(), checkpoint.open.end(),
                   std::mem_fn(&OpenLabels::is_consistent))) {
    throw InputError("it is damaged: its search is inconsistent");
  }
  return checkpoint;
}

std::string checkpoint_path(const std::string& folder) {
  return std::filesystem::path(folder) / kFileName;
}

std::uint64_t fingerprint_of(const Searchable& problem) {
  return fingerprint_of(problem.identity_bytes());
}

Checkpoint read_checkpoint(const std::string& folder, const Searchable& problem,
                           std::uint64_t fingerprint) {
  return with_checkpoint(folder, [&](Checkpoint stored, bool has_format_1) {
    const bool matches = stored.fingerprint == fingerprint;
    if (!matches && !has_format_1) throw InputError(std::string(kForeign));
    try {
      Checkpoint checked = solution_alone(stored, problem);
      return matches ? std::move(stored) : std::move(checked);
    } catch (const InvalidSolution& error) {
      throw InputError(std::string(kForeign) + ", and its solution does not fit: " + error.what());
    }
  });
}

std::unique_ptr<FolderLock> prepare_checkpoint_folder(const std::string& folder,
                                                      std::uint64_t fingerprint,
                                                      const std::string& resumed) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw InputError("cannot create the folder " + folder + ": " + error.message());
  auto lock = std::make_unique<FolderLock>(folder);
  if (lock->is_anothers())
    throw InputError("another solve is saving to " + folder + "; give each a folder of its own");
  const std::string path = checkpoint_path(folder);
  if (std::filesystem::exists(path, error)) {
    with_checkpoint(folder, [&](const Checkpoint& stored, bool) {
      if (stored.fingerprint == fingerprint) return;
      if (!std::filesystem::equivalent(folder, resumed, error))
        throw InputError(std::string(kForeign));
      // The old file may hold a long proof for the instance that it does match.
      const std::string copy = path + "-" + std::to_string(stored.fingerprint);
      require_writable(copy);
      write_file(copy, read_file(path, SIZE_MAX));
    });
  }
  require_writable(path);
  // A run that was killed while writing leaves its partial file behind.
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    if (entry.path().filename().string().starts_with(std::string(kFileName) + ".partial")) {
      std::filesystem::remove(entry.path(), error);
    }
  }
  return lock;
}

}  // namespace stagewise::detail
