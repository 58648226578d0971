// An instance has a set of features. Each model, rule and relaxation lists those that it supports,
// and runs only on instances within its list. A new feature therefore switches every method off
// until someone has shown that the method still holds, and added the feature to its list.
#pragma once

#include <initializer_list>
#include <optional>
#include <string_view>
#include <vector>

namespace stagewise::detail {

/// A constraint, a kind of objective or a kind of number. A feature is known by its name, which
/// errors show. Features that one family alone has are declared beside its data.
struct Feature {
  std::string_view name;

  bool operator==(const Feature&) const = default;
};

namespace feature {
inline constexpr Feature kPrecedences{"precedences"};
inline constexpr Feature kTimeWindows{"time windows"};
inline constexpr Feature kForbiddenArcs{"forbidden arcs"};
/// A tour or a fleet minimises the time of its last arrival, in place of its cost.
inline constexpr Feature kLastArrival{"the objective makespan"};
}  // namespace feature

class Features {
 public:
  Features() = default;
  Features(std::initializer_list<Feature> list) : list_(list) {}

  bool has(Feature feature) const;
  void set(Feature feature, bool present);
  Features operator|(const Features& others) const;

  /// The first feature of this set that is not supported.
  std::optional<Feature> beyond(const Features& supported) const;
  bool within(const Features& supported) const { return !beyond(supported); }

  /// Throws `InputError`, which names the `subject` and the feature, unless all are supported.
  void require_within(const Features& supported, std::string_view subject) const;

 private:
  std::vector<Feature> list_;
};

}  // namespace stagewise::detail
