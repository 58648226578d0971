#include "host/cli/agreement.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <filesystem>
#include <set>

#include "host/engine/mpi/launch.hpp"
#include "host/input/text/decode.hpp"
#include "host/support/files.hpp"

namespace stagewise::detail {
namespace {

[[noreturn]] void refuse_difference(const std::string& difference) {
  throw InputError(
      fmt::format("the ranks of an MPI job solve one problem together, but {}. Add {} if each is "
                  "to solve a problem of its own",
                  difference, kNoMpiFlag));
}

/// Without what each rank of a solve may choose for itself.
std::string shared_part(const CLI::App& app) {
  const std::set<std::string> own{"--threads", "--memory-limit"};
  const std::set<std::string> own_value{"FILE",         "--initial",    "--resume",
                                        "--checkpoint", "--time-limit", "--checkpoint-every"};
  std::string text;
  for (const CLI::App* command : app.get_subcommands()) {
    text += command->get_name();
    const bool solves = command->get_name() == "solve";
    for (const CLI::Option* option : command->get_options()) {
      const std::string name = option->get_name();
      if (option->count() == 0 || own.contains(name) || option->get_group() == "Output") continue;
      text += " " + name;
      if (solves && own_value.contains(name)) continue;
      for (const std::string& value : option->results()) text += "=" + value;
    }
  }
  return text;
}

}  // namespace

void require_one_command(const CLI::App& app, const std::string& error,
                         const Communicator& communicator) {
  if (const std::string any = communicator.any_message(error); !any.empty()) throw InputError(any);
  const std::vector<std::string> commands = communicator.gather(shared_part(app));
  for (std::size_t rank = 1; rank < commands.size(); ++rank) {
    if (commands[rank] != commands[0]) {
      refuse_difference(
          fmt::format("rank 0 was given `{}` and rank {} `{}`", commands[0], rank, commands[rank]));
    }
  }
}

void require_one_file(const std::string& path, const std::string& bytes,
                      const Communicator& communicator) {
  if (communicator.size() == 1) return;
  const std::string first_path = communicator.gather(path).front();
  bool same = path == first_path;
  std::error_code error;
  // Reading a pipe or standard input again would wait for ever.
  if (communicator.rank() > 0 && path != "-" && std::filesystem::is_regular_file(path, error)) {
    try {
      same = read_file(path, kMostInputBytes) == bytes;
    } catch (const InputError&) {
      same = path == first_path;
    }
  }
  const std::string difference =
      communicator.any_message(same ? ""
                                    : fmt::format("{} on rank {} is not the same as {} on rank 0",
                                                  path, communicator.rank(), first_path));
  if (!difference.empty()) refuse_difference(difference);
}

}  // namespace stagewise::detail
