#pragma once

#include "host/registry/registry.hpp"

namespace stagewise::detail {

/// The instances in a file's bytes, whose format is found from the content. `path` is for messages
/// and names. Throws `InputError` with the file, the line and the cause.
std::vector<Instance> parse_instances(const std::string& path, std::string bytes,
                                      const ProblemOptions& options);

/// Reads a file, or standard input for "-".
std::vector<Instance> read_instances(const std::string& path, const ProblemOptions& options);

/// The position of the instance that `choice` names, or numbers from 1.
std::size_t find_instance(const std::vector<Instance>& instances, const std::string& choice);

}  // namespace stagewise::detail
