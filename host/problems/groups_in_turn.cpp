#include "host/problems/groups_in_turn.hpp"

namespace stagewise::detail {

GroupsInTurn::GroupsInTurn(const std::vector<Sequence>& groups) {
  constexpr int kSmallestPart = 10;
  constexpr int kUsualParts = 32;
  for (const Sequence& group : groups) places_.resize(places_.size() + group.size());
  const int enough = std::max(kSmallestPart, size_of(places_) / kUsualParts);
  for (int group = 0; group < size_of(groups); ++group) {
    if (parts_.empty() || std::max(size_of(parts_.back()), size_of(groups[group])) >= enough)
      parts_.emplace_back();
    for (const int item : groups[group]) {
      places_[item] = {group, size_of(parts_) - 1, size_of(parts_.back())};
      parts_.back().push_back(item);
    }
  }
}

std::optional<Parts> GroupsInTurn::shortcut(
    const std::function<std::unique_ptr<Searchable>(const Sequence&)>& make) const {
  if (parts_.size() < 2) return std::nullopt;
  Parts parts{.shortcut = true};
  for (const Sequence& items : parts_)
    parts.list.push_back(
        {"part-" + std::to_string(parts.list.size() + 1), [=] { return make(items); }});
  parts.join = [*this](const std::vector<Solution>& solutions) {
    Solution whole;
    for (std::size_t part = 0; part < parts_.size(); ++part) {
      for (const int index : solutions[part].sequence)
        whole.sequence.push_back(parts_[part][index]);
    }
    std::ranges::stable_sort(whole.sequence, {}, [&](int item) { return places_[item].group; });
    return whole;
  };
  parts.split = [*this](const Solution& whole) {
    std::vector<Solution> solutions(parts_.size());
    for (const int item : whole.sequence)
      solutions[places_[item].part].sequence.push_back(places_[item].index);
    return solutions;
  };
  return parts;
}

}  // namespace stagewise::detail
