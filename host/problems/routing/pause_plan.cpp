#include "host/problems/routing/pause_plan.hpp"

namespace stagewise::detail {
namespace {

bool is_no_worse(const Duty<std::int64_t>& one, const Duty<std::int64_t>& other) {
  return one.time <= other.time && one.driven <= other.driven && one.worked <= other.worked &&
         one.driven_today <= other.driven_today && one.day_length <= other.day_length &&
         one.minus_latest_start <= other.minus_latest_start;
}

}  // namespace

template <class Log>
bool PausePlanner::advance(Duty<std::int64_t>& duty, const FleetData::Vehicle& vehicle,
                           std::span<const int> sites, int place, PauseChoices& choices,
                           Log log) const {
  const int from = place > 0 ? sites[place - 1] : vehicle.start;
  const int to = place < size_of(sites) ? sites[place] : vehicle.end;
  if (to < 0) return true;
  const FleetData::Site& site = terms_.sites[to];
  if (!hours_.drive(duty, *terms_.times_of(vehicle, from, to), choices, log)) return false;
  if (place == size_of(sites)) return duty.time <= site.latest;
  return hours_.serve(duty, site.earliest, site.latest,
                      to < terms_.customers ? site.service : vehicle.reload_time, choices, log);
}

int PausePlanner::search(const FleetData::Vehicle& vehicle, std::span<const int> sites) {
  options_.assign(1, {hours_.rested_at(terms_.sites[vehicle.start].earliest), -1, 0});
  int first = 0;
  for (int place = 0; place <= size_of(sites); ++place) {
    const int end = size_of(options_);
    for (int parent = std::exchange(first, end); parent < end; ++parent) {
      for_each_choice([&](PauseChoices& choices) {
        Option next{options_[parent].duty, parent, choices.code};
        const auto beats = [&](const Option& other) { return is_no_worse(other.duty, next.duty); };
        const auto loses = [&](const Option& other) { return is_no_worse(next.duty, other.duty); };
        if (!advance(next.duty, vehicle, sites, place, choices) || choices.code != 0 ||
            std::any_of(options_.begin() + end, options_.end(), beats))
          return;
        options_.erase(std::remove_if(options_.begin() + end, options_.end(), loses),
                       options_.end());
        options_.push_back(next);
      });
    }
    if (size_of(options_) == end) return -1;
  }
  const auto best = std::ranges::min_element(options_.begin() + first, options_.end(), {},
                                             [](const Option& one) { return one.duty.time; });
  return static_cast<int>(best - options_.begin());
}

std::int64_t PausePlanner::end_of(int type, std::span<const int> sites) {
  const int best = search(terms_.vehicles[type], sites);
  return best < 0 ? -1 : options_[best].duty.time;
}

std::optional<std::vector<Pause>> PausePlanner::pauses(int type, std::span<const int> sites) {
  const FleetData::Vehicle& vehicle = terms_.vehicles[type];
  Sequence codes;
  for (int option = search(vehicle, sites); option > 0; option = options_[option].parent)
    codes.insert(codes.begin(), options_[option].code);
  if (codes.empty()) return std::nullopt;

  Duty<std::int64_t> duty = options_[0].duty;
  // The first pause of each day is the one that it follows. The route's is a late start.
  std::vector<Pause> pauses{{0, duty.time, duty.time}};
  Numbers into_day;
  const auto end_day = [&](const Duty<std::int64_t>& last) {
    const auto opening = pauses.end() - size_of(into_day) - 1;
    if (last.time - opening->end > hours_.shift)
      opening->end = std::min(-last.minus_latest_start, last.time - last.day_length);
    for (int index = 0; index < size_of(into_day); ++index) {
      Pause& pause = opening[index + 1];
      pause.start = std::max(pause.start, opening->end + into_day[index]);
      pause.end = pause.start + hours_.short_break;
    }
    into_day.clear();
  };
  for (int place = 0; place < size_of(codes); ++place) {
    PauseChoices choices{codes[place]};
    advance(duty, vehicle, sites, place, choices, [&](const Duty<std::int64_t>& now, bool rests) {
      if (rests) end_day(now);
      if (!rests) into_day.push_back(now.day_length);
      pauses.push_back({place, now.time, now.time + hours_.rest});
    });
  }
  end_day(duty);
  if (pauses[0].end == pauses[0].start) pauses.erase(pauses.begin());
  return pauses;
}

}  // namespace stagewise::detail
