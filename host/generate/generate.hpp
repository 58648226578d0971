#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace stagewise::detail {

struct Recipe {
  std::string kind;
  int size = 20;  ///< Jobs, cities or customers.
  int machines = 5;
  std::uint64_t seed = 1;
  /// The two parameters of a paper's class; each kind has its own defaults.
  std::optional<double> tightness;
  std::optional<double> spread;
};

/// The text of a file that `solve` reads. The same recipe gives the same file everywhere.
std::string generate(const Recipe& recipe);

/// The kinds, one line each.
std::string describe_kinds();

/// Taillard's flow shops ta001 to ta120 and job shops ta01 to ta10; nothing for another name.
std::optional<std::string> taillard_instance(const std::string& name);

}  // namespace stagewise::detail
