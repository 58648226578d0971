// The processes of one solve. Every rank makes the same calls here in the same order, from one
// thread at a time.
#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "host/support/bytes.hpp"
#include "host/support/machine.hpp"

namespace stagewise::detail {

/// The base class is one process alone. Its virtual functions are MPI's own operations.
class Communicator {
 public:
  enum class Reduction : std::uint8_t { kLeast, kSum };

  struct Message {
    int rank;
    void* bytes;
    std::size_t size;
  };

  virtual ~Communicator() = default;

  virtual int rank() const { return 0; }
  virtual int size() const { return 1; }

  /// The lowest rank on this machine.
  virtual int machine() const { return 0; }

  /// Waits until all ranks are here. Unlike the other operations, it leaves the core to others.
  virtual void meet() const {}

  virtual std::int64_t reduce(std::int64_t mine, Reduction /*how*/) const { return mine; }

  /// Every rank's words in rank order. All give the same number.
  virtual std::vector<std::uint64_t> all_gather(const std::vector<std::uint64_t>& mine) const {
    return mine;
  }

  /// Sends the r-th of `size()` equal parts to rank r, and returns those that came here.
  virtual std::vector<std::uint64_t> all_to_all(const std::vector<std::uint64_t>& parts) const {
    return parts;
  }

  /// Sends to other ranks and receives from them. The messages of two ranks match in their order.
  virtual void transfer(std::span<const Message> /*outgoing*/,
                        std::span<const Message> /*incoming*/) const {}

  /// Whether a message may lie in a GPU's memory.
  virtual bool reaches_devices() const { return false; }

  /// Ends every rank with this exit status. One process alone just returns.
  virtual void abort(int /*status*/) const {}

  /// Sends `parts[r]` to rank r, and returns what each rank sent here.
  std::vector<std::string> exchange(const std::vector<std::string_view>& parts) const;

  /// Every rank's item, in rank order.
  template <class T>
  std::vector<T> gather(const T& mine) const {
    if (size() == 1) return {mine};
    std::vector<T> all;
    for (const std::string& part : gather_bytes(to_bytes(mine))) all.push_back(from_bytes<T>(part));
    return all;
  }

  /// For numbers below 2⁶³.
  template <class T>
  T least(T mine) const {
    return static_cast<T>(reduce(static_cast<std::int64_t>(mine), Reduction::kLeast));
  }

  std::size_t sum(std::size_t mine) const {
    return static_cast<std::size_t>(reduce(static_cast<std::int64_t>(mine), Reduction::kSum));
  }

  bool any(bool mine) const { return least(mine ? 0 : 1) == 0; }

  /// Gives every rank the same one of their messages, which is empty only if all are.
  std::string any_message(const std::string& mine) const { return std::ranges::max(gather(mine)); }

  Neighbours neighbours;

 private:
  std::vector<std::string> gather_bytes(std::string_view mine) const;
  std::vector<std::string> deliver(const std::vector<std::string_view>& parts,
                                   const std::vector<std::uint64_t>& incoming_sizes) const;
};

/// What went wrong in one rank's part of a step. No rank may leave a step alone, so it is kept
/// until all have heard of it.
struct Trouble {
  bool short_of_memory = false;
  std::string fault;
  std::string error;  ///< An internal one.

  template <class Part>
  static Trouble of(Part&& part) {
    try {
      part();
    } catch (const OutOfMemory&) {
      return {true, {}, {}};
    } catch (const DeviceFault& thrown) {
      return {false, thrown.what(), {}};
    } catch (const std::logic_error& thrown) {
      return {false, {}, thrown.what()};
    }
    return {};
  }

  void add(const Trouble& other) {
    short_of_memory |= other.short_of_memory;
    fault = std::max(fault, other.fault);
    error = std::max(error, other.error);
  }

  void raise() const {
    if (!error.empty()) throw std::logic_error(error);
    if (!fault.empty()) throw DeviceFault(fault);
    if (short_of_memory) throw OutOfMemory("a rank ran out of memory");
  }

  static void fields(auto& self, auto& archive) {
    archive(self.short_of_memory, self.fault, self.error);
  }
};

/// Runs this rank's part of a step. If that fails on any rank, all throw.
template <class Part>
void together(const Communicator& communicator, Part&& part) {
  Trouble trouble = Trouble::of(part);
  if (!communicator.any(trouble.short_of_memory || !trouble.fault.empty() ||
                        !trouble.error.empty()))
    return;
  for (const Trouble& other : communicator.gather(trouble)) trouble.add(other);
  trouble.raise();
}

}  // namespace stagewise::detail
