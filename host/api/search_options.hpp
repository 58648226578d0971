// The search's options. The command's arguments and help, Python's keywords and the checks of all
// three interfaces come from this one table.
#pragma once

#include <string_view>

#include "host/support/lists.hpp"
#include "stagewise/options.hpp"

namespace stagewise::detail {

struct SearchOption {
  std::string_view name;  ///< On the command line. Python and C++ write `_` for `-`.
  std::string_view placeholder;
  std::string_view help;
  /// For a number. Where `least` is one, Python and C++ also take zero, which turns the option off.
  std::int64_t least = 0;
  std::int64_t most = kInfinity;
  bool is_size = false;  ///< Users may write it as 512M or 4G.
};

/// Calls `visit(option, field)` for each option and its field of `options`.
void for_each_search_option(auto& options, const auto& visit) {
  const auto row = [&](auto& field, const SearchOption& option) { visit(option, field); };
  row(options.engine, {"engine", "E", "auto, cpu or cuda"});
  row(options.threads, {"threads", "N", "At most N; default: every core", 1, 4096});
  row(options.time_limit, {"time-limit", "S", "Seconds for each instance"});
  row(options.work_limit,
      {"work-limit", "N", "Work units for each instance; a core does about 1e9 a second"});
  row(options.seed, {"seed", "N", "Of the heuristics (default 0)"});
  row(options.memory_limit, {.name = "memory-limit",
                             .placeholder = "4G",
                             .help = "Default: most of what is free",
                             .is_size = true});
  row(options.gap, {"gap", "F", "Stop once the bound is within this fraction of the value", 0, 1});
  row(options.beam, {"beam", "W", "Heuristic: at most W labels a stage", 1});
  row(options.expansions,
      {"expansions", "E", "Heuristic: at most E children a label", 1, 1'000'000'000});
  row(options.plain, {"plain", "", "The papers' recurrence: dominance alone"});
  row(options.all_optima, {"all-optima", "", "Count the optimal solutions"});
  row(options.max_solutions, {"max-solutions", "N", "List up to N of them (default 100)"});
  row(options.checkpoint, {"checkpoint", "DIR", "Save the search as it goes"});
  row(options.checkpoint_every, {"checkpoint-every", "S", "Seconds between saves (default 60)"});
  row(options.resume, {"resume", "DIR", "Continue a saved search"});
  row(options.trace, {"trace", "FILE", "A timeline of each thread and GPU, for Perfetto"});
}

}  // namespace stagewise::detail
