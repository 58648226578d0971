#include "host/api/loaded_instance.hpp"

#include "host/registry/read.hpp"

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

std::unique_ptr<Problem> LoadedInstance::problem_for(const std::string& resume) const {
  std::unique_ptr<Problem> problem = make_problem(instance, options);
  if (resume.empty()) return problem;
  std::unique_ptr<Problem> stored = reading_of_checkpoint(resume, problem.get(), origin, options);
  return stored ? std::move(stored) : std::move(problem);
}

}  // namespace stagewise::detail
