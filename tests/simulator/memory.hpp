// Device memory. Its addresses lie in a range that the host cannot touch, and its bytes one arena
// further on, where pinned and managed memory are handed out directly. No address is used twice.
#pragma once

#include <array>
#include <map>

#include "common.hpp"

namespace ptxsim {

inline constexpr u8 kPoison = 0xa5;
inline constexpr int kMostDevices = 8;

/// The owner of pinned memory; any other owner is a device.
inline constexpr int kHost = -1;

/// What is known of 32 bytes: all zero until they are first touched, and again once freed.
struct Sector {
  u32 written;             ///< A bit for each byte.
  u32 l1_stamp, l2_stamp;  ///< How many sectors each cache had taken in at the last use.
  std::uint16_t owner;     ///< The only warp of this launch that has used it, or zero.
  u8 valid_bytes;
  u8 place;  ///< The sector's position in the footprint of the access under way.
};

class Memory {
 public:
  struct Allocation {
    u64 bytes, number;
    int owner;
    bool given_back = false, freed = false;
  };

  Memory();
  u64 allocate(u64 bytes, int owner);

  /// A stream-ordered free makes room at once, and releases the bytes when the stream gets there.
  void give_back(u64 address);
  void release(u64 address);
  std::string describe(u64 address) const;

  bool holds(u64 address) const { return address - base_ < 2 * kArena; }
  bool on_device(u64 address) const { return address - base_ < kArena; }
  int device_of(u64 address) const { return offset(address) / kPart; }
  u64 bytes_of(u64 address) const { return base_ + kArena + offset(address); }

  /// The sector that holds an address, or null outside every live allocation.
  Sector* sector(u64 address) {
    if (!holds(address)) return nullptr;
    Sector* const found = sectors_ + offset(address) / 32;
    return found->valid_bytes > 0 ? found : first_touch(address);
  }

  /// Checks one side of a copy, and says where its bytes are.
  char* range(const void* pointer, u64 bytes, bool write);

  std::array<u64, kMostDevices> used{};
  u64 peak = 0;

 private:
  static constexpr u64 kArena = u64{1} << 43;
  static constexpr u64 kPart = kArena / kMostDevices;  ///< Each device's addresses.
  u64 offset(u64 address) const { return (address - base_) % kArena; }
  const Allocation* find(u64 address) const;
  Sector* first_touch(u64 address);

  u64 base_;
  std::array<u64, kMostDevices> tops_{};
  Sector* sectors_;
  std::map<u64, Allocation> allocations_;  ///< By offset.
};

Memory& memory();

}  // namespace ptxsim
