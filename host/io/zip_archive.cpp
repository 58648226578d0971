#include "host/io/zip_archive.hpp"

#define ZLIB_CONST
#include <unzip.h>

#include <array>

#include "host/support/errors.hpp"

namespace stagewise::detail {
namespace {

[[noreturn]] void refuse_archive() {
  throw InputError("the workbook or ZIP archive is damaged or cut short");
}

}  // namespace

ZipArchive::ZipArchive(std::string_view bytes)
    : cursor_(std::make_unique<Cursor>(Cursor{bytes})), file_(nullptr, unzClose) {
  zlib_filefunc64_def memory{};
  memory.opaque = cursor_.get();
  memory.zopen64_file = [](void* cursor, const void*, int) { return cursor; };
  memory.zread_file = [](void* opaque, void*, void* target, uLong size) -> uLong {
    Cursor& cursor = *static_cast<Cursor*>(opaque);
    const std::size_t copied = cursor.bytes.copy(static_cast<char*>(target), size, cursor.at);
    cursor.at += copied;
    return copied;
  };
  memory.ztell64_file = [](void* cursor, void*) -> ZPOS64_T {
    return static_cast<Cursor*>(cursor)->at;
  };
  memory.zseek64_file = [](void* opaque, void*, ZPOS64_T offset, int origin) -> long {
    Cursor& cursor = *static_cast<Cursor*>(opaque);
    std::size_t base = origin == ZLIB_FILEFUNC_SEEK_CUR ? cursor.at : 0;
    if (origin == ZLIB_FILEFUNC_SEEK_END) base = cursor.bytes.size();
    if (offset > cursor.bytes.size() - base) return -1;
    cursor.at = base + offset;
    return 0;
  };
  memory.zclose_file = memory.zerror_file = [](void*, void*) { return 0; };
  file_.reset(unzOpen2_64("", &memory));
  if (file_ == nullptr) refuse_archive();
}

std::optional<std::string> ZipArchive::read(const std::string& name) {
  constexpr int kAnyCase = 2;
  if (unzLocateFile(file_.get(), name.c_str(), kAnyCase) != UNZ_OK) return std::nullopt;
  unz_file_info64 entry{};
  if (unzGetCurrentFileInfo64(file_.get(), &entry, nullptr, 0, nullptr, 0, nullptr, 0) != UNZ_OK)
    refuse_archive();
  // The library stops at the stated size.
  if (entry.uncompressed_size > room_)
    throw InputError("the workbook unpacks to more than the limit of 1 GiB");
  room_ -= entry.uncompressed_size;
  if (unzOpenCurrentFile(file_.get()) != UNZ_OK) refuse_archive();
  std::string content;
  std::array<char, 1 << 16> block{};
  for (int count = 1; count > 0; content.append(block.data(), count)) {
    count = unzReadCurrentFile(file_.get(), block.data(), block.size());
    if (count < 0) refuse_archive();
  }
  if (unzCloseCurrentFile(file_.get()) != UNZ_OK || content.size() != entry.uncompressed_size)
    refuse_archive();
  return content;
}

}  // namespace stagewise::detail
