#include "host/problems/routing/time_check.hpp"

#include <fmt/format.h>

#include "host/support/errors.hpp"

namespace stagewise::detail {
namespace {

__extension__ using Wide = __int128;

/// One driver's clock and log.
class Tachograph {
 public:
  Tachograph(const FleetData::Hours& hours, std::vector<Pause>& pauses, std::int64_t start)
      : time(start), hours_(hours), pauses_(pauses), day_start_(start) {}

  /// Takes a pause at the very start, which only puts off the departure.
  void start_late() {
    if (!is_due(0) || pauses_[0].start != time) return;
    pauses_[0].kind = "late start";
    time = day_start_ = pause_end();
  }

  /// Drives for `length` in all, and takes the pauses that start before it arrives.
  void drive(int stops_done, std::int64_t length) {
    while (true) {
      const bool pauses = is_due(stops_done) && pauses_[next_].start < time + length;
      const std::int64_t stint =
          pauses ? std::max<std::int64_t>(pauses_[next_].start - time, 0) : length;
      driven_ += stint;
      driven_today_ += stint;
      if (stint > 0) work(stint);
      length -= stint;
      if (!pauses) return;
      pause();
    }
  }

  /// Takes the pauses that are left before the next stop's service.
  void wait(int stops_done) {
    while (is_due(stops_done)) pause();
  }

  void work(std::int64_t length) {
    time += length;
    worked_ += length;
    if (driven_ > hours_.driving) throw InvalidSolution("drives too long without a break");
    if (worked_ > hours_.working) throw InvalidSolution("works too long without a break");
    if (driven_today_ > hours_.daily_driving)
      throw InvalidSolution("drives too long without a rest");
    if (time - day_start_ > hours_.shift) throw InvalidSolution("has too long a shift");
  }

  void finish() const {
    if (next_ < pauses_.size()) throw InvalidSolution("lists a break that is not on its way");
  }

  std::int64_t time;

 private:
  bool is_due(int stops_done) const {
    return next_ < pauses_.size() && pauses_[next_].after == stops_done;
  }

  std::int64_t pause_end() {
    const Pause& pause = pauses_[next_++];
    if (pause.start < time || pause.end < pause.start)
      throw InvalidSolution("lists a break at a time when the driver is not free");
    return pause.end;
  }

  void pause() {
    Pause& pause = pauses_[next_];
    time = pause_end();
    pause.kind = "wait";
    if (time - pause.start < std::min(hours_.short_break, hours_.rest)) return;
    pause.kind = "break";
    driven_ = worked_ = 0;
    if (time - pause.start < hours_.rest) return;
    pause.kind = "rest";
    driven_today_ = 0;
    day_start_ = time;
  }

  const FleetData::Hours& hours_;
  std::vector<Pause>& pauses_;
  std::size_t next_ = 0;
  std::int64_t day_start_;
  std::int64_t driven_ = 0;
  std::int64_t worked_ = 0;
  std::int64_t driven_today_ = 0;
};

std::int64_t travel_time(const FleetData& data, const FleetData::Vehicle& vehicle, int from, int to,
                         std::int64_t departure) {
  const auto whole_in = [&](int period) {
    return data.times_of(vehicle, from, to)[period * data.time.cells.size()];
  };
  auto period = static_cast<int>(std::ranges::upper_bound(data.period_ends, departure) -
                                 data.period_ends.begin());
  std::int64_t now = departure;
  std::int64_t left = whole_in(period);
  for (; period < size_of(data.period_ends) && now + left > data.period_ends[period]; ++period) {
    left -= data.period_ends[period] - now;
    now = data.period_ends[period];
    left = static_cast<std::int64_t>((Wide{left} * whole_in(period + 1) + whole_in(period) - 1) /
                                     whole_in(period));
  }
  return now + left - departure;
}

/// When the trip that leaves from this visit may start to load.
std::int64_t trip_start(const FleetData& data, const std::vector<Itinerary::Visit>& visits,
                        int place) {
  std::int64_t start = data.sites[visits[place].site].earliest;
  for (++place; place < size_of(visits) && visits[place].site < data.customers; ++place)
    start = std::max(start, data.sites[visits[place].site].release);
  return start;
}

}  // namespace

void check_times(const FleetData& data, const FleetData::Vehicle& vehicle, const Numbers& ready,
                 Itinerary& itinerary) {
  std::vector<Itinerary::Visit>& visits = itinerary.visits;
  Tachograph driver(data.hours, itinerary.pauses, trip_start(data, visits, 0));
  driver.start_late();
  visits[0].arrival = visits[0].start = visits[0].departure = driver.time;
  for (int place = 1; place < size_of(visits); ++place) {
    Itinerary::Visit& visit = visits[place];
    const bool customer = visit.site < data.customers;
    driver.drive(place - 1,
                 travel_time(data, vehicle, visits[place - 1].site, visit.site, driver.time));
    visit.arrival = visit.start = driver.time;
    if (customer || place + 1 < size_of(visits)) {
      driver.wait(place - 1);
      driver.time = visit.start =
          std::max(driver.time, customer ? ready[visit.site] : trip_start(data, visits, place));
      driver.work(customer ? data.sites[visit.site].service : vehicle.reload_time);
    }
    visit.departure = driver.time;
    if (visit.start > data.sites[visit.site].latest)
      throw InvalidSolution(customer ? fmt::format("is late at customer {}", visit.site + 1)
                                     : "is late at its depot");
  }
  driver.finish();
}

}  // namespace stagewise::detail
