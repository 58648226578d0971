#include "host/io/read.hpp"

#include <fmt/format.h>

#include <set>

#include "host/io/decode.hpp"
#include "host/io/formats/formats.hpp"
#include "host/support/files.hpp"

namespace stagewise::detail {
namespace {

using Reader = Instances (*)(const Text&);

struct BareFormat {
  std::string_view description;
  std::string_view problems;  ///< The usual one first.
  Reader read;
};

constexpr std::array<BareFormat, 12> kBareFormats{{
    {"pairs of machine and duration", "jobshop flowshop", read_operation_pairs},
    {"a matrix of durations", "flowshop", read_time_matrix},
    {"matrices of durations and machines", "jobshop flowshop", read_time_and_machine_matrices},
    {"a travel matrix and time windows", "tsptw", read_time_windows},
    {"a Li and Lim file", "vrp", read_li_lim},
    {"a list of r p q", "single", read_heads_and_tails},
    {"a list of p d", "single", read_durations_and_due_dates},
    {"two matrices", "qap", read_quadratic_assignment},
    {"one matrix", "lop", [](const Text& text) { return read_matrix(text, "lop"); }},
    {"one matrix", "tsp", [](const Text& text) { return read_matrix(text, "tsp"); }},
    {"one matrix", "cluster", [](const Text& text) { return read_matrix(text, "cluster"); }},
    {"an OR-Library wt file", "single", read_weighted_tardiness},
}};

bool has_line(const Text& text, const auto& matches) {
  return std::any_of(text.lines.begin(), text.lines.end(), [&](const Token& line) {
    return !is_number(line.text.substr(0, 1)) &&
           matches(split(lower(line.text.substr(0, 100)), " \t:="));
  });
}

/// The reader of a format with keywords, or null.
Reader keyword_reader(const Text& text) {
  if (text.lines.front().text.starts_with('{')) return read_json;
  const auto starts = [&](std::string_view word, std::size_t words) {
    return has_line(text,
                    [&](const auto& line) { return line.size() == words && line[0] == word; });
  };
  if (starts("dimension", 2) || starts("edge_weight_type", 2) || starts("node_coord_section", 1) ||
      starts("type", 2))
    return read_tsplib;
  if (starts("instance", 2) && text.has("+++")) return read_or_library_shops;
  if (text.has("of jobs") && starts("times", 1)) return read_taillard_job_shops;
  if (starts("processing", 2) && text.has("of jobs")) return read_taillard_flow_shops;
  if (has_line(text, [](const auto& line) {
        return line.size() == 1 && line[0].starts_with("data.") && is_number(line[0].substr(5));
      })) {
    return read_heads_and_tails_blocks;
  }
  return starts("vehicle", 1) && text.has("capacity") ? read_solomon : nullptr;
}

/// Whether the data, after any title, is numbers between blanks.
bool is_bare(const Text& text) {
  Scanner scanner(text.lines);
  std::string heading;
  while (!scanner.at_end() && !is_number(scanner.peek())) {
    // Rows of a table can start with a name, and then hold numbers; titles are few.
    if (scanner.line() > text.lines[std::min<std::size_t>(3, text.lines.size() - 1)].line)
      return false;
    heading = scanner.take_line("").text;
  }
  if (scanner.at_end() || scanner.peek_line().find_first_of(",;|") != std::string_view::npos)
    return false;
  const auto first = split(scanner.peek_line());
  const bool tabbed_header =
      heading.find('\t') != std::string::npos && split(heading, "\t").size() >= first.size();
  return std::all_of(first.begin(), first.end(), is_number) && !tabbed_header &&
         !is_csv_header(heading, first.size());
}

/// Tries every format that the options allow. One must fit.
Instances read_bare(const Text& text) {
  std::vector<std::pair<std::string_view, Instances>> fits;
  std::vector<std::pair<std::string, ParseError>> faults;
  for (const BareFormat& format : kBareFormats) {
    const auto problems = split(format.problems);
    if (!text.options.problem.empty() &&
        std::count(problems.begin(), problems.end(), text.options.problem) == 0)
      continue;
    try {
      fits.emplace_back(problems.front(), format.read(text));
    } catch (const ParseError& error) {
      faults.emplace_back(fmt::format("{} ({})", format.description, problems.front()), error);
    }
  }
  // Almost any small table could be clustered, so that must be asked for.
  if (fits.size() == 2 && fits[1].first == "cluster") fits.pop_back();
  for (auto& [problem, instances] : fits) {
    if ((fits.size() == 1 && (problem != "cluster" || !text.options.problem.empty())) ||
        text.extension == "." + std::string(problem) || problem == text.options.problem) {
      return std::move(instances);
    }
  }
  if (!fits.empty()) {
    std::set<std::string_view> candidates;
    for (const auto& fit : fits) candidates.insert(fit.first);
    throw InputError(
        fmt::format("the numbers do not say which problem they are; choose with --problem: {}",
                    fmt::join(candidates, ", ")));
  }
  if (faults.empty())
    throw InputError("the file is in no format of the problem " + text.options.problem);
  // The formats that got furthest are the likely ones.
  int furthest = 0;
  for (const auto& fault : faults) furthest = std::max(furthest, fault.second.line);
  std::string causes;
  for (const auto& [format, error] : faults) {
    if (error.line != furthest || causes.find(error.what()) != std::string::npos) continue;
    causes +=
        fmt::format("{}read as {}: {}", causes.empty() ? "" : "\n  or ", format, error.what());
  }
  throw ParseError(furthest, causes);
}

void require_known(const ProblemOptions& options) {
  if (!options.problem.empty() &&
      std::count(kProblemNames.begin(), kProblemNames.end(), options.problem) == 0) {
    throw InputError(fmt::format("the problem {} is unknown; choose from {}",
                                 quote(options.problem), fmt::join(kProblemNames, ", ")));
  }
  if (!options.decimal_mark.empty() && options.decimal_mark != "point" &&
      options.decimal_mark != "comma") {
    throw InputError("the decimal mark must be point or comma");
  }
  if (options.vehicles < 0 || options.jobs < 0)
    throw InputError("the numbers of vehicles and jobs must be positive");
}

}  // namespace

std::vector<Instance> parse_instances(const std::string& path, std::string bytes,
                                      const ProblemOptions& options) {
  require_known(options);
  return in_file(path, [&] {
    const Text text(path, std::move(bytes), options);
    if (text.lines.empty()) throw ParseError(1, "the file is empty");
    const Reader reader = keyword_reader(text);
    Instances instances;
    if (reader != nullptr) {
      instances = reader(text);
    } else {
      instances = text.extension != ".csv" && text.extension != ".tsv" && is_bare(text)
                      ? read_bare(text)
                      : read_csv(text);
    }
    for (std::size_t index = 0; instances.size() > 1 && index < instances.size(); ++index) {
      std::string& name = instances[index].facts.instance;
      if (name == text.stem) name += fmt::format("-{}", index + 1);
    }
    return instances;
  });
}

std::vector<Instance> read_instances(const std::string& path, const ProblemOptions& options) {
  return parse_instances(path, read_file(path, kMostInputBytes), options);
}

std::size_t find_instance(const std::vector<Instance>& instances, const std::string& choice) {
  for (std::size_t index = 0; index < instances.size(); ++index) {
    if (choice == std::to_string(index + 1)) return index;
  }
  for (std::size_t index = 0; index < instances.size(); ++index) {
    if (lower(instances[index].facts.instance) == lower(choice)) return index;
  }
  throw InputError(fmt::format("there is no instance {}; the file has {}, from {} to {}",
                               quote(choice), instances.size(), instances.front().facts.instance,
                               instances.back().facts.instance));
}

}  // namespace stagewise::detail
