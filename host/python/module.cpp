// The private core of the Python package. The public API is the Python code beside it.
#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "host/api/loaded_instance.hpp"
#include "host/api/route_pricer.hpp"
#include "host/api/user_settings.hpp"
#include "host/cli/command_line.hpp"
#include "host/portfolio/strategy.hpp"
#include "host/python/generated_problem.hpp"
#include "host/python/supervisor.hpp"
#include "host/report/claims.hpp"
#include "host/report/report.hpp"

namespace stagewise::detail {
namespace {

ProblemOptions given_problem_options(const nb::dict& keywords) {
  ProblemOptions options;
  for (const ProblemOption& option : problem_options()) {
    const std::string keyword = keyword_of(option.name);
    if (!keywords.contains(keyword.c_str()) || keywords[keyword.c_str()].is_none()) continue;
    std::string text;
    if (option.kind == ProblemOption::Kind::kText || option.kind == ProblemOption::Kind::kList) {
      take(keywords, keyword.c_str(), text);
    } else if (option.kind == ProblemOption::Kind::kFlag) {
      bool given = false;
      take(keywords, keyword.c_str(), given);
      text = given ? "yes" : "";
    } else {
      int count = 0;
      take(keywords, keyword.c_str(), count);
      text = std::to_string(count);
    }
    options.set(option, text);
  }
  return options;
}

struct Solved {
  std::shared_ptr<Problem> problem;
  Outcome outcome;

  Report report() const { return {*problem, outcome}; }
};

struct Source : LoadedInstance {
  std::tuple<Solved, nb::object> solve(const nb::dict& keywords) const {
    Supervisor supervisor;
    Settings settings = settings_from(search_options(keywords));
    Solved solved{problem_for(settings.resume), {}};
    std::string text;
    take(keywords, "upper_bound", text);
    if (!text.empty()) settings.upper_bound = parse_upper_bound(std::exchange(text, ""), facts);
    take(keywords, "initial", text);
    if (!text.empty())
      settings.initial = initial_solution(*solved.problem, parse_claims("initial", text));
    supervisor.attend(settings, keywords,
                      [&](std::int64_t value) { return solved.report().value(value); });
    solved.outcome = supervisor.solve(*solved.problem, settings);
    require_one_answer(solved.problem->facts, settings, solved.outcome);
    return {std::move(solved), supervisor.raised};
  }

  nb::tuple price(const std::vector<double>& duals, std::size_t count,
                  const nb::dict& keywords) const {
    Supervisor supervisor;
    Options search = search_options(keywords);
    search.interrupt = &supervisor.interrupt;
    const Pricing pricing =
        supervisor.run([&] { return price_instance(instance, duals, count, search); });
    nb::list routes;
    for (const PricedRoute& route : pricing.routes)
      routes.append(nb::make_tuple(route.customers, route.vehicle, route.cost, route.reduced_cost));
    return nb::make_tuple(routes, pricing.exact, supervisor.raised);
  }
};

/// Reads the file, or `content` in its place.
Source load(const std::string& path, const std::optional<std::string>& content,
            const std::optional<std::string>& choice, const nb::dict& keywords) {
  const ProblemOptions options = given_problem_options(keywords);
  const nb::gil_scoped_release unlocked;
  return {load_instance({path, content, choice}, options)};
}

}  // namespace
}  // namespace stagewise::detail

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param)
  using namespace stagewise::detail;
  module.attr("version") = STAGEWISE_VERSION;
  nb::list keywords;
  const stagewise::Options defaults;
  for_each_search_option(defaults, [&](const SearchOption& option, const auto&) {
    keywords.append(keyword_of(option.name));
  });
  module.attr("search_options") = keywords;
  nb::class_<Solved>(module, "Solved")
      .def("json", [](const Solved& solved) { return to_json(solved.report()); })
      .def("text", [](const Solved& solved) { return to_text(solved.report()); })
      .def("solution_svg", [](const Solved& solved) { return solution_svg(solved.report()); })
      .def("search_svg", [](const Solved& solved) { return search_svg(solved.report()); });
  nb::class_<Source>(module, "Source")
      .def("describe",
           [](const Source& source) {
             return std::tuple(source.facts.instance, source.facts.problem, source.facts.objective);
           })
      .def("solve", &Source::solve)
      .def("price", &Source::price);
  module.def("load", load, nb::arg("path"), nb::arg("content").none(), nb::arg("choice").none(),
             nb::arg("keywords"));
  bind_generated_problem(module);
  module.def("main", run_command_line, nb::call_guard<nb::gil_scoped_release>());
}
