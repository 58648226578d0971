// What the Python module and the C++ interface share.
#pragma once

#include "host/registry/registry.hpp"

namespace stagewise::detail {

/// One instance with options that are known to fit it. Each solve makes a problem of its own from
/// it.
struct LoadedInstance {
  Instance instance;
  ProblemOptions options;
  Facts facts;  ///< Those of the problem.
};

/// Reads the file, or `content` in its place. `choice` is needed if it has several instances.
LoadedInstance load_instance(const std::string& path, const std::optional<std::string>& content,
                             const std::optional<std::string>& choice,
                             const ProblemOptions& options);

/// An option's name as Python and the C++ interface write it.
std::string keyword_of(const ProblemOption& option);

}  // namespace stagewise::detail
