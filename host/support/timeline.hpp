#pragma once

#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "host/support/stop.hpp"

namespace stagewise::detail {

/// What each thread and GPU did when, for a viewer such as Perfetto. Any thread may add to it.
class Timeline {
 public:
  /// From now on the track does this, or nothing if it is empty.
  void show(const std::string& track, const std::string& activity);

  /// In the Trace Event format.
  std::string json() const;

 private:
  struct Span {
    std::string activity;
    double start;
    double end;
  };
  struct Track {
    std::vector<Span> spans;
    Span open;
  };

  Stop clock_;
  mutable std::mutex mutex_;
  std::map<std::string, Track> tracks_;
};

}  // namespace stagewise::detail
