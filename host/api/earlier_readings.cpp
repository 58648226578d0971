#include "host/api/earlier_readings.hpp"

#include <deque>

#include "host/portfolio/checkpoint_format_1.hpp"
#include "host/registry/read.hpp"
#include "host/support/files.hpp"

namespace stagewise::detail {
namespace {

constexpr int kMostReadings = 200;

struct Candidate {
  ProblemOptions options;
  std::string typed;
  std::size_t next_default = 0;

  Candidate with(const Answer& answer) const {
    Candidate further{options, typed + " " + answer.typed(), next_default};
    further.options.set(answer.option, answer.value.empty() ? "yes" : answer.value);
    return further;
  }

  Candidate with_all(const std::vector<Question>& questions, const std::string& meaning) const {
    Candidate further = *this;
    // What follows the name of a column is the same for like points.
    const std::string kind = questions[0].text.substr(questions[0].text.rfind('"') + 1);
    for (const Question& question : questions) {
      const auto answer = std::ranges::find(question.answers, meaning, &Answer::meaning);
      if (answer != question.answers.end() && question.text.ends_with(kind))
        further = further.with(*answer);
    }
    return further;
  }
};

/// The defaults of earlier releases that are not today's.
std::vector<std::optional<Answer>> earlier_defaults(const Facts& facts,
                                                    const ProblemOptions& options) {
  const auto unless = [&](bool other, Answer answer) {
    return other || options.has(answer.option) ? std::nullopt : std::optional(std::move(answer));
  };
  const bool shop = facts.problem == "flowshop" || facts.problem == "jobshop";
  const bool listed = !facts.rounding.empty();

  return {
      unless(!shop || !options.objective.empty(), {kObjectiveOption, "makespan"}),
      unless(facts.problem != "jobshop" || !options.problem.empty(), {kProblemOption, "flowshop"}),
      unless(!facts.time_style.spelling.dated(), {kDueTimeOption, "0:00"}),
      listed ? std::optional(Answer{kForbiddenOption, "-1,huge"}) : std::nullopt,
      unless(!listed, {kForbiddenOption, "none"}),
      unless(!listed, {kEdgesOption, "two-way"})};
}

}  // namespace

std::unique_ptr<Problem> find_earlier_reading(const Origin& origin, const ProblemOptions& options,
                                              const std::function<bool(const Problem&)>& fits) {
  const std::string bytes = origin.content ? *origin.content : read_file(origin.path, SIZE_MAX);
  std::deque<Candidate> open{{options}};
  // The first row was the only depot.
  if (!options.has(kStartOption))
    open.push_back(open[0].with({kStartOption, "1"}).with({kNamesOption, "exact"}));
  for (int count = 0; count < kMostReadings && !open.empty(); ++count, open.pop_front()) {
    const Candidate& candidate = open.front();
    try {
      Instances instances = parse_instances(origin.path, bytes, candidate.options);
      std::unique_ptr<Problem> problem =
          make_problem(std::move(instances[origin.choice && instances.size() > 1
                                               ? find_instance(instances, *origin.choice)
                                               : 0]),
                       candidate.options);
      if (fits(*problem)) {
        problem->facts.notes.push_back("as when it was stored, the input is read with" +
                                       candidate.typed);
        return problem;
      }
      const auto defaults = earlier_defaults(problem->facts, candidate.options);
      for (std::size_t index = candidate.next_default; index < defaults.size(); ++index) {
        if (const auto& answer = defaults[index])
          open.emplace_back(candidate.with(*answer)).next_default = index + 1;
      }
    } catch (const OpenQuestions& asked) {
      // Like points were guessed alike, so those readings come before each mix of answers.
      for (const bool alike : {true, false}) {
        for (const Answer& answer : asked.questions[0].answers) {
          if (answer.value == "FILE" || (alike && asked.questions.size() == 1)) continue;
          open.push_back(alike ? candidate.with_all(asked.questions, answer.meaning)
                               : candidate.with(answer));
        }
      }
    } catch (const InputError&) {
      continue;
    }
  }
  return nullptr;
}

std::unique_ptr<Problem> reading_of_checkpoint(const std::string& folder, const Problem* read,
                                               const Origin& origin,
                                               const ProblemOptions& options) {
  try {
    const std::string bytes = read_file(checkpoint_path(folder), SIZE_MAX);
    if (!is_format_1(bytes)) return nullptr;
    const std::uint64_t stored = decode_checkpoint(bytes).fingerprint;
    const auto fits = [&](const Problem& own) { return fingerprint_of(own) == stored; };
    if (read != nullptr && fits(*read)) return nullptr;
    return find_earlier_reading(origin, options, fits);
  } catch (const InputError&) {
    return nullptr;
  }
}

}  // namespace stagewise::detail
