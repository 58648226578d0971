#pragma once

#include <string>
#include <vector>

namespace stagewise::detail {

/// Runs the `stagewise` command on the arguments after its name, and returns its exit status.
int run_command_line(std::vector<std::string> arguments);

}  // namespace stagewise::detail
