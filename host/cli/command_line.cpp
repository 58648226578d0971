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

/// Numbers go through the project's own parser, whatever the locale.
template <class Field>
void parse_option(const std::string& name, const SearchOption& option, const std::string& text,
                  Field& field) {
  if constexpr (requires { field.has_value(); }) {
    parse_option(name, option, text, field.emplace());
  } else if constexpr (std::is_same_v<Field, EngineChoice>) {
    field = parse_engine(text);
  } else if constexpr (std::is_integral_v<Field>) {
    field = option.is_size ? static_cast<Field>(parse_memory(text))
                           : static_cast<Field>(parse_count(name, text, option.least, option.most));
  } else if constexpr (std::is_floating_point_v<Field>) {
    const auto number = parse_decimal(text);
    if (!number || number->digits < 0)
      throw InputError(name + " takes a number that is not negative, not " + quote(text));
    field = static_cast<double>(number->digits) / std::pow(10.0, number->places);
  } else {
    field = text;
  }
}

/// Declares one command's options. One whose name is in capitals is a required argument.
class Declarer {
 public:
  explicit Declarer(CLI::App* command) : command_(command) {}

  void group(const std::string& name) { group_ = name; }

  template <class Field>
  void operator()(const SearchOption& option, Field& field) const {
    const std::string name =
        (std::isupper(option.name[0]) != 0 ? "" : "--") + std::string(option.name);
    if constexpr (std::is_same_v<Field, bool>) {
      command_->add_flag(name, field, std::string(option.help))->group(group_);
    } else {
      custom(name, option.placeholder, option.help,
             [name, option, &field](const std::string& text) {
               parse_option(name, option, text, field);
             });
    }
  }

  void problem_option(const ProblemOption& option, ProblemOptions& options) {
    const std::string name = "--" + std::string(option.name);
    const std::string help(option.help);
    const auto take = [&](const std::string& value) { options.set(option, value); };
    group(option.for_reading ? "Reading" : "Problem");
    if (option.kind != ProblemOption::Kind::kFlag) {
      custom(name, option.placeholder, help, take)
          ->trigger_on_parse(option.kind == ProblemOption::Kind::kList);
      return;
    }
    command_->add_flag_callback(name, [take] { take("yes"); }, help)->group(group_);
  }

 private:
  CLI::Option* custom(const std::string& name, std::string_view placeholder, std::string_view help,
                      const std::function<void(const std::string&)>& take) const {
    CLI::Option* option = command_->add_option_function<std::string>(name, take, std::string(help))
                              ->type_name(std::string(placeholder));
    return name.starts_with('-') ? option->group(group_) : option->required();
  }

  CLI::App* command_;
  std::string group_ = "Options";
};

void declare_input(Declarer& declare, InputArguments& input) {
  declare.group("Problem");
  declare({"FILE", "", "The instance, or - for standard input"}, input.file);
  declare({"instance", "K", "Position or name in a file that holds several"}, input.instance);
  for (const ProblemOption& option : problem_options())
    declare.problem_option(option, input.options);
}

void declare_solve(Declarer declare, SolveArguments& solve) {
  declare_input(declare, solve.input);
  declare.group("Search");
  for_each_search_option(solve.settings, declare);
  declare({"upper-bound", "V", "Only solutions at least as good as V count"}, solve.upper_bound);
  declare({"initial", "FILE", "Start from this solution"}, solve.initial);
  declare.group("Output");
  declare({"json", "", "One line of JSON for each instance"}, solve.json);
  declare({"output", "FILE", "Also write a .json, .csv, .tour, .sol or .sln file"}, solve.output);
  declare({"plot", "FILE.svg", "Draw the schedule or the routes"}, solve.plot);
  declare({"plot-search", "FILE.svg", "Draw labels by stage, and value and bound over time"},
          solve.plot_search);
  declare({"quiet", "", "Print the result and nothing else"}, solve.quiet);
  declare({"log-search", "", "A line on standard error for each decision of the search"},
          solve.log_search);
}

void declare_generate(const Declarer& declare, Recipe& recipe, std::string& output) {
  declare({"KIND", "", "See below"}, recipe.kind);
  declare({"size,--jobs,--cities", "N", "Jobs, cities or customers (default 20)", 1, kLargestCount},
          recipe.size);
  declare({"machines", "M", "Default 5", 1, kLargestCount}, recipe.machines);
  declare({"seed", "S", "Default 1"}, recipe.seed);
  declare({"tightness", "T", "See the kind"}, recipe.tightness);
  declare({"spread", "R", "See the kind"}, recipe.spread);
  declare({"output", "FILE", "Default: standard output"}, output);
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
  verify({"RESULT", "", "A JSON result, or a .tour, .sol or .sln file"}, file);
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
