#pragma once

#include <memory>

#include "host/engine/communicator.hpp"

namespace stagewise::detail {

/// The MPI job that started this process with others, or else this process alone.
std::unique_ptr<Communicator> join_ranks();

}  // namespace stagewise::detail
