// The ranks of a job solve one problem together, so all must have been asked the same.
#pragma once

#include "host/engine/communicator.hpp"

namespace CLI {
class App;
}

namespace stagewise::detail {

/// Throws `InputError` on every rank if one could not parse its command line, as `error` says, or
/// if two were given different ones.
void require_one_command(const CLI::App& app, const std::string& error,
                         const Communicator& communicator);

/// Throws `InputError` on all ranks if one has a file with other content than `bytes`, which the
/// first rank has read from its own `path`. A rank need not be able to see the first one's file.
void require_one_file(const std::string& path, const std::string& bytes,
                      const Communicator& communicator);

}  // namespace stagewise::detail
