// Ranks as threads of one process, so that tests can hold them against brute force, and count what
// they say to each other.
#pragma once

#include <functional>

#include "host/engine/communicator.hpp"

namespace stagewise::detail {

struct Traffic {
  std::size_t collectives = 0;  ///< Of any kind.
  std::size_t all_to_alls = 0;
  std::size_t bytes = 0;  ///< Sent from one rank to another.
};

/// Copies a message that may lie on a device.
using DeviceCopy = std::function<void(void* target, const void* source, std::size_t bytes)>;

/// Runs `body` on so many ranks. With `copy` they behave as under a CUDA-aware MPI. The test fails
/// if two ranks ever make different calls.
Traffic on_ranks(int count, const std::function<void(const Communicator&)>& body,
                 const DeviceCopy& copy = {});

}  // namespace stagewise::detail
