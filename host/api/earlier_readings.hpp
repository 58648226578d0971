// A stored result or checkpoint may be of an input that earlier releases read in another way: by a
// guess where there is now a question, or by another default. What is stored shows which way.
#pragma once

#include "host/registry/registry.hpp"

namespace stagewise::detail {

struct Origin {
  std::string path;
  std::optional<std::string> content;  ///< Read in the file's place.
  std::optional<std::string> choice;   ///< Needed if the file has several instances.
};

/// The first problem that `fits`, among those that further options make of the input, or null. Its
/// last note names the options.
std::unique_ptr<Problem> find_earlier_reading(const Origin& origin, const ProblemOptions& options,
                                              const std::function<bool(const Problem&)>& fits);

/// The reading that the folder's checkpoint is of, if that has format 1. `read` is the problem that
/// the options alone make, or null if they leave questions open. Null if that one fits.
std::unique_ptr<Problem> reading_of_checkpoint(const std::string& folder, const Problem* read,
                                               const Origin& origin, const ProblemOptions& options);

}  // namespace stagewise::detail
