#include "host/registry/read.hpp"

#include <fmt/format.h>

#include "host/input/text/decode.hpp"
#include "host/input/text/nested_list.hpp"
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
  const bool table = text.extension == ".csv" || text.extension == ".tsv" ||
                     !text.own_items(kColumnsOption).empty();
  return !table && is_bare(text) ? read_bare(text) : read_csv(text);
}

Instances read_or_advise(const Text& text) {
  try {
    return read_any_form(text);
  } catch (const LayoutError& error) {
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

Instances read_whole(const Text& text) {
  if (text.lines.empty()) throw ParseError(1, "the file is empty");
  Instances instances =
      described(read_or_advise(text), text.place.empty() ? "" : text.place + ": ");
  const Facts& facts = instances[0].facts;
  if (text.inquiry->questions.empty()) text.require_options_used(facts.reading);
  if (text.options.has(kStartOption) && facts.problem != "tsp" &&
      !text.inquiry->used_options.contains(kStartOption.name))
    throw InputError("--start does not apply to this file, which is " + facts.reading);
  for (std::size_t index = 0; instances.size() > 1 && index < instances.size(); ++index) {
    std::string& name = instances[index].facts.instance;
    if (name == text.stem) name += fmt::format("-{}", index + 1);
  }
  return instances;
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
  const auto inquiry = std::make_shared<Inquiry>();
  Instances instances;
  try {
    in_file(path, [&] { instances = read_whole(Text(path, std::move(bytes), options, inquiry)); });
  } catch (const OpenQuestions&) {
    throw;
  } catch (const InputError& error) {
    if (inquiry->questions.empty()) throw;
    throw OpenQuestions(inquiry->questions, error.what());
  }
  if (!inquiry->questions.empty()) throw OpenQuestions(inquiry->questions);
  return instances;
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
