// One instance with its options, as the C++ and Python interfaces hold it between solves.
#pragma once

#include "host/api/earlier_readings.hpp"

namespace stagewise::detail {

struct LoadedInstance {
  Instance instance;
  ProblemOptions options;
  Facts facts;  ///< Of the problem that the options make of it.
  Origin origin;

  /// `resume` is the folder of a checkpoint, or empty.
  std::unique_ptr<Problem> problem_for(const std::string& resume) const;
};

/// Throws `InputError` unless the options make a problem of it.
LoadedInstance load_instance(const Origin& origin, const ProblemOptions& options);

}  // namespace stagewise::detail
