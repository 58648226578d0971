// Meeting in the middle: a solution made of two labels of one whole, sorted stage.
#pragma once

#include "kernels/branching.hpp"

namespace stagewise::detail {

struct Meeting {
  std::int64_t value = kLargest<std::int64_t>;
  std::size_t left = 0;
  std::size_t right = 0;
};

STAGEWISE_HD inline bool operator<(const Meeting& first, const Meeting& second) {
  if (first.value != second.value) return first.value < second.value;
  return first.left != second.left ? first.left < second.left : first.right < second.right;
}

/// Finds groups by their set in a sorted stage. Sort words are evenly spread, so an index by their
/// top bits leads to within a few labels.
template <class View>
struct Directory {
  Layout layout;
  View stage;
  std::size_t size;
  std::size_t* first_with;  ///< For each prefix, the first label with it or a later one.
  int prefix_bits;

  static int prefix_bits_for(const Layout& layout, std::size_t size) {
    return std::min(bits_for(size / 4), layout.sort_bits() - layout.shape.tag_bits);
  }

  template <class Words>
  STAGEWISE_HD std::size_t prefix_of(const Words& key) const {
    return prefix_bits == 0 ? 0 : layout.sort_word(key) >> (layout.sort_bits() - prefix_bits);
  }

  /// Writes the entries that point to this position, which runs up to `size` itself.
  STAGEWISE_HD void enter(std::size_t index) const {
    const std::size_t last =
        index == size ? std::size_t{1} << prefix_bits : prefix_of(stage[index].key);
    for (std::size_t prefix = index == 0 ? 0 : prefix_of(stage[index - 1].key) + 1; prefix <= last;
         ++prefix)
      first_with[prefix] = index;
  }

  /// Calls `visit(group)` for the labels whose set is that of `key`.
  template <class Words, class Visit>
  STAGEWISE_HD void find(const Words& key, Visit&& visit) const {
    const std::size_t prefix = prefix_of(key);
    const std::size_t end = first_with[prefix + 1];
    for (std::size_t index = first_with[prefix]; index < end;) {
      const bool only_set =
          layout.words == 1 && layout.same_set(stage[index].key, stage[end - 1].key);
      const auto group = only_set ? Group<View>{stage, index, static_cast<int>(end - index)}
                                  : group_at(layout, stage, index, end);
      if (layout.same_set(key, stage[index].key)) visit(group);
      index += group.size;
    }
  }
};

/// A grouped model whose `meet(group, directory, best)` tries the solutions with one half in
/// `group`.
template <class Model>
concept Joinable = Model::kJoinable;

/// Improves `best` by the meetings of the group that starts at `index`, if one does. Returns how
/// many labels that has dealt with.
template <class Model, class View>
STAGEWISE_HD int meet_at(const Model& model, const Directory<View>& directory, std::size_t index,
                         Meeting& best) {
  const View& stage = directory.stage;
  if (index > 0 && directory.layout.same_set(stage[index - 1].key, stage[index].key)) return 1;
  const auto group = group_at(directory.layout, stage, index, directory.size);
  model.meet(group, directory, best);
  return group.size;
}

}  // namespace stagewise::detail
