#include "host/report/claims.hpp"

#include <fmt/format.h>

#include "host/input/text/decode.hpp"
#include "host/input/text/json_input.hpp"
#include "host/problems/job_shop/job_shop_data.hpp"
#include "host/registry/read.hpp"
#include "host/report/report.hpp"
#include "host/support/files.hpp"

namespace stagewise::detail {
namespace {

constexpr int kLargestItem = 1'000'000'000;

Sequence items_in(const JsonField& list) {
  return collect(list.items(), [](const JsonField& item) {
    return item.integer(-kLargestItem, kLargestItem) - 1;
  });
}

std::vector<Sequence> lists_in(const JsonField& field, const std::string& key) {
  return collect(field.items_of(key), [](const JsonField& list) { return items_in(list); });
}

Sequence items_in(std::string_view text, int line) {
  return collect(split(text, " \t,;[]"), [&](std::string_view word) {
    return to_integer({word, line}, "an item's number", -kLargestItem, kLargestItem) - 1;
  });
}

std::int64_t time_in(const JsonField& field, const Facts& facts) {
  const Decimal time = facts.time_scale().multiplied(field.number(Sign::kAny));
  const auto scaled = time.scaled_down(facts.time_decimals);
  if (!scaled || std::abs(*scaled) > kLargestValue || time.places > facts.time_decimals) {
    throw InvalidSolution("a time is too large, or has more decimals than the instance");
  }
  return *scaled;
}

/// A result also lists what follows from its solution. The two must agree.
void check_derived_times(const JsonField& field, const Problem& problem, const Solution& solution,
                         const std::vector<Numbers>& starts) {
  problem.evaluate(solution);
  const std::optional<Timetable> table = problem.timetable(solution);
  if (!table) return;
  if (field.has("starts") && starts != operation_starts(*table))
    throw InvalidSolution("the listed starts are not those of the sequence");
  if (table->has_choice && field.has("machines") &&
      lists_in(field, "machines") != operation_machines(*table))
    throw InvalidSolution("the listed machines are not those of the sequences");
  if (!field.has("jobs")) return;
  const std::vector<JobTimes> jobs = job_times(*table);
  const auto listed = field["jobs"].items();
  for (std::size_t job = 0; job < std::max(jobs.size(), listed.size()); ++job) {
    const auto differs = [&](const char* key, std::int64_t time) {
      return listed[job].has(key) && time_in(listed[job][key], problem.facts) != time;
    };
    if (jobs.size() != listed.size() || differs("start", jobs[job].start) ||
        differs("end", jobs[job].end) || differs("lateness", jobs[job].lateness.value_or(0))) {
      throw InvalidSolution(
          fmt::format("the times listed for job {} are not those of the schedule", job + 1));
    }
  }
}

/// The distance, times and loads that a result lists must be those of its routes.
void check_derived_stops(const JsonField& field, const Problem& problem, const Solution& solution) {
  const Outcome none;
  const RouteMap map = Report{problem, none}.fleet_map(solution);
  if (field.has("distance") && time_in(field["distance"], problem.facts) != map.distance())
    throw InvalidSolution("the listed distance is not that of the routes");
  const auto agree = [&](const JsonField& listed, const Itinerary::Visit& visit) {
    const auto differs = [&](const char* key, std::int64_t time) {
      return listed.has(key) && time_in(listed[key], problem.facts) != time;
    };
    Numbers load = visit.load;
    if (listed.has("load")) {
      const JsonField amounts = listed["load"];
      load = scale(amounts.json().is_array() ? amounts.numbers() : std::vector{amounts.number()},
                   problem.facts.weight_decimals);
    }
    return load == visit.load && !differs("arrival", visit.arrival) &&
           !differs("wait", visit.start - visit.arrival) && !differs("departure", visit.departure);
  };
  const auto same_route = [&](const JsonField& listed, const Itinerary& itinerary) {
    return std::ranges::equal(listed.items(), itinerary.visits, agree);
  };
  if (field.has("stops") &&
      !std::ranges::equal(field["stops"].items(), map.itineraries, same_route))
    throw InvalidSolution("the listed stops do not have the times and loads of the routes");
}

std::vector<Numbers> pauses_in(const JsonField& field, const Facts& facts) {
  std::vector<Numbers> all;
  for (const JsonField& route : field.items_of("breaks")) {
    Numbers& own = all.emplace_back();
    for (const JsonField& pause : route.items())
      own.insert(own.end(), {pause["after"].integer(0, kLargestItem),
                             time_in(pause["start"], facts), time_in(pause["end"], facts)});
  }
  return all;
}

/// With `whole`, what the result derives from its solution is checked too.
Solution solution_in(const JsonField& field, const Problem& problem, bool whole) {
  Solution solution;
  if (field.json().is_array()) return {items_in(field)};
  const auto times = [&](const std::string& key) {
    return collect(field.items_of(key), [&](const JsonField& list) {
      return collect(list.items(),
                     [&](const JsonField& time) { return time_in(time, problem.facts); });
    });
  };
  if (field.has("sequence")) solution.sequence = items_in(field["sequence"]);
  if (field.has("columns")) solution.columns = items_in(field["columns"]);
  if (field.has("vehicles")) solution.vehicles = items_in(field["vehicles"]);
  const bool parallel = problem.facts.form == SolutionForm::kMachineSequences;
  solution.routes = lists_in(field, parallel ? "sequences" : "routes");
  solution.choices =
      lists_in(field, problem.features.has(feature::kMachineChoice) ? "machines" : "compartments");
  solution.maintenances = times("maintenances");
  if (!whole && problem.facts.form == SolutionForm::kSchedule) solution.sequence.clear();
  if (solution.sequence.empty() && !parallel) solution.starts = times("starts");
  if (problem.facts.form == SolutionForm::kRoutes) {
    solution.maintenances = pauses_in(field, problem.facts);
    if (whole) check_derived_stops(field, problem, solution);
  }
  if (whole) check_derived_times(field, problem, solution, times("starts"));
  return solution;
}

Claim json_claim(nlohmann::json parsed) {
  const auto document = std::make_shared<const nlohmann::json>(std::move(parsed));
  const JsonField root(*document, "");
  Claim claim;
  const auto add = [&](const JsonField& field) {
    claim.solutions.emplace_back(
        [document, field](const Problem& problem) { return solution_in(field, problem, true); });
  };
  if (root.has("format") && root["format"].integer(1, kLargestItem) > kResultFormat) {
    root.fail(fmt::format("has a newer format than {}, which this version reads", kResultFormat));
  }
  const auto text = [&](const std::string& key) { return root.has(key) ? root[key].text() : ""; };
  claim = {text("instance"), text("problem"), text("objective"), text("status"), text("rounding")};
  claim.is_early = root.has("format") && root.has("engine") && !root.has("version");
  if (root.has("value")) claim.value = root["value"].number(Sign::kAny);
  if (root.has("bound")) claim.bound = root["bound"].number(Sign::kAny);
  if (root.has("solution")) {
    add(root["solution"]);
    if (claim.is_early)
      claim.start = [document, field = root["solution"]](const Problem& problem) {
        return solution_in(field, problem, false);
      };
    for (const JsonField& other : root.items_of("solutions")) add(other);
  } else if (claim.status.empty()) {
    if (!document->is_array() && !root.has("sequence") && !root.has("routes") &&
        !root.has("starts") && !root.has("sequences"))
      root.fail("holds no solution");
    add(root);
  }
  return claim;
}

std::vector<Claim> json_claims(const Text& text) {
  const auto is_object = [](const Token& line) {
    return line.text.starts_with('{') && line.text.ends_with('}');
  };
  if (!std::ranges::all_of(text.lines, is_object)) return {json_claim(parse_json(text.content))};
  return collect(text.lines,
                 [](const Token& line) { return json_claim(parse_json(line.text, line.line)); });
}

/// The sign of `claimed - actual`. JSON keeps a fraction to the precision of a double.
int compare(const Decimal& written, std::int64_t actual, const Scale& scale) {
  const Decimal claimed = scale.multiplied(written);
  const int decimals = scale.decimals;
  const auto scaled = claimed.scaled_down(decimals);
  if (!scaled) return claimed.digits > 0 ? 1 : -1;
  const std::int64_t slack = decimals > 0 ? std::abs(actual) >> 52 : 0;
  if (std::abs(*scaled - actual) > slack) return *scaled > actual ? 1 : -1;
  return claimed.places > decimals && slack == 0 ? 1 : 0;
}

/// In PyVRP's files a stop is a site's number from 0, with the depots first, and a route's number
/// is its vehicle's.
Solution by_sites(Solution solution, const Sequence& numbers, const Facts& facts) {
  for (Sequence& route : solution.routes) {
    for (int& stop : route) stop = stop + 1 < facts.depots ? -2 - stop : stop + 1 - facts.depots;
  }
  const auto is_listed = [&](int vehicle) {
    return vehicle >= 0 && vehicle < size_of(facts.listed_types);
  };
  if (solution.vehicles.empty() && std::ranges::all_of(numbers, is_listed)) {
    for (const int vehicle : numbers) solution.vehicles.push_back(facts.listed_types[vehicle]);
  }
  return solution;
}

Claim routes_claim(const Text& text) {
  Claim claim;
  Solution solution;
  Sequence numbers;
  for (const Token& line : text.lines) {
    const std::string heading = lower(line.text.substr(0, 12));
    const std::size_t colon = std::min(line.text.find(':'), line.text.size() - 1);
    const std::string_view rest = line.text.substr(colon + 1);
    if (heading.starts_with("route")) {
      solution.routes.push_back(items_in(rest, line.line));
      const auto number = parse_decimal(trim(line.text.substr(0, colon), "RrOoUuTtEe #"));
      numbers.push_back(static_cast<int>(std::clamp<std::int64_t>(number.value_or(Decimal{}).digits,
                                                                  0, kLargestItem)) -
                        1);
    }
    if (heading.starts_with("compartments")) solution.choices.push_back(items_in(rest, line.line));
    if (heading.starts_with("vehicles")) solution.vehicles = items_in(rest, line.line);
    if (heading.starts_with("cost"))
      claim.value =
          to_number({trim(line.text.substr(4), ": \t"), line.line}, "the cost", Sign::kAny);
  }
  claim.solutions.emplace_back([solution, numbers, value = claim.value](const Problem& problem) {
    if (problem.facts.form != SolutionForm::kRoutes && solution.routes.size() == 1) {
      Solution tour{{0}};
      for (const int customer : solution.routes[0]) tour.sequence.push_back(customer + 1);
      return tour;
    }
    const auto holds = [&](const Solution& candidate) {
      try {
        const std::int64_t actual = problem.evaluate(candidate);
        return !value || compare(*value, actual, problem.facts.value_scale()) == 0;
      } catch (const InvalidSolution&) {
        return false;
      }
    };
    // Stored files may count the customers from 1, however many depots there are.
    const Solution of_sites = by_sites(solution, numbers, problem.facts);
    return !holds(of_sites) && holds(solution) ? solution : of_sites;
  });
  return claim;
}

/// QAPLIB's solutions: the size and the value, and then the permutation. Some count from 0, and
/// some list each location's facility, which the value shows.
std::optional<Claim> assignment_claim(const Text& text) {
  std::vector<Token> words;
  for (const Token& line : text.lines) {
    for (const std::string_view word : split(line.text, " \t,;"))
      words.push_back({word, line.line});
  }
  if (words.size() < 3 || words[0].text != std::to_string(words.size() - 2) ||
      (text.extension != ".sln" && (words[1].line != words[0].line ||
                                    words[2].line == words[0].line || !is_number(words[1].text))))
    return std::nullopt;
  Sequence listed;
  for (const Token& word : std::span(words).subspan(2))
    listed.push_back(to_integer(word, "an item's number", 0, kLargestItem));
  const int first = std::min(std::ranges::min(listed), 1);
  for (int& item : listed) item -= first;
  if (text.extension != ".sln" && std::ranges::max(listed) >= size_of(listed)) return std::nullopt;
  Claim claim;
  const Decimal value = claim.value.emplace(to_number(words[1], "the value", Sign::kAny));
  claim.solutions.emplace_back([listed, value](const Problem& problem) {
    const auto has_value = [&](const Sequence& order) {
      return compare(value, problem.evaluate({order}), problem.facts.value_scale()) == 0;
    };
    const Sequence inverse = sorted_by(size_of(listed), [&](int place) { return listed[place]; });
    return Solution{problem.facts.form == SolutionForm::kAssignment && !has_value(listed) &&
                            has_value(inverse)
                        ? inverse
                        : listed};
  });
  return claim;
}

Claim list_claim(const Text& text) {
  const std::size_t section = text.find("tour_section");
  Solution solution;
  for (std::size_t index = section < text.lines.size() ? section + 1 : 0; index < text.lines.size();
       ++index) {
    if (lower(text.lines[index].text) == "eof") break;
    for (const int item : items_in(text.lines[index].text, text.lines[index].line))
      solution.sequence.push_back(item);
  }
  while (!solution.sequence.empty() && solution.sequence.back() == -2) solution.sequence.pop_back();
  Claim claim;
  claim.solutions.emplace_back([solution](const Problem&) { return solution; });
  return claim;
}

}  // namespace

std::vector<Claim> parse_claims(const std::string& path, std::string bytes) {
  return in_file(path, [&]() -> std::vector<Claim> {
    const ProblemOptions none;
    const Text text(path, std::move(bytes), none);
    if (text.lines.empty()) throw ParseError(1, "the file holds no solution");
    if (text.lines[0].text.starts_with('{') || text.lines[0].text.starts_with('['))
      return json_claims(text);
    if (std::optional<Claim> claim = assignment_claim(text)) return {*claim};
    return {text.has("route #") ? routes_claim(text) : list_claim(text)};
  });
}

std::vector<Claim> read_claims(const std::string& path) {
  return parse_claims(path, read_file(path, kMostInputBytes));
}

Solution initial_solution(const Problem& problem, const std::vector<Claim>& claims) {
  const auto claim = std::find_if(claims.begin(), claims.end(), [&](const Claim& candidate) {
    return claims.size() == 1 || candidate.instance == problem.facts.instance;
  });
  if (claim == claims.end() || claim->solutions.empty())
    throw InputError("it has no solution of " + problem.facts.instance);
  try {
    Solution solution = (claim->start ? claim->start : claim->solutions[0])(problem);
    problem.evaluate(solution);
    return solution;
  } catch (const InvalidSolution& error) {
    throw InputError(std::string("the initial solution is not feasible: ") + error.what());
  }
}

std::string verify_claim(const Problem& problem, const Claim& claim) {
  const bool promises_solution =
      claim.status == "optimal" || claim.status == "feasible" || claim.value;
  if (claim.solutions.empty() && promises_solution)
    throw InvalidSolution("the result has a value or a status, but no solution");
  if (claim.solutions.empty()) return {};
  if (claim.status == "infeasible" || claim.status == "unknown")
    throw InvalidSolution("the result has a solution, but its status is " + claim.status);
  const Scale scale = problem.facts.value_scale();
  const int sense = problem.facts.maximise ? -1 : 1;
  // A release without `version` may have kept digits of floating-point input that are now rounded.
  // The times that it derived from them cannot be compared.
  const auto was_finer = [&](const Decimal& stated) {
    return claim.is_early && stated.places > problem.facts.value_decimals;
  };
  const auto& solution = claim.value && was_finer(*claim.value) ? claim.start : claim.solutions[0];
  const std::int64_t value = sense * problem.evaluate(solution(problem));
  std::string text = scale.format(value);
  const auto order_of = [&](const Decimal& stated) {
    const double real = to_real({text, 0}, "a value");
    const double other = static_cast<double>(stated.digits) / std::pow(10.0, stated.places);
    // Rounding to whole numbers is only for those of ten digits.
    const double tolerance = problem.facts.value_decimals > 0 ? 1e-6 : 1e-9;
    return was_finer(stated) && std::abs(other - real) <= tolerance * std::abs(real)
               ? 0
               : compare(stated, value, scale);
  };
  if (claim.value && order_of(*claim.value) != 0)
    throw InvalidSolution("the stated value is wrong: the solution's value is " + text);
  if (claim.bound && sense * order_of(*claim.bound) > 0)
    throw InvalidSolution("the stated bound is wrong: the solution beats it with " + text);
  if (claim.bound && claim.status == "optimal" && order_of(*claim.bound) != 0) {
    throw InvalidSolution("the result says optimal, but its bound does not meet its value " + text);
  }
  for (std::size_t index = 1; index < claim.solutions.size(); ++index) {
    if (sense * problem.evaluate(claim.solutions[index](problem)) != value)
      throw InvalidSolution(fmt::format("the listed optimum {} has another value", index));
  }
  return text;
}

}  // namespace stagewise::detail
