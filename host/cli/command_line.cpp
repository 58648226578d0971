#include "host/cli/command_line.hpp"

#include <CLI/CLI.hpp>
#include <csignal>
#include <sstream>

#include "host/api/user_settings.hpp"
#include "host/cli/agreement.hpp"
#include "host/cli/commands.hpp"
#include "host/engine/mpi/launch.hpp"
#include "host/support/decimal.hpp"
#include "host/support/strings.hpp"

namespace stagewise::detail {
namespace {

constexpr int kUsageStatus = 2;
constexpr std::int64_t kLargestCount = 1'000'000'000;

/// Declares one command's options. Numbers go through the project's own parser, whatever the
/// locale.
class Declarer {
 public:
  explicit Declarer(CLI::App* command) : command_(command) {}

  void group(const std::string& name) { group_ = name; }

  void text(const std::string& name, const char* placeholder, std::string& target,
            const std::string& help) {
    custom(name, placeholder, help, [&target](const std::string& value) { target = value; });
  }

  void flag(const std::string& name, bool& target, const std::string& help) {
    command_->add_flag(name, target, help)->group(group_);
  }

  template <class Integer>
  void count(const std::string& name, const char* placeholder, Integer& target, std::int64_t least,
             const std::string& help) {
    custom(name, placeholder, help, [&target, name, least](const std::string& value) {
      const std::int64_t most = sizeof(Integer) > sizeof(int) ? kInfinity : kLargestCount;
      target = static_cast<Integer>(parse_count(name, value, least, most));
    });
  }

  template <class Real>
  void real(const std::string& name, const char* placeholder, Real& target,
            const std::string& help) {
    custom(name, placeholder, help, [&target, name](const std::string& value) {
      const auto number = parse_decimal(value);
      if (!number || number->digits < 0)
        throw InputError(name + " takes a number that is not negative, not " + quote(value));
      target = static_cast<double>(number->digits) / std::pow(10.0, number->places);
    });
  }

  void problem_option(const ProblemOption& option, ProblemOptions& options) {
    const std::string name = "--" + std::string(option.name);
    const std::string help(option.help);
    const auto take = [&](const std::string& value) { options.set(option, value); };
    group(option.for_reading ? "Reading" : "Problem");
    if (option.kind != ProblemOption::Kind::kFlag) {
      custom(name, std::string(option.placeholder).c_str(), help, take)
          ->trigger_on_parse(option.kind == ProblemOption::Kind::kList);
      return;
    }
    command_->add_flag_callback(name, [take] { take("yes"); }, help)->group(group_);
  }

  CLI::Option* custom(const std::string& name, const char* placeholder, const std::string& help,
                      const std::function<void(const std::string&)>& take) {
    CLI::Option* option =
        command_->add_option_function<std::string>(name, take, help)->type_name(placeholder);
    return name.starts_with('-') ? option->group(group_) : option->required();
  }

 private:
  CLI::App* command_;
  std::string group_ = "Options";
};

void declare_input(Declarer& declare, InputArguments& input) {
  declare.group("Problem");
  declare.text("FILE", "", input.file, "The instance, or - for standard input");
  declare.text("--instance", "K", input.instance, "Position or name in a file that holds several");
  for (const ProblemOption& option : problem_options())
    declare.problem_option(option, input.options);
}

void declare_solve(Declarer declare, SolveArguments& solve) {
  Options& settings = solve.settings;
  declare_input(declare, solve.input);
  declare.group("Search");
  declare.custom("--engine", "E", "auto, cpu or cuda",
                 [&](const std::string& value) { settings.engine = parse_engine(value); });
  declare.count("--threads", "N", settings.threads, 1, "At most N; default: every core");
  declare.real("--time-limit", "S", settings.time_limit, "Seconds for each instance");
  declare.custom("--work-limit", "N",
                 "Work units for each instance; a core does about 1e9 a second",
                 [&](const std::string& value) {
                   settings.work_limit = parse_count("--work-limit", value, 0, kInfinity);
                 });
  declare.count("--seed", "N", settings.seed, 0, "Of the heuristics (default 0)");
  declare.custom("--memory-limit", "4G", "Default: most of what is free",
                 [&](const std::string& value) { settings.memory_limit = parse_memory(value); });
  declare.real("--gap", "F", settings.gap,
               "Stop once the bound is within this fraction of the value");
  declare.text("--upper-bound", "V", solve.upper_bound,
               "Only solutions at least as good as V count");
  declare.text("--initial", "FILE", solve.initial, "Start from this solution");
  declare.count("--beam", "W", settings.beam, 1, "Heuristic: at most W labels a stage");
  declare.count("--expansions", "E", settings.expansions, 1,
                "Heuristic: at most E children a label");
  declare.flag("--plain", settings.plain, "The papers' recurrence: dominance alone");
  declare.flag("--all-optima", settings.all_optima, "Count the optimal solutions");
  declare.count("--max-solutions", "N", settings.max_solutions, 0,
                "List up to N of them (default 100)");
  declare.text("--checkpoint", "DIR", settings.checkpoint, "Save the search as it goes");
  declare.real("--checkpoint-every", "S", settings.checkpoint_every,
               "Seconds between saves (default 60)");
  declare.text("--resume", "DIR", settings.resume, "Continue a saved search");
  declare.group("Output");
  declare.flag("--json", solve.json, "One line of JSON for each instance");
  declare.text("--output", "FILE", solve.output,
               "Also write a .json, .csv, .tour, .sol or .sln file");
  declare.text("--plot", "FILE.svg", solve.plot, "Draw the schedule or the routes");
  declare.text("--plot-search", "FILE.svg", solve.plot_search,
               "Draw labels by stage, and value and bound over time");
  declare.text("--trace", "FILE", settings.trace,
               "A timeline of each thread and GPU, for Perfetto");
  declare.flag("--quiet", solve.quiet, "Print the result and nothing else");
  declare.flag("--log-search", solve.log_search,
               "A line on standard error for each decision of the search");
}

void declare_generate(Declarer declare, Recipe& recipe, std::string& output) {
  declare.text("KIND", "", recipe.kind, "See below");
  declare.count("--size,--jobs,--cities", "N", recipe.size, 1,
                "Jobs, cities or customers (default 20)");
  declare.count("--machines", "M", recipe.machines, 1, "Default 5");
  declare.count("--seed", "S", recipe.seed, 0, "Default 1");
  declare.real("--tightness", "T", recipe.tightness, "See the kind");
  declare.real("--spread", "R", recipe.spread, "See the kind");
  declare.text("--output", "FILE", output, "Default: standard output");
}

int dispatch(std::vector<std::string> arguments, const Job& job) {
  CLI::App app("Stagewise: an exact solver for sequencing problems.", "stagewise");
  app.set_version_flag("--version", "stagewise " STAGEWISE_VERSION);
  SolveArguments solve;
  InputArguments checked;
  Recipe recipe;
  std::string file;
  declare_solve(Declarer(app.add_subcommand("solve", "Solve the instances in a file")), solve);
  Declarer verify(app.add_subcommand("verify", "Recompute a result's feasibility and value"));
  declare_input(verify, checked);
  verify.text("RESULT", "", file, "A JSON result, or a .tour, .sol or .sln file");
  declare_generate(Declarer(app.add_subcommand("generate", "Write a seeded instance")
                                ->footer("Kinds:\n" + describe_kinds())),
                   recipe, file);
  app.add_subcommand("devices", "List the engines and GPUs");
  app.add_subcommand("selftest", "Run every model on each engine and compare");
  app.require_subcommand(0, 1);
  // The flag has been read already, as it decides who hears of an error.
  for (CLI::App* command : app.get_subcommands({}))
    command->add_flag(std::string(kNoMpiFlag))
        ->description("Work alone, even under mpirun or srun");
  std::string error;
  std::ostringstream help;
  try {
    std::reverse(arguments.begin(), arguments.end());
    app.parse(arguments);
    if (app.get_subcommands().empty()) error = "a command is needed\n\n" + app.help();
  } catch (const CLI::ParseError& refusal) {
    if (refusal.get_exit_code() != 0) error = std::string(refusal.what()) + "; see --help";
    if (error.empty()) app.exit(refusal, help);
  } catch (const InputError& refusal) {
    error = refusal.what();
  }
  const Communicator& communicator = *job.communicator;
  require_one_command(app, error, communicator);
  if (const std::string text = communicator.any_message(help.str()); !text.empty()) {
    if (communicator.rank() == 0) print(text);
    return 0;
  }
  if (app.got_subcommand("solve")) {
    if (!job.refusal.empty()) throw InputError(job.refusal);
    const std::string warning =
        communicator.any_message(solve.settings.threads == 1 ? "" : job.warning);
    if (!warning.empty() && !solve.quiet && communicator.rank() == 0) complain(warning);
    return run_solve(solve, communicator);
  }
  if (app.got_subcommand("devices")) return run_devices(communicator);
  if (app.got_subcommand("selftest")) return run_selftest(communicator);
  if (communicator.rank() != 0) return 0;
  return app.got_subcommand("verify") ? run_verify(checked, file) : run_generate(recipe, file);
}

}  // namespace

int run_command_line(std::vector<std::string> arguments) {
  // A closed pipe or a file-size limit must be an error that can be reported, not a silent death.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  Job job;
  const std::unique_ptr<Communicator>& communicator = job.communicator;
  try {
    job = join_job(std::ranges::count(arguments, kNoMpiFlag) == 0);
    return dispatch(std::move(arguments), job);
  } catch (const InputError& error) {
    // Every rank meets the same bad input.
    if (communicator == nullptr || communicator->rank() == 0) complain(error.what());
    return kUsageStatus;
  } catch (const std::bad_alloc&) {
    complain("out of memory");
  } catch (const std::logic_error& error) {
    complain(std::string("internal error, please report it: ") + error.what());
  } catch (const std::exception& error) {
    complain(error.what());
  }
  if (communicator != nullptr) communicator->abort(1);
  return 1;
}

}  // namespace stagewise::detail
