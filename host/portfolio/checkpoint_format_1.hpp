// Checkpoints of format 1 lack the course, and a fingerprint of theirs may differ from today's for
// the same input: that of a tour could cover only the first 513 cities, and numbers that are now
// rounded stood as written. So a mismatch cannot tell such an input from an edited one.
#pragma once

#include "host/portfolio/checkpoint.hpp"

namespace stagewise::detail {

inline bool is_format_1(std::string_view bytes) {
  return bytes.starts_with("stagewise checkpoint 1\n");
}

/// Takes the saved search for a target that may take as long again, a few times over.
inline Course course_of_format_1(const Checkpoint& checkpoint) {
  const Work clock = std::clamp<Work>(checkpoint.statistics.work, 0, kInfinity / 8);
  Course course{.clock = clock, .last_gain = clock, .budget = clock};
  course.attempt.target.grace = 4 * clock;
  return course;
}

/// What counts of a checkpoint whose fingerprint does not match: its solution, at the value that
/// the checker gives it now. A bound or open labels of an edited instance could prove a wrong
/// optimum. Throws `InvalidSolution` if the checker rejects it.
inline Checkpoint solution_alone(const Checkpoint& stored, const Searchable& problem) {
  Checkpoint kept{.fingerprint = stored.fingerprint};
  for (const Found& found : stored.best)
    kept.best.push_back({problem.units().given(problem.evaluate(found.solution)), found.solution});
  return kept;
}

inline std::string note_on(const Checkpoint& solution_alone) {
  return std::string(
             "the checkpoint is of format 1 and does not match the whole instance, so its "
             "bound and its search were not used") +
         (solution_alone.best.empty() ? "" : "; its solution was checked and kept");
}

}  // namespace stagewise::detail
