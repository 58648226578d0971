#include "host/registry/read.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "host/io/decode.hpp"
#include "host/registry/common_formats.hpp"
#include "host/support/files.hpp"

namespace stagewise::detail {
namespace {

/// The reader of a format with keywords, or null.
Reader keyword_reader(const Text& text) {
  if (text.lines.front().text.starts_with('{')) return read_json;
  if (TsplibFile::recognises(text)) return read_tsplib;
  for (const Family& family : all_families()) {
    for (const KeywordFormat& format : family.keyword_formats) {
      if (format.recognises(text)) return format.read;
    }
  }
  return nullptr;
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

struct Reading {
  std::string_view problem;
  BareFormat::Fit fit;
  Instances instances;
};

Instances choose_reading(std::vector<Reading> readings, const Text& text) {
  using Fit = BareFormat::Fit;
  if (readings.size() == 2 && std::ranges::count(readings, Fit::kStrict, &Reading::fit) == 1)
    std::erase_if(readings, [](const Reading& reading) { return reading.fit == Fit::kOnRequest; });
  std::set<std::string_view> candidates;
  for (auto& [problem, fit, instances] : readings) {
    if ((readings.size() == 1 && (fit != Fit::kOnRequest || !text.options.problem.empty())) ||
        text.extension == "." + std::string(problem) || problem == text.options.problem) {
      return std::move(instances);
    }
    candidates.insert(problem);
  }
  throw InputError(
      fmt::format("the numbers do not say which problem they are; choose with --problem: {}",
                  fmt::join(candidates, ", ")));
}

/// Tries every format that the options allow. One must fit.
Instances read_bare(const Text& text) {
  const std::string& asked = text.options.problem;
  std::vector<Reading> readings;
  std::vector<std::pair<std::string, ParseError>> faults;
  for (const Family& family : all_families()) {
    for (const BareFormat& format : family.bare_formats) {
      if (!asked.empty() && asked != family.name && asked != format.also_for) continue;
      try {
        readings.push_back({family.name, format.fit, format.read(text)});
      } catch (const ParseError& error) {
        faults.emplace_back(fmt::format("{} ({})", format.description, family.name), error);
      }
    }
  }
  if (!readings.empty()) return choose_reading(std::move(readings), text);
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
  if (!options.problem.empty() && find_family(options.problem) == nullptr) {
    throw InputError(fmt::format("the problem {} is unknown; choose from {}",
                                 quote(options.problem), family_names()));
  }
  if (!options.decimal_mark.empty() && options.decimal_mark != "point" &&
      options.decimal_mark != "comma") {
    throw InputError("the decimal mark must be point or comma");
  }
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
