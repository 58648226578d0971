// Runs the models that `stagewise.dp` has compiled.
#pragma once

#include <nanobind/nanobind.h>

namespace stagewise::detail {

void bind_generated_problem(nanobind::module_& module);

}  // namespace stagewise::detail
