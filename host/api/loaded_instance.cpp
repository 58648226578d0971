#include "host/api/loaded_instance.hpp"

#include "host/driver/checkpoint.hpp"
#include "host/registry/read.hpp"
#include "host/support/files.hpp"

namespace stagewise::detail {

LoadedInstance load_instance(const Origin& origin, const ProblemOptions& options) {
  const std::string& path = origin.path;
  const std::optional<std::string>& content = origin.content;
  const std::optional<std::string>& choice = origin.choice;
  std::vector<Instance> instances =
      content ? parse_instances(path, *content, options) : read_instances(path, options);
  return in_file(path, [&] {
    if (!choice && instances.size() > 1)
      throw InputError("it has " + std::to_string(instances.size()) +
                       " instances; choose one with the option `instance`");
    Instance& instance = instances[choice ? find_instance(instances, *choice) : 0];
    Facts facts = make_problem(instance, options)->facts;
    return LoadedInstance{std::move(instance), options, std::move(facts), origin};
  });
}

bool needs_literal_reading(const std::string& folder, const Problem& problem, const Origin& origin,
                           const ProblemOptions& options) {
  try {
    const std::uint64_t stored =
        decode_checkpoint(read_file(checkpoint_path(folder), SIZE_MAX)).fingerprint;
    const auto is_of = [&](const Problem& candidate) {
      const Fingerprint own = fingerprint_of(candidate);
      return stored == own.whole || stored == own.former;
    };
    return !is_of(problem) && is_of(*literal_problem(origin, options));
  } catch (const InputError&) {
    return false;
  }
}

std::unique_ptr<Problem> literal_problem(const Origin& origin, ProblemOptions options) {
  options.literal = true;
  std::unique_ptr<Problem> problem = make_problem(load_instance(origin, options).instance, options);
  problem->facts.warn(
      "the checkpoint takes every number of the input as it stands, with no forbidden arcs, "
      "fractions or units, "
      "and so does this result; a run without --resume may differ");
  return problem;
}

std::unique_ptr<Problem> LoadedInstance::problem_for(const std::string& resume) const {
  std::unique_ptr<Problem> problem = make_problem(instance, options);
  return !resume.empty() && needs_literal_reading(resume, *problem, origin, options)
             ? literal_problem(origin, options)
             : std::move(problem);
}

std::string keyword_of(const ProblemOption& option) {
  std::string keyword(option.name);
  std::ranges::replace(keyword, '-', '_');
  return keyword;
}

}  // namespace stagewise::detail
