#include <fmt/format.h>
#include <malloc.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>

#include "host/api/loaded_instance.hpp"
#include "host/api/user_settings.hpp"
#include "host/cli/agreement.hpp"
#include "host/cli/commands.hpp"
#include "host/input/text/decode.hpp"
#include "host/portfolio/strategy.hpp"
#include "host/registry/read.hpp"
#include "host/report/claims.hpp"
#include "host/report/report.hpp"
#include "host/support/files.hpp"

namespace stagewise::detail {
namespace {

std::atomic<bool> interrupted = false;

extern "C" void note_interrupt(int) { interrupted = true; }

/// One line on a terminal, rewritten as the search goes.
class StatusLine {
 public:
  void show(const Problem& problem, const Progress& progress) {
    if (progress.seconds < kDelay) return;
    const Outcome none;
    const Report report{problem, none};
    const auto figure = [&](const std::optional<std::int64_t>& value) {
      return value ? report.value(*value) : "-";
    };
    std::fputs(fmt::format("\r{:.1f} s  stage {}  {} labels  best {}  bound {}  {} MiB\x1b[K",
                           progress.seconds, progress.stage, progress.labels,
                           figure(progress.value), figure(progress.bound), progress.bytes >> 20)
                   .c_str(),
               stderr);
    visible_ = true;
  }

  void clear() {
    if (std::exchange(visible_, false)) std::fputs("\r\x1b[K", stderr);
  }

 private:
  static constexpr double kDelay = 0.2;
  bool visible_ = false;
};

class SolveCommand {
 public:
  SolveCommand(const SolveArguments& arguments, const Communicator& communicator)
      : arguments_(arguments),
        communicator_(communicator),
        speaks_(communicator.rank() == 0),
        extension_(lower(std::filesystem::path(arguments.output).extension().string())) {}

  int run() {
    load();
    on_first_rank([&] {
      check_outputs();
      return std::string();
    });
    // A solve's threads have heaps of their own, so neither side can use what the other has freed.
    // Their tops go back to the system only by a threshold, and setting it fixes the other.
    mallopt(M_TRIM_THRESHOLD, 8 << 20);
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    std::signal(SIGINT, note_interrupt);
    std::signal(SIGTERM, note_interrupt);
    for (std::size_t index = 0; index < problems_.size(); ++index) {
      solve(*problems_[index], index == 0);
      problems_[index].reset();
      if (communicator_.any(interrupted || failed_)) break;
    }
    return failed_ ? 1 : 0;
  }

 private:
  /// Only the first rank touches files. The others get its bytes, or its complaint.
  std::string on_first_rank(const std::function<std::string()>& work) const {
    if (communicator_.size() == 1) return work();
    std::vector<std::string> result(2);
    try {
      if (speaks_) result[0] = work();
    } catch (const InputError& error) {
      result[1] = error.what();
    }
    result = communicator_.gather(result).front();
    if (!result[1].empty()) throw InputError(result[1]);
    return result[0];
  }

  std::string bytes_of(const std::string& path) const {
    std::string bytes = on_first_rank([&] { return read_file(path, kMostInputBytes); });
    require_one_file(path, bytes, communicator_);
    return bytes;
  }

  /// The first rank has the checkpoint, and the others learn which reading it is of.
  void adopt_stored_reading(const Origin& origin, ProblemOptions options) {
    options.fetch = {};
    std::unique_ptr<Problem> stored;
    const std::string identity = on_first_rank([&] {
      stored =
          reading_of_checkpoint(arguments_.settings.resume,
                                problems_.empty() ? nullptr : problems_[0].get(), origin, options);
      return stored ? stored->identity_bytes() : "";
    });
    if (identity.empty()) return;
    if (!stored)
      stored = find_earlier_reading(
          origin, options, [&](const Problem& own) { return own.identity_bytes() == identity; });
    problems_.resize(1);
    problems_[0] = std::move(stored);
    if (communicator_.any(!problems_[0]))
      throw InputError("the ranks do not all have the checkpoint's input");
  }

  void load() {
    const InputArguments& input = arguments_.input;
    std::string bytes = bytes_of(input.file);
    const std::string& resume = arguments_.settings.resume;
    Origin origin{input.file, resume.empty() ? "" : bytes};
    if (!input.instance.empty()) origin.choice = input.instance;
    ProblemOptions reading = input.options;
    reading.fetch = [this](const std::string& path) {
      return bytes_of(companions_.emplace_back(path));
    };
    std::exception_ptr asked;
    try {
      std::vector<Instance> instances = parse_instances(input.file, std::move(bytes), reading);
      in_file(input.file, [&] {
        if (!input.instance.empty())
          instances = {instances[find_instance(instances, input.instance)]};
        for (Instance& instance : instances)
          problems_.push_back(make_problem(std::move(instance), input.options));
      });
    } catch (const OpenQuestions&) {
      asked = std::current_exception();
    }
    if (!resume.empty() && problems_.size() <= 1) adopt_stored_reading(origin, reading);
    if (asked && problems_.empty()) std::rethrow_exception(asked);
    if (!arguments_.initial.empty())
      initial_ = parse_claims(arguments_.initial, bytes_of(arguments_.initial));
    const Options& settings = arguments_.settings;
    const bool needs_one = !arguments_.plot.empty() || !arguments_.plot_search.empty() ||
                           !settings.checkpoint.empty() || !settings.resume.empty() ||
                           extension_ == ".tour" || extension_ == ".sol" || extension_ == ".sln" ||
                           initial_.size() == 1;
    if (communicator_.any(needs_one) && problems_.size() > 1) {
      throw InputError(
          fmt::format("{} has {} instances, but a plot, a checkpoint, an initial solution or a "
                      ".tour or .sol file is for one; choose it with --instance",
                      input.file, problems_.size()));
    }
  }

  void check_outputs() const {
    const Facts& facts = problems_[0]->facts;
    const bool tour = facts.form == SolutionForm::kTour;
    if (!arguments_.output.empty() && extension_ != ".json" && extension_ != ".csv" &&
        extension_ != ".tour" && extension_ != ".sol" && extension_ != ".sln") {
      throw InputError(
          "--output takes its format from the extension, which must be .json, .csv, .tour, .sol or "
          ".sln");
    }
    if ((extension_ == ".tour" && !tour && facts.form != SolutionForm::kPath) ||
        (extension_ == ".sol" && !tour && facts.form != SolutionForm::kRoutes) ||
        (extension_ == ".sln" && facts.form != SolutionForm::kAssignment)) {
      throw InputError(fmt::format("a {} file cannot hold a solution of {}; use .json or .csv",
                                   extension_, facts.problem));
    }
    std::vector<std::filesystem::path> taken{
        std::filesystem::weakly_canonical(std::filesystem::absolute(arguments_.input.file))};
    for (const std::string& path : companions_)
      taken.push_back(std::filesystem::weakly_canonical(std::filesystem::absolute(path)));
    for (const std::string* path : {&arguments_.output, &arguments_.plot, &arguments_.plot_search,
                                    &arguments_.settings.trace}) {
      if (path->empty()) continue;
      if ((path == &arguments_.plot || path == &arguments_.plot_search) &&
          !lower(*path).ends_with(".svg"))
        throw InputError("a plot's file must end in .svg, unlike " + *path);
      require_writable(*path);
      taken.push_back(std::filesystem::weakly_canonical(std::filesystem::absolute(*path)));
      if (std::count(taken.begin(), taken.end(), taken.back()) > 1)
        throw InputError("writing " + *path + " would overwrite the input or another output");
    }
  }

  void solve(Problem& problem, bool first) {
    const bool chatty = speaks_ && !arguments_.quiet;
    Settings settings = settings_from(arguments_.settings);
    settings.communicator = &communicator_;
    settings.interrupt = &interrupted;
    if (!initial_.empty())
      settings.initial =
          in_file(arguments_.initial, [&] { return initial_solution(problem, initial_); });
    if (!arguments_.upper_bound.empty())
      settings.upper_bound = parse_upper_bound(arguments_.upper_bound, problem.facts);
    if (chatty && isatty(STDERR_FILENO) != 0)
      settings.progress = [&](const Progress& progress) { status_.show(problem, progress); };
    if (speaks_ && arguments_.log_search) {
      settings.log = [&](const Decision& decision) {
        status_.clear();
        std::fputs(to_log_line(problem, decision).c_str(), stderr);
      };
    }
    // The failure of a checkpoint or a GPU is an error, and is told even under --quiet.
    settings.warn = [&](const std::string& message) {
      status_.clear();
      if (std::exchange(last_warning_, message) != message) complain(message);
    };
    if (!settings.trace.empty()) settings.timeline = &timeline_;
    const auto tell = [&](const Outcome& outcome) {
      status_.clear();
      malloc_trim(0);
      if (speaks_) deliver({problem, outcome}, first);
    };
    settings.salvage = tell;
    malloc_trim(0);
    const Outcome outcome = run_strategy(problem, settings);
    status_.clear();
    require_one_answer(problem.facts, settings, outcome);
    tell(outcome);
  }

  /// Every destination is tried. If standard output fails, the result goes to standard error.
  void deliver(const Report& report, bool first) {
    const auto attempt = [&](const std::function<void()>& write) {
      try {
        write();
        return true;
      } catch (const std::runtime_error& error) {
        complain(error.what());
        failed_ = true;
        return false;
      }
    };
    if (extension_ == ".json") written_ += to_json(report);
    if (extension_ == ".csv") written_ += to_csv(report, first);
    if (extension_ == ".tour") written_ = to_tour_file(report);
    if (extension_ == ".sol") written_ = to_sol_file(report);
    if (extension_ == ".sln") written_ = to_sln_file(report);
    if (!arguments_.output.empty()) attempt([&] { write_file(arguments_.output, written_); });
    if (!arguments_.plot.empty())
      attempt([&] { write_file(arguments_.plot, solution_svg(report)); });
    if (!arguments_.plot_search.empty())
      attempt([&] { write_file(arguments_.plot_search, search_svg(report)); });
    if (const std::string& trace = arguments_.settings.trace; !trace.empty())
      attempt([&] { write_file(trace, timeline_.json()); });
    const std::string result =
        arguments_.json ? to_json(report) : (first ? "" : "\n") + to_text(report);
    if (!attempt([&] { print(result); })) complain("the result follows\n" + result);
  }

  const SolveArguments& arguments_;
  const Communicator& communicator_;
  bool speaks_;
  std::string extension_;
  std::vector<std::string> companions_;  ///< The other files that the input was read from.
  std::vector<std::unique_ptr<Problem>> problems_;
  std::vector<Claim> initial_;
  StatusLine status_;
  Timeline timeline_;
  std::string written_;
  std::string last_warning_;
  bool failed_ = false;
};

}  // namespace

int run_solve(const SolveArguments& arguments, const Communicator& communicator) {
  return SolveCommand(arguments, communicator).run();
}

}  // namespace stagewise::detail
