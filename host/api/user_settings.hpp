// What the command, Python and the C++ interface share: settings, in the user's units.
#pragma once

#include "host/api/search_options.hpp"
#include "host/portfolio/strategy.hpp"
#include "host/problems/problem.hpp"

namespace stagewise::detail {

/// An option's name in Python and C++, which have `_` for `-`.
std::string keyword_of(std::string_view name);

/// Settings under which a GPU is checked against the CPU before `auto` first relies on it. Throws
/// `InputError` if an option is out of its range.
Settings settings_from(const Options& options);

/// A bound that the user wrote, as the largest minimised, scaled value that it allows.
std::int64_t parse_upper_bound(const std::string& text, const Facts& facts);

/// Bytes, with an optional K, M, G or T for powers of 1024.
std::size_t parse_memory(const std::string& text);

EngineChoice parse_engine(const std::string& text);

/// Solves, and makes a result of the outcome. An internal error is thrown as a `Failure` with the
/// result up to then.
template <class Convert>
auto solve_for_user(Searchable& problem, Settings settings, const Convert& result_of) {
  std::optional<Outcome> salvaged;
  settings.salvage = [&](const Outcome& outcome) { salvaged = outcome; };
  // What a callback throws is the user's own, and passes as it is.
  bool from_callback = false;
  if (settings.progress) {
    settings.progress = [&from_callback, report = settings.progress](const Progress& now) {
      const bool before = std::exchange(from_callback, true);
      report(now);
      from_callback = before;
    };
  }
  try {
    return result_of(run_strategy(problem, settings));
  } catch (const std::exception& error) {
    if (!salvaged || from_callback) throw;
    std::throw_with_nested(Failure(error.what(), result_of(*salvaged)));
  }
}

}  // namespace stagewise::detail
