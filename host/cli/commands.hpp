// The commands. Each returns the exit status, or throws.
#pragma once

#include "host/registry/generate.hpp"
#include "host/registry/registry.hpp"
#include "host/search/settings.hpp"

namespace stagewise::detail {

struct InputArguments {
  std::string file;
  std::string instance;
  ProblemOptions options;
};

struct SolveArguments {
  InputArguments input;
  Options settings;
  std::string upper_bound;
  std::string initial;
  std::string output;
  std::string plot;
  std::string plot_search;
  bool json = false;
  bool quiet = false;
  bool log_search = false;
};

int run_solve(const SolveArguments& arguments, const Communicator& communicator);
int run_verify(const InputArguments& input, const std::string& result_file);
int run_generate(const Recipe& recipe, const std::string& output);
int run_devices(const Communicator& communicator);
int run_selftest(const Communicator& communicator);

/// Writes to standard output, or throws with the cause.
void print(std::string_view text);

/// Writes a line to standard error, under the program's name.
void complain(const std::string& message);

}  // namespace stagewise::detail
