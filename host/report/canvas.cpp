#include "host/report/canvas.hpp"

#include <fmt/format.h>

#include <cmath>

#include "host/input/text/collect.hpp"
#include "host/support/strings.hpp"

namespace stagewise::detail {
namespace {

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xc0) == 0x80; }

std::string escape(std::string_view text) {
  return joined(printable(text), "", [](char letter) {
    const bool plain = std::string_view("<>&\"'").find(letter) == std::string_view::npos;
    return plain ? std::string{letter} : fmt::format("&#{};", static_cast<int>(letter));
  });
}

std::string closing(std::string_view element, std::string_view tooltip) {
  return tooltip.empty() ? "/>\n"
                         : fmt::format("><title>{}</title></{}>\n", escape(tooltip), element);
}

}  // namespace

std::string colour_of(int index, bool strong) {
  const double hue = std::fmod(210 + index * 137.508, 360) / 30;
  const double lightness = strong ? 0.42 : 0.72 + 0.05 * (index % 3 - 1);
  const auto channel = [&](double offset) {
    const double phase = std::fmod(offset + hue, 12);
    const double swing = 0.62 * std::min(lightness, 1 - lightness) *
                         std::clamp(std::min(phase - 3, 9 - phase), -1.0, 1.0);
    return std::lround(255 * (lightness - swing));
  };
  return fmt::format("#{:02x}{:02x}{:02x}", channel(0), channel(8), channel(4));
}

std::vector<double> ticks(double low, double high, int count) {
  if (high <= low) return {low};
  const double rough = (high - low) / count;
  const double power = std::pow(10, std::floor(std::log10(rough)));
  double step = 10 * power;
  for (const double multiple : {5, 2, 1})
    step = multiple * power >= rough ? multiple * power : step;
  std::vector<double> marks;
  const double first = std::ceil(low / step);
  for (int index = 0; index <= count && (first + index) * step <= high; ++index)
    marks.push_back((first + index) * step + 0.0);
  return marks;
}

double text_width(std::string_view text) {
  return 6.6 * static_cast<double>(std::ssize(text) -
                                   std::count_if(text.begin(), text.end(), continues_character));
}

std::string shortened(const std::string& text, std::size_t most) {
  std::size_t end = 0;
  for (std::size_t count = 0; end < text.size() && count < most; ++count) {
    for (++end; end < text.size() && continues_character(text[end]);) ++end;
  }
  return end == text.size() ? text : text.substr(0, end) + "…";
}

Canvas::Canvas(const Report& report) {
  const Outcome& outcome = report.outcome;
  std::string heading = shortened(report.facts().instance, 50) + ": ";
  if (outcome.best)
    heading += fmt::format("{} {}, ", report.facts().objective,
                           report.value_with_unit(outcome.best->value));
  heading += name_of(outcome.status);
  if (outcome.status == Status::kFeasible && outcome.bound)
    heading += ", bound " + report.value(*outcome.bound);
  text(16, 26, heading, "start", 15);
}

void Canvas::rectangle(const Box& box, std::string_view fill, std::string_view tooltip) {
  body_ += fmt::format(R"(<rect x="{:.2f}" y="{:.2f}" width="{:.2f}" height="{:.2f}" fill="{}")",
                       box.x, box.y, box.width, box.height, fill) +
           closing("rect", tooltip);
}

void Canvas::line(const std::vector<std::array<double, 2>>& points, std::string_view stroke,
                  double width) {
  body_ += fmt::format(
      R"(<polyline fill="none" stroke="{}" stroke-width="{}" stroke-linejoin="round" points=")",
      stroke, width);
  for (const auto& [x, y] : points) body_ += fmt::format("{:.1f},{:.1f} ", x, y);
  body_ += "\"/>\n";
}

void Canvas::dot(double x, double y, double radius, std::string_view fill,
                 std::string_view tooltip) {
  body_ += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{}" fill="{}")", x, y, radius, fill) +
           closing("circle", tooltip);
}

void Canvas::text(double x, double y, std::string_view content, std::string_view anchor,
                  double size, std::string_view fill) {
  body_ += fmt::format(
      R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}" font-size="{}" fill="{}">{}</text>)"
      "\n",
      x, y, anchor, size, fill, escape(content));
}

void Canvas::legend(double x, double y,
                    const std::vector<std::pair<std::string, std::string>>& colours_and_names) {
  for (const auto& [colour, name] : colours_and_names) {
    rectangle({x, y - 9, 10, 10}, colour);
    text(x + 14, y, name);
    x += 30 + text_width(name);
  }
}

std::string Canvas::finish(double height) const {
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" font-family="sans-serif">)"
      "\n"
      R"(<rect width="100%" height="100%" fill="#ffffff"/>)"
      "\n{2}</svg>\n",
      kWidth, std::ceil(height), body_);
}

}  // namespace stagewise::detail
