#pragma once

#include <memory>

#include "host/engine/cluster.hpp"

namespace stagewise::detail {

/// The MPI job that started this process with others, or else this process alone.
std::unique_ptr<Cluster> join_cluster();

}  // namespace stagewise::detail
