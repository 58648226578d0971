#include <fmt/format.h>

#include <cmath>

#include "host/problems/machines/formats/one_machine_formats.hpp"

namespace stagewise::detail::families::one_machine {
namespace {

/// Uniform on `total` × (centre ± spread / 2), and not negative.
Numbers around(Generator& generator, std::int64_t total, double centre, double spread) {
  const auto scale = static_cast<double>(total);
  Numbers numbers = generator.draw(std::llround(scale * (centre - spread / 2)),
                                   std::llround(scale * (centre + spread / 2)));
  for (std::int64_t& number : numbers) number = std::max<std::int64_t>(number, 0);
  return numbers;
}

std::string table(const Generator& generator, std::string_view headings,
                  const std::vector<Numbers>& columns) {
  std::string text = fmt::format("name,{}\n", headings);
  for (int job = 0; job < generator.size; ++job) {
    text += fmt::format("J{}", job + 1);
    for (const Numbers& column : columns) text += fmt::format(",{}", column[job]);
    text += "\n";
  }
  return text;
}

/// Potts and Van Wassenhove's classes; the defaults are the hardest for total tardiness.
template <bool kWeighted>
std::string tardiness(Generator& generator) {
  const Numbers durations = generator.draw(1, 100);
  const Numbers due =
      around(generator, sum_of(durations), 1 - generator.recipe.tightness.value_or(0.6),
             generator.recipe.spread.value_or(0.2));
  if (!kWeighted) return table(generator, "duration,due", {durations, due});
  return table(generator, "duration,due,weight", {durations, due, generator.draw(1, 10)});
}

/// Chu's class.
std::string release_dates(Generator& generator) {
  const Numbers durations = generator.draw(1, 100);
  return table(generator, "duration,release",
               {durations, generator.draw(0, std::llround(50.5 * generator.size *
                                                          generator.recipe.spread.value_or(0.6)))});
}

/// Potts and Van Wassenhove's class. Deadlines are drawn until they can be met.
std::string deadlines(Generator& generator) {
  const Numbers durations = generator.draw(1, 100);
  for (int attempt = 0; attempt < 10'000; ++attempt) {
    const Numbers deadline =
        around(generator, sum_of(durations), generator.recipe.tightness.value_or(0.8),
               generator.recipe.spread.value_or(0.8));
    std::int64_t time = 0;
    bool met = true;
    for (const int job : sorted_by(generator.size, [&](int job) { return deadline[job]; }))
      met = met && (time += durations[job]) <= deadline[job];
    if (met)
      return table(generator, "duration,deadline,weight",
                   {durations, deadline, generator.draw(1, 10)});
  }
  throw InputError("no draw of deadlines could be met; raise --tightness or --spread");
}

std::string heads_and_tails(Generator& generator) {
  const std::int64_t reach =
      std::llround(50.5 * generator.size * generator.recipe.spread.value_or(0.8));
  return table(generator, "release,duration,tail",
               {generator.draw(0, reach), generator.draw(1, 100), generator.draw(0, reach)});
}

}  // namespace

std::vector<RandomKind> random_kinds() {
  return {
      {"tardiness", "one machine; tightness T (0.6) and spread R (0.2) of the due dates", kMostJobs,
       tardiness<false>},
      {"weighted-tardiness", "the same with weights from 1 to 10", kMostJobs, tardiness<true>},
      {"release", "one machine; release dates up to 50.5 n times the spread (0.6)", kMostJobs,
       release_dates},
      {"deadline",
       "one machine with weights; deadlines centred on tightness L (0.8), spread R (0.8)",
       kMostJobs, deadlines},
      {"heads-tails", "one machine; release dates and tails up to 50.5 n times the spread (0.8)",
       kMostJobs, heads_and_tails}};
}

}  // namespace stagewise::detail::families::one_machine
