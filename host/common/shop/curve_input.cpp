#include "host/common/shop/curve_input.hpp"

#include <fmt/format.h>

#include "host/io/time_text.hpp"
#include "host/io/unicode.hpp"
#include "host/tables/heading.hpp"
#include "host/tables/records.hpp"

namespace stagewise::detail {

void CurveInput::read_json(const JsonForm& form) {
  if (!form.root.has("costs")) return;
  const std::vector<JsonField> curves = form.root["costs"].items(form.items);
  for (int job = 0; job < form.items; ++job) {
    for (const JsonField& point : curves[job].items(curves[job].length())) {
      jobs.push_back(job);
      times.push_back(point.items(2)[0].time(form.text, Sign::kAny));
      costs.push_back(point.items(2)[1].number());
    }
  }
}

void CurveInput::read_option(const Text& text, int count, Facts& facts) {
  const std::string name = text.option(kCostsOption);
  if (name.empty()) return;
  if (!jobs.empty()) throw InputError("the file has `costs`, so --costs does not apply");
  std::multimap<std::string, int> known;
  for (int job = 0; job < count; ++job)
    known.emplace(facts.names.empty() ? std::to_string(job + 1) : name_key(facts.names[job]), job);
  text.read_companion(name, [&](const Text& file) {
    Records records(file);
    const Row header = records.rows[0];
    const std::size_t first = is_numeric(header.token(2).text) ? 0 : 1;
    const int cost = Heading(header.token(1).text).has_word("cost* kosten cout penal*") ? 1 : 2;
    const int unit = first == 0 ? 0 : Heading(header.token(3 - cost).text).unit;
    records.settle_numbers({1, 2}, first);
    for (const Row& row : std::span(records.rows).subspan(first)) {
      if (row.width() != 3) throw ParseError(row.line, "expected a job, a time and a cost");
      if (known.count(name_key(row.cells[0])) != 1)
        throw ParseError(row.line, quote(row.cells[0]) + " does not name one of the jobs");
      jobs.push_back(known.find(name_key(row.cells[0]))->second);
      times.push_back(to_time(row.token(3 - cost), "a time", given_date_order(text), Sign::kAny));
      if (times.back().unit == 0) times.back().unit = unit;
      costs.push_back(to_number(row.token(cost), "a cost"));
    }
    if (jobs.empty()) throw ParseError(header.line, "expected a job, a time and a cost");
  });
  facts.reading += "; cost curves from " + quote(name);
}

std::vector<std::vector<CostPoint>> CurveInput::scaled(int count, Facts& facts) const {
  std::vector<std::vector<CostPoint>> curves(jobs.empty() ? 0 : count);
  const Numbers when = scale(times, facts.time_decimals);
  const Numbers amounts = scale(costs, facts.weight_decimals);
  for (int point = 0; point < size_of(jobs); ++point)
    curves[jobs[point]].push_back({when[point], amounts[point]});
  for (int job = 0; job < size_of(curves); ++job) {
    const std::string name =
        facts.names.empty() ? std::to_string(job + 1) : quote(facts.names[job]);
    if (curves[job].empty()) {
      facts.warn(fmt::format("job {} has no cost curve, and costs nothing", name));
      curves[job].push_back({0, 0});
    }
    std::ranges::stable_sort(curves[job], {}, &CostPoint::time);
    if (!std::ranges::is_sorted(curves[job], {}, &CostPoint::cost))
      throw InputError(fmt::format(
          "the cost of job {} falls with time; a cost for ending early is not supported", name));
  }
  return curves;
}

}  // namespace stagewise::detail
