#include "host/problems/machines/formats/curve_input.hpp"

#include <fmt/format.h>

#include "host/input/tables/heading.hpp"
#include "host/input/tables/records.hpp"
#include "host/input/text/time_text.hpp"
#include "host/input/text/unicode.hpp"

namespace stagewise::detail {
namespace {

/// The columns of the job, the time and the cost: by their headings, or else in that order.
std::array<int, 3> curve_columns(const Row& header) {
  Sequence left = indices_where(header.width(), [&](int index) {
    return !header.cells[index].empty() && Heading(header.cells[index]).role != Role::kRemark;
  });
  if (left.size() != 3) throw ParseError(header.line, "expected the columns job, time and cost");
  const auto take = [&](std::string_view words, int otherwise) {
    const auto found = std::ranges::find_if(
        left, [&](int index) { return Heading(header.cells[index]).has_word(words); });
    const int column = found != left.end() ? *found : otherwise;
    std::erase(left, column);
    return column;
  };
  const int cost = take("cost* kosten cout penal*", left.back());
  const int job = take("job* name order task id", left.front());
  return {job, left[0], cost};
}

/// A job as messages name it.
std::string job_called(int job, const Facts& facts) {
  return facts.names.empty() ? std::to_string(job + 1) : quote(facts.names[job]);
}

}  // namespace

void CurveInput::read_json(const JsonForm& form) {
  const std::vector<JsonField> curves = form.root.items_of("costs", form.items);
  for (int job = 0; job < size_of(curves); ++job) {
    for (const JsonField& point : curves[job].filled_items()) {
      jobs.push_back(job);
      times.push_back(point.items(2)[0].time(form.text, Sign::kAny));
      costs.push_back(point.items(2)[1].number());
    }
  }
}

void CurveInput::read_option(const Text& text, int count, Facts& facts) {
  const std::string name = text.options.text(kCostsOption);
  if (name.empty()) return;
  if (!jobs.empty()) throw InputError("the file has `costs`, so --costs does not apply");
  std::multimap<std::string, int> known;
  for (int job = 0; job < count; ++job)
    known.emplace(facts.names.empty() ? std::to_string(job + 1) : name_key(facts.names[job]), job);
  text.read_companion(kCostsOption, [&](const Text& file) {
    Records records(file);
    records.drop_lone_cells();
    const Row header = records.rows[0];
    const std::size_t first = std::ranges::any_of(header.cells, is_numeric) ? 0 : 1;
    const auto [job, time, cost] = first == 0 ? std::array{0, 1, 2} : curve_columns(header);
    const int unit = first == 0 ? 0 : Heading(header.token(time).text).unit;
    records.settle_numbers({time, cost}, first);
    for (const Row& row : std::span(records.rows).subspan(first)) {
      if (row.width() > std::max(3, header.width()) || (first == 0 && row.width() != 3))
        throw ParseError(row.line, "expected a job, a time and a cost");
      const std::string key = name_key(row.token(job).text);
      if (known.count(key) != 1)
        throw ParseError(row.line, quote(row.token(job).text) + " does not name one of the jobs");
      jobs.push_back(known.find(key)->second);
      times.push_back(to_time(row.token(time), "a time", given_date_order(text), Sign::kAny));
      if (times.back().unit == 0) times.back().unit = unit;
      costs.push_back(to_number(row.token(cost), "a cost"));
    }
    if (jobs.empty()) throw ParseError(header.line, "expected a job, a time and a cost");
  });
  std::vector<char> listed(count);
  for (const int job : jobs) listed[job] = 1;
  const auto lacking = std::ranges::find(listed, 0) - listed.begin();
  if (text.option(kUnlistedOption).find("zero") == std::string::npos && lacking < count)
    text.ask(0, fmt::format("--costs has no curve for job {}.", job_called(lacking, facts)),
             {{kUnlistedOption, "zero", "a job without one costs nothing"}});
  facts.reading += "; cost curves from " + quote(name);
}

std::vector<std::vector<CostPoint>> CurveInput::scaled(int count, const Facts& facts) const {
  std::vector<std::vector<CostPoint>> curves(jobs.empty() ? 0 : count);
  const Numbers when = scale(times, facts.time_decimals);
  const Numbers amounts = scale(costs, facts.weight_decimals);
  for (int point = 0; point < size_of(jobs); ++point)
    curves[jobs[point]].push_back({when[point], amounts[point]});
  for (int job = 0; job < size_of(curves); ++job) {
    if (curves[job].empty()) curves[job].push_back({0, 0});
    std::ranges::stable_sort(curves[job], {}, &CostPoint::time);
    if (!std::ranges::is_sorted(curves[job], {}, &CostPoint::cost))
      throw InputError(fmt::format(
          "the cost of job {} falls with time; a cost for ending early is not supported",
          job_called(job, facts)));
  }
  return curves;
}

}  // namespace stagewise::detail
