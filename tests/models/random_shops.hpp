#pragma once

#include "host/problems/machines/formats/shop_options.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {

inline ShopData random_shop(const Draw& draw, int jobs, int machines, bool constrained) {
  Random& random = draw.random;
  ShopData data;
  data.times = draw.matrix(jobs, machines);
  data.due = draw.list(jobs, (jobs + machines) / 2);
  for (int job = 0; job < jobs; ++job) data.weight.push_back(random.between(0, 4));
  if (!constrained) return data;
  if (random.below(2) == 0) data.release = draw.list(jobs, 1 + jobs / 3);
  if (random.below(4) == 0) data.tail = draw.list(jobs, 2);
  if (random.below(4) == 0) data.precedences = draw.precedences(jobs);
  if (random.below(3) == 0) {
    data.deadline = draw.list(jobs, jobs);
    for (std::int64_t& deadline : data.deadline)
      deadline = random.below(3) == 0 ? kInfinity : deadline + draw.most * draw.scale * machines;
  }
  return data;
}

inline Draw small_draw(Random& random) {
  Draw draw(random);
  draw.scale = 1;
  return draw;
}

inline ProblemOptions for_objective(int objective) {
  return {.objective = std::string(kObjectives[objective].name)};
}

inline std::unique_ptr<Problem> shop_problem(const ShopData& data, const ProblemOptions& options) {
  return make_problem({{.problem = "single"}, data}, options);
}

}  // namespace stagewise::detail
