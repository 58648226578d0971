#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>

namespace stagewise::detail {

/// An option that says what the problem is, or how to read it. The command, Python and the C++
/// interface all take it by this name; the last two write `_` for `-`.
struct ProblemOption {
  /// A list has commas between its items, and may be given in several parts.
  enum class Kind : std::uint8_t { kFlag, kCount, kText, kList };

  std::string_view name;
  Kind kind;
  std::string_view placeholder;
  std::string_view help;
  /// The option is about a file, not the problem, so other families ignore it instead of refusing
  /// it.
  bool for_reading = false;
};

/// The problem's options, as the user wrote them. Empty means "not given".
struct ProblemOptions {
  std::string problem;
  std::string objective;
  std::string round;
  std::string encoding;
  std::string decimal_mark;
  /// The other options, by name. A flag that is given has any text.
  std::map<std::string, std::string, std::less<>> of_families;
  /// Gets the bytes of a file that an option names, if they are not simply to be read.
  std::function<std::string(const std::string& path)> fetch{};

  void set(const ProblemOption& option, std::string value);

  bool has(const ProblemOption& option) const { return of_families.contains(option.name); }
  std::string text(const ProblemOption& option) const;
  /// The value of a count, or zero if the option is not given.
  int count(const ProblemOption& option) const;
};

}  // namespace stagewise::detail
