// The processes of one solve. Every rank runs the same driver and makes the same calls here in the
// same order.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "host/support/bytes.hpp"

namespace stagewise::detail {

/// The base class is one process alone.
class Communicator {
 public:
  virtual ~Communicator() = default;

  virtual int rank() const { return 0; }
  virtual int size() const { return 1; }

  /// The same among the ranks on this machine, which share its cores, memory and GPUs.
  virtual int local_rank() const { return 0; }
  virtual int local_size() const { return 1; }

  /// Sends `parts[r]` to rank r, and returns what each rank sent here.
  virtual std::vector<std::string> exchange(const std::vector<std::string_view>& parts) const {
    return {std::string(parts.front())};
  }

  /// Ends every rank with this exit status. One process alone just returns.
  virtual void abort(int /*status*/) const {}

  /// Every rank's item, in rank order.
  template <class T>
  std::vector<T> gather(const T& mine) const {
    if (size() == 1) return {mine};
    const std::string bytes = to_bytes(mine);
    std::vector<T> all;
    for (const std::string& part : exchange(std::vector<std::string_view>(size(), bytes))) {
      all.push_back(from_bytes<T>(part));
    }
    return all;
  }

  template <class T>
  T least(T mine) const {
    if (size() == 1) return mine;
    const std::vector<T> all = gather(mine);
    return *std::min_element(all.begin(), all.end());
  }

  std::size_t sum(std::size_t mine) const {
    std::size_t total = 0;
    for (const std::size_t part : gather(mine)) total += part;
    return total;
  }

  bool any(bool mine) const { return least(mine ? 0 : 1) == 0; }

  /// The same on all ranks: one of their messages, which is empty only if all are.
  std::string any_message(const std::string& mine) const { return std::ranges::max(gather(mine)); }
};

/// Runs this rank's part of a step. If a device fails or memory runs out on any rank, all throw.
template <class Part>
void together(const Communicator& communicator, Part&& part) {
  bool short_of_memory = false;
  std::string fault;
  try {
    part();
  } catch (const OutOfMemory&) {
    short_of_memory = true;
  } catch (const DeviceFault& error) {
    fault = error.what();
  }
  if (!communicator.any(short_of_memory || !fault.empty())) return;
  fault = communicator.any_message(fault);
  if (!fault.empty()) throw DeviceFault(fault);
  throw OutOfMemory("a rank ran out of memory");
}

}  // namespace stagewise::detail
