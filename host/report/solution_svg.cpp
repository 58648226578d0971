#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "host/input/text/collect.hpp"
#include "host/report/canvas.hpp"

namespace stagewise::detail {
namespace {

constexpr const char* kMaintenanceColour = "#555555";
constexpr const char* kSetupColour = "#8a8a8a";
constexpr const char* kHoldColour = "#d5d5d5";

/// The places along the time axis that get a line, in the problem's own units, with their labels.
std::vector<std::pair<double, std::string>> time_marks(const Report& report, std::int64_t end) {
  const Facts& facts = report.facts();
  const double unit = std::pow(10, facts.time_decimals) * static_cast<double>(facts.time_divisor);
  std::vector<std::pair<double, std::string>> marks;
  if (!report.has_clock()) {
    for (const double tick : ticks(0, static_cast<double>(end) / unit, 10))
      marks.emplace_back(tick * unit, fmt::format("{:.12g}", tick));
    return marks;
  }
  const TimeStyle& style = facts.time_style;
  const double seconds = static_cast<double>(end) / unit * style.unit;
  const double rough = seconds / (style.spelling.dated() ? 6 : 10);
  double step = std::ceil(rough / kDay) * kDay;
  for (const int round : {12 * kHour, 6 * kHour, 3 * kHour, 2 * kHour, kHour, 30 * kMinute,
                          15 * kMinute, 5 * kMinute, kMinute, 15, 5, 1}) {
    if (round >= rough && (style.spelling.clock || style.unit < kDay)) step = round;
  }
  const double grid = std::min<double>(step, kDay);
  const double first = std::fmod(grid - std::fmod(static_cast<double>(style.origin), grid), grid);
  for (int index = 0; first + index * step <= seconds; ++index) {
    const double time = (first + index * step) / style.unit;
    marks.emplace_back(time * unit, style.moment(time));
  }
  return marks;
}

/// The row of each bar, and the machine of each row. A machine that takes several jobs at once gets
/// as many rows as it needs.
struct ChartRows {
  explicit ChartRows(const Timetable& table) : of_bar(table.bars.size()) {
    std::vector<Numbers> free_at(table.machines, Numbers(1));
    for (const int index : sorted_by(size_of(of_bar), [&](int bar) {
           return std::pair(table.bars[bar].start, table.bars[bar].end);
         })) {
      const Timetable::Bar& bar = table.bars[index];
      Numbers& rows = free_at[bar.machine];
      of_bar[index] = static_cast<int>(
          std::ranges::find_if(rows, [&](std::int64_t end) { return end <= bar.start; }) -
          rows.begin());
      rows.resize(std::max(size_of(rows), of_bar[index] + 1));
      rows[of_bar[index]] = bar.end;
    }
    for (int own = 0; own < table.machines; ++own) {
      first.push_back(size_of(machine));
      machine.insert(machine.end(), free_at[own].size(), own);
    }
    for (int index = 0; index < size_of(of_bar); ++index)
      of_bar[index] += first[table.bars[index].machine];
  }

  Sequence of_bar;
  Sequence machine;
  Sequence first;  ///< The first row of each machine.
};

/// One machine gets a row for each job, in the order of the schedule; a shop, one for each machine.
std::string gantt_chart(const Report& report, const Timetable& table) {
  Canvas canvas(report);
  const std::vector<JobTimes> jobs = job_times(table);
  const bool by_job = table.machines == 1 && report.facts().form == SolutionForm::kJobSequence;
  const ChartRows layout(table);
  const int rows = by_job ? table.jobs : size_of(layout.machine);
  const double row_height = std::clamp(520.0 / rows, by_job ? 11.0 : 14.0, 34.0);
  const auto row_name = [&](int row) {
    return shortened(
        by_job ? report.item_name(table.bars[row].job) : report.machine_name(layout.machine[row]),
        22);
  };
  double left = 40;
  for (int row = 0; row < rows; ++row) left = std::max(left, 24 + text_width(row_name(row)));

  std::int64_t end = 1;
  for (const Timetable::Bar& bar : table.bars) end = std::max(end, bar.end);
  const std::int64_t widest = end + end / 4;
  for (const std::int64_t due : table.due)
    end = std::max(end, due < kInfinity ? std::min(due, widest) : 0);
  const double stretch = (Canvas::kWidth - left - 24) / static_cast<double>(end);
  const auto x_of = [&](std::int64_t time) {
    return left + stretch * static_cast<double>(std::clamp<std::int64_t>(time, 0, end));
  };
  const double bottom = Canvas::kTop + rows * row_height + (table.due.empty() || by_job ? 0 : 14);
  for (const auto& [time, label] : time_marks(report, end)) {
    const double x = left + stretch * time;
    canvas.line({{x, Canvas::kTop - 4}, {x, bottom + 4}}, kFaint);
    canvas.text(x, bottom + 18, label,
                x + text_width(label) / 2 > Canvas::kWidth ? "end" : "middle");
  }
  for (int row = 0; row < rows; ++row)
    canvas.text(left - 8, Canvas::kTop + (row + 0.5) * row_height + 4, row_name(row), "end",
                std::min(11.0, row_height - 2));

  Sequence last_bar(table.jobs);
  for (int index = 0; index < size_of(table.bars); ++index) {
    if (table.bars[index].job >= 0) last_bar[table.bars[index].job] = index;
  }
  std::vector<std::pair<std::string, std::string>> keys;
  const auto draw_idle = [&](const std::vector<Timetable::Bar>& bars, const char* colour,
                             const char* what) {
    if (!bars.empty()) keys.emplace_back(colour, what);
    for (const Timetable::Bar& bar : bars) {
      const int row = by_job ? last_bar[bar.job] : layout.first[bar.machine];
      canvas.rectangle({x_of(bar.start), Canvas::kTop + (row + 0.3) * row_height,
                        std::max(x_of(bar.end) - x_of(bar.start) - 0.5, 0.5), 0.4 * row_height},
                       colour,
                       fmt::format("{} for {} on {}: {} to {}", what, report.item_name(bar.job),
                                   report.machine_name(bar.machine), report.moment(bar.start),
                                   report.moment(bar.end)));
    }
  };
  draw_idle(table.setups, kSetupColour, "setup");
  std::vector<Timetable::Bar> holds;
  for (std::size_t next = 1; table.blocking && next < table.bars.size(); ++next) {
    const Timetable::Bar& bar = table.bars[next - 1];
    if (table.bars[next].job == bar.job && table.bars[next].start > bar.end)
      holds.push_back({bar.job, bar.machine, bar.end, table.bars[next].start});
  }
  draw_idle(holds, kHoldColour, "blocked");

  bool maintained = false;
  for (int index = 0; index < size_of(table.bars); ++index) {
    const Timetable::Bar& bar = table.bars[index];
    const double top = Canvas::kTop + (by_job ? index : layout.of_bar[index]) * row_height;
    const double width = x_of(bar.end) - x_of(bar.start);
    const std::string name = bar.job < 0 ? "maintenance" : report.item_name(bar.job);
    maintained |= bar.job < 0;
    canvas.rectangle(
        {x_of(bar.start), top + 0.1 * row_height, std::max(width - 0.5, 0.5), 0.8 * row_height},
        bar.job < 0 ? kMaintenanceColour : colour_of(bar.job),
        fmt::format("{} on {}: {} to {}", name, report.machine_name(bar.machine),
                    report.moment(bar.start), report.moment(bar.end)));
    if (bar.job < 0) continue;
    if (!by_job && text_width(name) + 2 <= width)
      canvas.text(x_of(bar.start) + width / 2, top + row_height / 2 + 4, name, "middle");
    if (!jobs[bar.job].lateness || index != last_bar[bar.job]) continue;
    const double due = x_of(table.due[bar.job]);
    const bool late = jobs[bar.job].lateness.value_or(0) > 0;
    const double level = by_job ? top + row_height / 2 : bottom - 4;
    if (late)
      canvas.line({{due, level},
                   {by_job ? std::max(due, x_of(bar.start)) : x_of(bar.end),
                    by_job ? level : top + 0.9 * row_height}},
                  kAlert, 0.7);
    canvas.dot(due, level, 3, late ? kAlert : kInk,
               fmt::format("{} is due at {}", name, report.moment(table.due[bar.job])));
  }

  if (maintained) keys.emplace_back(kMaintenanceColour, "maintenance");
  if (!table.due.empty())
    keys.insert(keys.end(),
                {{std::string(kInk), "due date, met"}, {std::string(kAlert), "due date, missed"}});
  canvas.legend(left, bottom + 42, keys);
  double height = bottom + (keys.empty() ? 30 : 54);
  // Names that are too long for their bars are found by colour.
  constexpr int kMostKeyedJobs = 30;
  for (int job = 0;
       !by_job && !report.facts().names.empty() && table.jobs <= kMostKeyedJobs && job < table.jobs;
       ++job) {
    if (job % 5 == 0) height += 18;
    canvas.legend(left + job % 5 * (Canvas::kWidth - left) / 5, height - 8,
                  {{colour_of(job), shortened(report.item_name(job), 20)}});
  }
  return canvas.finish(height + 6);
}

/// Without coordinates the items stand on a circle, in the order in which they are first visited.
void place_on_circle(RouteMap& map) {
  Sequence order;
  std::vector<bool> seen(map.size);
  for (const Sequence& path : map.paths) {
    for (const int item : path) {
      seen.resize(std::max<std::size_t>(seen.size(), item + 1));
      if (!seen[item]) order.push_back(item);
      seen[item] = true;
    }
  }
  map.points.resize(seen.size());
  for (int index = 0; index < size_of(order); ++index) {
    const double angle = 2 * std::numbers::pi * index / size_of(order);
    map.points[order[index]] = {std::sin(angle), std::cos(angle), 0};
  }
}

std::string route_picture(const Report& report, RouteMap map) {
  Canvas canvas(report);
  const bool schematic = map.points.empty();
  if (schematic) place_on_circle(map);
  Point low = map.points[0];
  Point high = low;
  for (const Point& point : map.points) {
    for (int axis = 0; axis < 2; ++axis) {
      low[axis] = std::min(low[axis], point[axis]);
      high[axis] = std::max(high[axis], point[axis]);
    }
  }
  const double zoom = 1 / std::max({(high[0] - low[0]) / 760, (high[1] - low[1]) / 600, 1e-300});
  const auto place = [&](int item) -> std::array<double, 2> {
    return {Canvas::kWidth / 2 + (map.points[item][0] - (low[0] + high[0]) / 2) * zoom,
            Canvas::kTop + 20 + (high[1] - map.points[item][1]) * zoom};
  };
  for (int index = 0; index < size_of(map.paths); ++index) {
    if (!map.paths[index].empty())
      canvas.line(collect(map.paths[index], place), colour_of(index, true), 1.8);
  }
  constexpr int kMostLabelled = 130;
  const int count = size_of(map.points);
  std::vector<std::string> moments(count);
  for (std::size_t path = 0; report.has_clock() && path < map.times.size(); ++path) {
    for (std::size_t stop = map.paths[path].size(); stop-- > 0;)
      moments[map.paths[path][stop]] = " " + report.moment(map.times[path][stop]);
  }
  for (int item = 0; item < count; ++item) {
    const auto [x, y] = place(item);
    const bool depot = item >= count - map.depots;
    const bool origin = depot || (map.depots == 0 && item == map.paths[0][0]);
    const bool unnamed = report.facts().names.empty() || report.facts().names[item].empty();
    const std::string name = depot && unnamed ? "depot" : report.item_name(item);
    canvas.dot(x, y, origin ? 5.5 : 2.6, origin ? kAlert : kInk, name + moments[item]);
    if (count <= kMostLabelled)
      canvas.text(x + 5, y - 5, shortened(name, 14) + moments[item], "start", count > 40 ? 9 : 11);
  }
  const double bottom = Canvas::kTop + 44 + (high[1] - low[1]) * zoom;
  if (schematic)
    canvas.text(16, bottom - 8, "The input has no coordinates: positions show the order only.");
  return canvas.finish(bottom);
}

}  // namespace

std::string solution_svg(const Report& report) {
  if (!report.outcome.best) return Canvas(report).finish(Canvas::kTop);
  const Solution& solution = report.outcome.best->solution;
  if (const auto table = report.problem.timetable(solution)) return gantt_chart(report, *table);
  return route_picture(
      report, report.problem.route_map(solution).value_or(RouteMap{{}, {solution.sequence}}));
}

}  // namespace stagewise::detail
