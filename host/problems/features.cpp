#include "host/problems/features.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/support/errors.hpp"

namespace stagewise::detail {

bool Features::has(Feature feature) const {
  return std::ranges::find(list_, feature) != list_.end();
}

void Features::set(Feature feature, bool present) {
  std::erase(list_, feature);
  if (present) list_.push_back(feature);
}

Features Features::operator|(const Features& others) const {
  Features both = *this;
  for (const Feature feature : others.list_) both.set(feature, true);
  return both;
}

std::optional<Feature> Features::beyond(const Features& supported) const {
  for (const Feature feature : list_) {
    if (!supported.has(feature)) return feature;
  }
  return std::nullopt;
}

void Features::require_within(const Features& supported, std::string_view subject) const {
  if (const std::optional<Feature> feature = beyond(supported)) {
    throw InputError(
        fmt::format("{} cannot have {}: no method supports that", subject, feature->name));
  }
}

}  // namespace stagewise::detail
