// Cost curves as readers find them.
#pragma once

#include "host/input/text/json_form.hpp"
#include "kernels/models/machines/objective.hpp"

namespace stagewise::detail {

struct CurveInput {
  Sequence jobs;  ///< Like `times` and `costs`, with an entry for each point.
  std::vector<Number> times;
  std::vector<Number> costs;

  void read_json(const JsonForm& form);
  /// Reads the points of --costs.
  void read_option(const Text& text, int count, Facts& facts);

  /// Throws `InputError` if a curve falls.
  std::vector<std::vector<CostPoint>> scaled(int count, const Facts& facts) const;
};

}  // namespace stagewise::detail
