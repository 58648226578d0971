#include "fatbin.hpp"

#include <dlfcn.h>
#include <elf.h>

#include <array>
#include <cstring>

namespace ptxsim {
namespace {

struct Entry {
  std::uint16_t kind, version;
  u32 header_bytes;
  u64 bytes;
  u32 packed_bytes, unused;
  std::uint16_t minor, major;
  u32 architecture, name_offset, name_bytes;
  u64 flags, reserved, unpacked_bytes;
};

constexpr int kPtx = 1, kCubin = 2;
constexpr u64 kLz4 = 0x2000, kZstd = 0x8000;

template <class T>
T read(const char* at) {
  T value;
  std::memcpy(static_cast<void*>(&value), at, sizeof value);
  return value;
}

template <class Function>
Function* load(const char* library, const char* name) {
  void* const handle = dlopen(library, RTLD_NOW);
  if (handle == nullptr) stop(format("%s is needed to unpack the device code", library));
  return reinterpret_cast<Function*>(dlsym(handle, name));
}

std::string unpack(const Entry* entry) {
  const char* const data = reinterpret_cast<const char*>(entry) + entry->header_bytes;
  if ((entry->flags & (kLz4 | kZstd)) == 0) return {data, entry->bytes};
  std::string text(entry->unpacked_bytes, '\0');
  const u64 length =
      entry->flags & kZstd
          ? load<u64(void*, u64, const void*, u64)>("libzstd.so.1", "ZSTD_decompress")(
                text.data(), text.size(), data, entry->packed_bytes)
          : load<int(const char*, char*, int, int)>("liblz4.so.1", "LZ4_decompress_safe")(
                data, text.data(), entry->packed_bytes, text.size());
  if (length != text.size()) stop("the device code does not unpack");
  return text;
}

std::map<std::string, Compiled> read_cubin(const std::string& cubin) {
  constexpr int kSizedRecord = 4, kRegisterCount = 0x2f, kInstructionBytes = 16;
  const char* const base = cubin.data();
  const auto header = read<Elf64_Ehdr>(base);
  const auto section = [&](u64 index) {
    return read<Elf64_Shdr>(base + header.e_shoff + index * sizeof(Elf64_Shdr));
  };
  std::map<std::string, Compiled> compiled;
  for (int index = 0; index < header.e_shnum; ++index) {
    const Elf64_Shdr info = section(index);
    const std::string name = base + section(header.e_shstrndx).sh_offset + info.sh_name;
    if (name.starts_with(".text.")) {
      compiled[name.substr(6)].instructions = info.sh_size / kInstructionBytes;
    }
    if (name != ".nv.info") continue;
    const Elf64_Shdr symbols = section(info.sh_link);
    for (const char* at = base + info.sh_offset; at < base + info.sh_offset + info.sh_size;
         at += 4 + (at[0] == kSizedRecord ? read<std::uint16_t>(at + 2) : 0)) {
      if (at[1] != kRegisterCount) continue;
      const auto symbol =
          read<Elf64_Sym>(base + symbols.sh_offset + read<u32>(at + 4) * sizeof(Elf64_Sym));
      compiled[base + section(symbols.sh_link).sh_offset + symbol.st_name].registers =
          read<u32>(at + 8);
    }
  }
  return compiled;
}

}  // namespace

Image read_fatbin(const void* wrapper, int architecture) {
  const char* const file = read<const char*>(static_cast<const char*>(wrapper) + 8);
  if (read<u32>(file) != 0xba55ed50) stop("the device code is in an unknown container");
  const char* at = file + read<std::uint16_t>(file + 6);
  std::array<const Entry*, 3> newest{};
  for (const char* const end = at + read<u64>(file + 8); at < end;) {
    const auto* const entry = reinterpret_cast<const Entry*>(at);
    at += entry->header_bytes + entry->bytes;
    if (entry->kind > kCubin || static_cast<int>(entry->architecture) > architecture) continue;
    const Entry*& best = newest[entry->kind];
    if (best == nullptr || entry->architecture > best->architecture) best = entry;
  }
  if (newest[kPtx] == nullptr)
    stop(format("the program has no PTX for sm_%d or older", architecture));
  Image image{unpack(newest[kPtx]), static_cast<int>(newest[kPtx]->architecture), {}};
  image.ptx.resize(std::strlen(image.ptx.c_str()));
  if (newest[kCubin] != nullptr) image.compiled = read_cubin(unpack(newest[kCubin]));
  return image;
}

Image read_ptx(const std::string& text) {
  constexpr std::string_view kTarget = ".target sm_";
  const u64 target = text.find(kTarget);
  if (target == text.npos) stop("only PTX can be loaded at run time");
  return {text, std::stoi(text.substr(target + kTarget.size(), 4)), {}};
}

}  // namespace ptxsim
