// A small SVG writer. All text passes through `escape`, so a user's name can never become markup.
#pragma once

#include <string>
#include <vector>

#include "host/report/report.hpp"

namespace stagewise::detail {

struct Box {
  double x;
  double y;
  double width;
  double height;
};

inline constexpr std::string_view kInk = "#222222";
inline constexpr std::string_view kFaint = "#dddddd";
inline constexpr std::string_view kAlert = "#c0272d";

/// Neighbouring numbers get hues that are far apart.
std::string colour_of(int index, bool strong = false);

/// Round numbers that cover the range in about `count` steps.
std::vector<double> ticks(double low, double high, int count);

/// The rough width of the text at a font size of 11.
double text_width(std::string_view text);

class Canvas {
 public:
  /// Starts with a heading that sums up the report.
  explicit Canvas(const Report& report);

  void rectangle(const Box& box, std::string_view fill, std::string_view tooltip = {});
  void line(const std::vector<std::array<double, 2>>& points, std::string_view stroke,
            double width = 1);
  void dot(double x, double y, double radius, std::string_view fill, std::string_view tooltip = {});

  /// `anchor` is start, middle or end.
  void text(double x, double y, std::string_view content, std::string_view anchor = "start",
            double size = 11, std::string_view fill = kInk);

  /// A row of colour keys from this point.
  void legend(double x, double y,
              const std::vector<std::pair<std::string, std::string>>& colours_and_names);

  std::string finish(double height) const;

  static constexpr double kWidth = 960;
  static constexpr double kTop = 48;

 private:
  std::string body_;
};

/// The text, cut to about this many characters.
std::string shortened(const std::string& text, std::size_t most);

}  // namespace stagewise::detail
