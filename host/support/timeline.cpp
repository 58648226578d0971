#include "host/support/timeline.hpp"

#include <nlohmann/json.hpp>

namespace stagewise::detail {
namespace {

/// Details that are shorter than this share of the time so far join the span before them. A track
/// of a week then has fewer than 300,000 spans.
constexpr double kFinestShare = 1e-4;

}  // namespace

void Timeline::show(const std::string& track, const std::string& activity) {
  const std::scoped_lock lock(mutex_);
  const double now = clock_.elapsed();
  auto& [spans, open] = tracks_[track];
  Span ended = std::exchange(open, {activity, now, now});
  if (ended.activity.empty()) return;
  ended.end = now;
  const double finest = kFinestShare * now;
  if (!spans.empty() && ended.start - spans.back().end < finest &&
      (ended.activity == spans.back().activity || now - spans.back().start < finest)) {
    spans.back().end = now;
  } else {
    spans.push_back(std::move(ended));
  }
}

std::string Timeline::json() const {
  constexpr double kMicroseconds = 1e6;
  const std::scoped_lock lock(mutex_);
  std::string events;
  const auto add = [&](const nlohmann::json& event) {
    events += (events.empty() ? "\n" : ",\n") + event.dump();
  };
  int number = 0;
  for (const auto& [name, track] : tracks_) {
    add({{"ph", "M"},
         {"name", "thread_name"},
         {"pid", 1},
         {"tid", ++number},
         {"args", {{"name", name}}}});
    for (const Span& span : track.spans) {
      const auto start = std::llround(span.start * kMicroseconds);
      add({{"ph", "X"},
           {"name", span.activity},
           {"pid", 1},
           {"tid", number},
           {"ts", start},
           {"dur", std::llround(span.end * kMicroseconds) - start}});
    }
  }
  return R"({"displayTimeUnit": "ms", "traceEvents": [)" + events + "\n]}\n";
}

}  // namespace stagewise::detail
