#include <cstdio>
#include <cstdlib>

#include "host/cli/command_line.hpp"

int main(int count, char** arguments) {
  const int status = stagewise::detail::run_command_line({arguments + 1, arguments + count});
  // A GPU may still be opening or closing, and the user need not wait for either.
  std::fflush(nullptr);
  std::quick_exit(status);
}
