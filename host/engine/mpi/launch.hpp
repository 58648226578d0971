#pragma once

#include <memory>

#include "host/engine/communicator.hpp"

namespace stagewise::detail {

/// The flag by which each process of a launcher works alone.
inline constexpr std::string_view kNoMpiFlag = "--no-mpi";

struct Job {
  std::unique_ptr<Communicator> communicator;
  /// Set if a launcher has started several tasks that cannot talk, and the user has not said that
  /// they should work alone.
  std::string refusal;
  /// Set if the launcher has left this process one core, and others of the machine to nobody.
  std::string warning;
};

/// The MPI job that started this process with others, or else this process alone.
Job join_job(bool use_mpi);

}  // namespace stagewise::detail
