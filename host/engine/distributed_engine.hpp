#pragma once

#include "host/engine/cluster.hpp"
#include "host/engine/engine.hpp"

namespace stagewise::detail {

/// Spreads each filtered stage over the ranks, by ranges of sort words. Every rank must make the
/// same calls on it and on its stages. `local` does this rank's share; `host` is a CPU engine.
std::unique_ptr<Engine> make_distributed_engine(const Layout& layout, Engine& local, Engine& host,
                                                const Cluster& cluster, const Machine& machine);

}  // namespace stagewise::detail
