#pragma once

#include "host/engine/communicator.hpp"
#include "host/engine/engine.hpp"

namespace stagewise::detail {

/// Spreads each filtered stage over the ranks, by ranges of sort words. Every rank must make the
/// same calls on it and on its stages. `local` does this rank's share; `cpu` is a CPU engine.
std::unique_ptr<Engine> make_distributed_engine(const Layout& layout, Engine& local, Engine& cpu,
                                                const Communicator& communicator,
                                                const HostContext& host);

}  // namespace stagewise::detail
