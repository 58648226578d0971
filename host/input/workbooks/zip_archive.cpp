#include "host/input/workbooks/zip_archive.hpp"

#include <zip.h>

#include <array>

#include "host/support/errors.hpp"

namespace stagewise::detail {
namespace {

constexpr const char* kDamagedArchive = "the workbook or ZIP archive is damaged or cut short";

}  // namespace

ZipArchive::ZipArchive(std::string_view bytes) : archive_(nullptr, zip_discard) {
  zip_source_t* const source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
  if (archive_ != nullptr) return;
  zip_source_free(source);
  throw InputError(kDamagedArchive);
}

std::optional<std::string> ZipArchive::read(const std::string& name) {
  zip_stat_t entry;
  if (zip_stat(archive_.get(), name.c_str(), ZIP_FL_NOCASE, &entry) != 0) return std::nullopt;
  if (entry.size > room_) throw InputError("the workbook unpacks to more than the limit of 1 GiB");
  room_ -= entry.size;
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      zip_fopen_index(archive_.get(), entry.index, 0), zip_fclose);
  std::string content;
  std::array<char, 1 << 16> block{};
  for (zip_int64_t count = 1; count > 0; content.append(block.data(), count)) {
    count = file == nullptr ? -1 : zip_fread(file.get(), block.data(), block.size());
    if (count < 0 || content.size() > entry.size) throw InputError(kDamagedArchive);
  }
  return content;
}

}  // namespace stagewise::detail
