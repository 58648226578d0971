#include <fmt/format.h>

#include <cmath>

#include "host/report/canvas.hpp"

namespace stagewise::detail {
namespace {

/// A plot's frame: maps data to the page and draws its grid.
struct Axes {
  Box box;
  double x_high;
  double y_low;
  double y_high;

  double x(double value) const { return box.x + box.width * value / x_high; }
  double y(double value) const { return box.y + box.height * (y_high - value) / (y_high - y_low); }

  void draw(Canvas& canvas, std::string_view x_title, bool counts) const {
    for (const double tick :
         ticks(y_low, y_high, counts ? static_cast<int>(std::min(6.0, y_high)) : 6)) {
      canvas.line({{box.x, y(tick)}, {box.x + box.width, y(tick)}}, kFaint);
      canvas.text(box.x - 6, y(tick) + 4, fmt::format("{:.10g}", tick), "end");
    }
    for (const double tick :
         ticks(0, x_high, counts ? static_cast<int>(std::min(12.0, x_high)) : 10)) {
      canvas.text(x(tick), box.y + box.height + 16, fmt::format("{:.6g}", tick), "middle");
    }
    canvas.text(box.x + box.width / 2, box.y + box.height + 34, x_title, "middle");
  }
};

void draw_stages(Canvas& canvas, const SearchStatistics& statistics, const Box& box) {
  Axes axes{box, static_cast<double>(statistics.stages.size()) + 1, 0, 1};
  for (const StageCounts& counts : statistics.stages)
    axes.y_high = std::max(axes.y_high, static_cast<double>(counts.generated));
  axes.draw(canvas, "stage", true);
  const std::vector<std::pair<std::string, std::string>> parts{
      {colour_of(0, true), "kept"},
      {colour_of(1), "pruned by the costly bound or the beam"},
      {"#aaaaaa", "dominated"}};
  canvas.text(box.x, box.y - 12, "Labels generated:");
  canvas.legend(box.x + 120, box.y - 12, parts);
  if (statistics.stages.empty())
    canvas.text(box.x + box.width / 2, box.y + box.height / 2, "No stage was built.", "middle");
  for (int stage = 1; stage <= size_of(statistics.stages); ++stage) {
    const StageCounts& counts = statistics.stages[stage - 1];
    const std::array amounts{counts.kept, counts.generated - counts.dominated - counts.kept,
                             counts.dominated};
    double base = 0;
    for (std::size_t part = 0; part < parts.size(); ++part) {
      const double top = base + static_cast<double>(amounts[part]);
      canvas.rectangle(
          {axes.x(stage - 0.42), axes.y(top), axes.x(0.84) - axes.x(0), axes.y(base) - axes.y(top)},
          parts[part].first,
          fmt::format("stage {}: {} {}", stage, amounts[part], parts[part].second));
      base = top;
    }
  }
}

void draw_history(Canvas& canvas, const Report& report, const Box& box) {
  const double unit =
      (report.facts().maximise ? -1 : 1) * std::pow(10, report.facts().value_decimals);
  std::array<std::vector<std::array<double, 2>>, 2> series;
  Axes axes{box, std::max(report.outcome.seconds, 1e-6), HUGE_VAL, -HUGE_VAL};
  for (const Milestone& milestone : report.outcome.milestones) {
    for (int side = 0; side < 2; ++side) {
      const auto& level = side == 0 ? milestone.value : milestone.bound;
      if (!level || *level >= kInfinity) continue;
      const double value = static_cast<double>(*level) / unit;
      if (!series[side].empty())
        series[side].push_back({milestone.seconds, series[side].back()[1]});
      series[side].push_back({milestone.seconds, value});
      axes.y_low = std::min(axes.y_low, value);
      axes.y_high = std::max(axes.y_high, value);
    }
  }
  if (axes.y_low > axes.y_high) axes.y_low = axes.y_high = 0;
  const double margin = std::max(
      {(axes.y_high - axes.y_low) * 0.06, 1 / std::abs(unit), std::abs(axes.y_high) * 1e-9});
  axes.y_low -= margin;
  axes.y_high += margin;
  axes.draw(canvas, "seconds", false);
  const std::array colours{std::string(kAlert), colour_of(0, true)};
  canvas.legend(box.x, box.y - 12, {{colours[0], "best value"}, {colours[1], "bound"}});
  for (int side = 0; side < 2; ++side) {
    if (series[side].empty()) continue;
    series[side].push_back({axes.x_high, series[side].back()[1]});
    for (auto& point : series[side]) point = {axes.x(point[0]), axes.y(point[1])};
    canvas.line(series[side], colours[side], 2);
  }
}

}  // namespace

std::string search_svg(const Report& report) {
  Canvas canvas(report);
  draw_stages(canvas, report.outcome.statistics, {96, 72, 840, 220});
  draw_history(canvas, report, {96, 372, 840, 200});
  return canvas.finish(620);
}

}  // namespace stagewise::detail
