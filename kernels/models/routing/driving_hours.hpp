// Breaks and daily rests, by the labelling of Goel (2010).
//
// A pause that is moved past some work ends when that work did, with every count lower. So one is
// taken only where a limit forces it, or at a stop where the vehicle would wait. A day may start
// later than it could, so that waiting does not use up the shift. Resources: what was driven and
// worked since the last pause, what was driven today, the day's length without avoidable waiting,
// and its latest start, negated. With none larger, the same pauses keep every limit.
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

/// The choices of pauses within one move, as the digits of a number. Only a number that is used up
/// stands for a move of its own.
struct PauseChoices {
  int code = 0;
  int alternatives = 1;  ///< The codes below this differ in the choices so far.

  STAGEWISE_HD int take(int among) {
    const int choice = code % among;
    code /= among;
    alternatives *= among;
    return choice;
  }
};

/// Calls `attempt(choices)` for every number that may stand for other choices.
template <class Attempt>
STAGEWISE_HD void for_each_choice(Attempt attempt) {
  for (int code = 0, end = 1; code < end; ++code) {
    PauseChoices choices{code};
    attempt(choices);
    end = std::max(end, choices.alternatives);
  }
}

template <class Value>
struct Duty {
  static constexpr int kCells = 5;

  Value time, driven, worked, driven_today, day_length, minus_latest_start;

  STAGEWISE_HD Value shift() const { return std::max(day_length, time + minus_latest_start); }
};

template <class Value>
struct DrivingHours {
  int at = -1;
  Value never = 0;  ///< Stands for a limit that is absent, whose count stays zero.
  Value driving = 0, working = 0, daily_driving = 0, shift = 0;
  Value short_break = -1, rest = -1;  ///< Negative if there are none.

  struct NoLog {
    STAGEWISE_HD void operator()(const Duty<Value>& /*before*/, bool /*rests*/) const {}
  };

  STAGEWISE_HD bool applies() const { return at >= 0; }
  STAGEWISE_HD Duty<Value> rested_at(Value time) const { return {time, 0, 0, 0, 0, -never}; }

  template <class State>
  STAGEWISE_HD Duty<Value> read(const State& state, int clock) const {
    return {state[clock], state[at], state[at + 1], state[at + 2], state[at + 3], state[at + 4]};
  }

  template <class State>
  STAGEWISE_HD void write(const Duty<Value>& duty, const State& state, int clock) const {
    state[clock] = duty.time;
    state[at] = duty.driven;
    state[at + 1] = duty.worked;
    state[at + 2] = duty.driven_today;
    state[at + 3] = duty.day_length;
    state[at + 4] = duty.minus_latest_start;
  }

  /// `log(duty, rests)` hears of each pause before it is taken.
  template <class Log = NoLog>
  STAGEWISE_HD bool drive(Duty<Value>& duty, Value left, PauseChoices& choices,
                          Log log = {}) const {
    while (true) {
      const Value stint =
          std::min(std::min(left, std::min(driving - duty.driven, working - duty.worked)),
                   std::min(daily_driving - duty.driven_today, shift - duty.shift()));
      work(duty, stint);
      if (driving < never) duty.driven += stint;
      if (daily_driving < never) duty.driven_today += stint;
      left -= stint;
      if (left == 0) return true;
      const bool break_helps = short_break >= 0 && duty.driven_today < daily_driving &&
                               duty.shift() + short_break < shift;
      if (!break_helps && rest < 0) return false;
      pause(duty, !break_helps || (rest >= 0 && choices.take(2) == 1), log);
    }
  }

  template <class Log = NoLog>
  STAGEWISE_HD bool serve(Duty<Value>& duty, Value earliest, Value latest, Value service,
                          PauseChoices& choices, Log log = {}) const {
    if (duty.time < earliest || duty.worked + service > working || duty.shift() + service > shift) {
      const int choice = choices.take(1 + (short_break >= 0 ? 1 : 0) + (rest >= 0 ? 1 : 0));
      if (choice > 0) pause(duty, choice == 2 || short_break < 0, log);
    }
    duty.time = std::max(duty.time, earliest);
    if (duty.time > latest) return false;
    if (shift < never)
      duty.minus_latest_start = std::max(duty.minus_latest_start, duty.day_length - latest);
    work(duty, service);
    return duty.worked <= working && duty.shift() <= shift;
  }

 private:
  STAGEWISE_HD void work(Duty<Value>& duty, Value length) const {
    duty.time += length;
    if (working < never) duty.worked += length;
    if (shift < never) duty.day_length += length;
  }

  template <class Log>
  STAGEWISE_HD void pause(Duty<Value>& duty, bool rests, Log log) const {
    log(duty, rests);
    if (rests) {
      duty = rested_at(duty.time + rest);
      return;
    }
    work(duty, short_break);
    duty.driven = duty.worked = 0;
  }
};

}  // namespace stagewise::detail
