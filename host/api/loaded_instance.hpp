// One instance with its options, as the C++ and Python interfaces hold it between solves.
#pragma once

#include "host/registry/registry.hpp"

namespace stagewise::detail {

struct Origin {
  std::string path;
  std::optional<std::string> content;  ///< Read in the file's place.
  std::optional<std::string> choice;   ///< Needed if the file has several instances.
};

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

/// Whether the folder's checkpoint is not of this problem, but of its input read literally: see
/// `ProblemOptions::literal`. It is then resumed with the problem from `literal_problem`.
bool needs_literal_reading(const std::string& folder, const Problem& problem, const Origin& origin,
                           const ProblemOptions& options);
std::unique_ptr<Problem> literal_problem(const Origin& origin, ProblemOptions options);

/// The option's name with `_` for `-`.
std::string keyword_of(const ProblemOption& option);

}  // namespace stagewise::detail
