#include "host/search/open_labels.hpp"

#include <unordered_map>

#include "host/search/ancestry.hpp"

namespace stagewise::detail {

bool OpenLabels::is_consistent() const {
  std::size_t parents = 1;
  for (const Level& level : levels) {
    const auto dangles = [&](Link link) { return parent_of(link) >= parents; };
    if (level.first_open > level.links.size() ||
        std::any_of(level.links.begin(), level.links.end(), dangles)) {
      return false;
    }
    parents = level.links.size();
  }
  return true;
}

OpenLabels extract_open_labels(const std::vector<OpenRange>& ranges) {
  OpenLabels open;
  open.levels.resize(ranges.size());
  Parents ancestors({});
  for (std::size_t depth = ranges.size(); depth-- > 0;) {
    const OpenRange& range = ranges[depth];
    OpenLabels::Level& level = open.levels[depth];
    level.links.resize(ancestors.count());
    ancestors.copy_links(*range.stage, level.links.data());
    level.first_open = level.links.size();
    if (range.begin < range.end) {
      for (const Link link : range.stage->links(range.begin, range.end)) {
        if (link != kNoLink) level.links.push_back(link);
      }
    }
    ancestors = Parents(level.links);
    ancestors.renumber(level.links);
  }
  return open;
}

OpenLabels open_labels_of(const std::vector<Sequence>& paths) {
  OpenLabels open;
  std::vector<std::size_t> positions(paths.size());
  for (std::size_t depth = 0, left = paths.size(); left > 0; ++depth) {
    OpenLabels::Level& level = open.levels.emplace_back();
    const auto link_of = [&](std::size_t path) {
      return depth == 0 ? Link{0} : make_link(positions[path], paths[path][depth - 1]);
    };
    std::unordered_map<Link, std::size_t> ancestors;
    for (std::size_t path = 0; path < paths.size(); ++path) {
      if (paths[path].size() <= depth) continue;
      const auto [ancestor, fresh] = ancestors.try_emplace(link_of(path), level.links.size());
      if (fresh) level.links.push_back(ancestor->first);
      positions[path] = ancestor->second;
    }
    level.first_open = level.links.size();
    for (std::size_t path = 0; path < paths.size(); ++path) {
      if (paths[path].size() == depth) level.links.push_back(link_of(path));
    }
    left -= level.links.size() - level.first_open;
  }
  return open;
}

Rows replay_level(const Formulation& formulation, const OpenLabels::Level& level, int depth,
                  const Rows& parents, MemoryBudget& memory) {
  const Layout& layout = formulation.layout;
  Rows rows(memory, layout, level.links.size());
  for (std::size_t index = 0; index < rows.size; ++index) {
    Word* const row = rows.data() + index * layout.row_words;
    const Link link = level.links[index];
    if (depth == 0) {
      std::fill_n(row, layout.row_words, 0);
      formulation.cpu->root(layout, row);
    } else {
      copy_row(row, parents.data() + parent_of(link) * layout.row_words, layout.row_words);
      formulation.cpu->apply(layout, row, move_of(link), depth - 1);
    }
    *row = link;
  }
  return rows;
}

}  // namespace stagewise::detail
