// The problem families, and the way from an instance to a problem that can be solved.
#pragma once

#include "host/input/family.hpp"

namespace stagewise::detail {

const std::vector<Family>& all_families();

/// Null if no family has the name.
const Family* find_family(std::string_view name);

/// The names of the families, or of those that `chosen` holds for, with commas between them.
std::string family_names(bool (*chosen)(const Family&) = nullptr);

/// The options of every problem, then those that families declare, each once.
const std::vector<ProblemOption>& problem_options();

/// Throws `InputError` if an option does not fit the instance.
std::unique_ptr<Problem> make_problem(Instance instance, const ProblemOptions& options);

}  // namespace stagewise::detail
