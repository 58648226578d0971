#include "host/registry/read.hpp"

#include <fmt/format.h>

#include "host/io/decode.hpp"
#include "host/io/nested_list.hpp"
#include "host/registry/bare_files.hpp"
#include "host/registry/common_formats.hpp"
#include "host/support/files.hpp"

namespace stagewise::detail {
namespace {

Instances described(Instances instances, std::string_view description) {
  for (Instance& instance : instances) instance.facts.reading.insert(0, description);
  return instances;
}

Instances read_any_form(const Text& text) {
  if (std::optional<std::string> rows = rows_of_nested_list(text))
    return described(read_csv(Text(text, std::move(*rows))), "a list of lists: ");
  if (text.lines.front().text.starts_with('{')) return read_json(text);
  if (TsplibFile::recognises(text)) return read_tsplib(text);
  for (const Family& family : all_families()) {
    for (const KeywordFormat& format : family.keyword_formats) {
      if (format.recognises(text)) return described(format.read(text), format.description);
    }
  }
  const bool table =
      text.extension == ".csv" || text.extension == ".tsv" || text.options.has(kColumnsOption);
  return !table && is_bare(text) ? read_bare(text) : read_csv(text);
}

Instances read_or_advise(const Text& text) {
  try {
    return read_any_form(text);
  } catch (const LayoutError& error) {
    if (!text.other_sheets.empty())
      throw ParseError(error.line,
                       fmt::format("{}\n  Note that {}", error.what(), text.other_sheets));
    const Family* const asked = find_family(text.options.problem);
    throw ParseError(error.line, asked != nullptr
                                     ? fmt::format("{}\n  --problem {} takes {}", error.what(),
                                                   asked->name, asked->usual_form)
                                     : fmt::format("{}\n  The usual form is a table with headings, "
                                                   "such as `job,duration,due` (one machine), "
                                                   "`job,M1,M2` (flow shop) or `name,x,y` (tour)",
                                                   error.what()));
  }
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
    Instances instances =
        described(read_or_advise(text), text.place.empty() ? "" : text.place + ": ");
    text.require_options_used(instances[0].facts.reading);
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
