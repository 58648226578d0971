#include "host/driver/checkpoint.hpp"

#include <zlib.h>

#include <filesystem>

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

/// Format 1 has no course. Its search is taken to be a target that may take as long again, a few
/// times over.
Course course_for(const Checkpoint& first_format) {
  const Work clock = std::clamp<Work>(first_format.statistics.work, 0, kInfinity / 8);
  Course course{.clock = clock, .last_gain = clock, .effort = clock};
  course.attempt.target.grace = 4 * clock;
  return course;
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

bool is_first_format(std::string_view bytes) { return bytes.starts_with(header(1)); }

Checkpoint decode_checkpoint(std::string_view bytes) {
  if (!bytes.starts_with(kMagic)) throw InputError("it is damaged, or not a Stagewise checkpoint");
  const std::string_view body = bytes.substr(0, bytes.size() - kChecksumBytes);
  if (bytes.substr(body.size()) != checksum_of(body))
    throw InputError("it is damaged: its checksum does not match");
  const bool is_first = is_first_format(body);
  if (!is_first && !body.starts_with(header(kCheckpointFormat))) {
    throw InputError("its format is newer than format " + std::to_string(kCheckpointFormat) +
                     ", which this version reads");
  }
  Checkpoint checkpoint;
  ByteReader reader(body.substr(header(1).size()));
  reader(checkpoint);
  if (is_first) {
    checkpoint.course = course_for(checkpoint);
  } else {
    reader(checkpoint.course);
  }
  if (!reader.at_end()) throw InputError("there is data after the end");
  const auto in_range = [](std::int64_t value) {
    return value >= -kInfinity && value <= kInfinity + 1;
  };
  if (!in_range(checkpoint.bound) || !in_range(checkpoint.limit) ||
      !std::all_of(checkpoint.open.begin(), checkpoint.open.end(),
                   std::mem_fn(&Frontier::is_consistent))) {
    throw InputError("it is damaged: its search is inconsistent");
  }
  return checkpoint;
}

std::string checkpoint_path(const std::string& folder) {
  return std::filesystem::path(folder) / kFileName;
}

Fingerprint fingerprint_of(const Searchable& problem) {
  const std::string identity = problem.identity_bytes();
  return {fingerprint_of(identity + problem.further_identity_bytes()), fingerprint_of(identity)};
}

Checkpoint read_checkpoint(const std::string& folder, Fingerprint fingerprint) {
  const std::string path = checkpoint_path(folder);
  const std::string bytes = read_file(path, SIZE_MAX);
  try {
    Checkpoint checkpoint = decode_checkpoint(bytes);
    if (checkpoint.fingerprint != fingerprint.whole &&
        checkpoint.fingerprint != fingerprint.former) {
      throw InputError("it belongs to another instance, objective or problem option");
    }
    return checkpoint;
  } catch (const InputError& error) {
    throw InputError("cannot use " + path + ": " + error.what());
  }
}

std::unique_ptr<FolderLock> prepare_checkpoint_folder(const std::string& folder,
                                                      Fingerprint fingerprint) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw InputError("cannot create the folder " + folder + ": " + error.message());
  auto lock = std::make_unique<FolderLock>(folder);
  if (lock->is_anothers())
    throw InputError("another solve is saving to " + folder + "; give each a folder of its own");
  if (std::filesystem::exists(checkpoint_path(folder), error)) read_checkpoint(folder, fingerprint);
  require_writable(checkpoint_path(folder));
  // A run that was killed while writing leaves its partial file behind.
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    if (entry.path().filename().string().starts_with(std::string(kFileName) + ".partial")) {
      std::filesystem::remove(entry.path(), error);
    }
  }
  return lock;
}

}  // namespace stagewise::detail
