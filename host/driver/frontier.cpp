#include "host/driver/frontier.hpp"

namespace stagewise::detail {
namespace {

std::vector<Link> links_at(const Stage& stage, const std::vector<std::size_t>& positions) {
  constexpr std::size_t kBlock = 1 << 16;
  std::vector<Link> links;
  for (auto first = positions.begin(); first != positions.end();) {
    const auto last = std::lower_bound(first, positions.end(), *first + kBlock);
    const std::size_t begin = *first;
    const std::vector<Link> block = stage.links(begin, *(last - 1) + 1);
    for (; first != last; ++first) links.push_back(block[*first - begin]);
  }
  return links;
}

/// Renumbers the links' parents from zero, keeping their order, and returns their old positions.
std::vector<std::size_t> renumber_parents(std::vector<Link>& links) {
  std::size_t end = 0;
  for (const Link link : links) end = std::max(end, parent_of(link) + 1);
  std::vector<Word> used(end / kWordBits + 1);
  for (const Link link : links)
    used[parent_of(link) / kWordBits] |= Word{1} << parent_of(link) % kWordBits;
  std::vector<std::size_t> parents;
  std::vector<std::size_t> before(used.size());
  for (std::size_t word = 0; word < used.size(); ++word) {
    before[word] = parents.size();
    for (Word rest = used[word]; rest != 0; rest &= rest - 1)
      parents.push_back(word * kWordBits + lowest_bit(rest));
  }
  for (Link& link : links) {
    const std::size_t word = parent_of(link) / kWordBits;
    const Word lower = used[word] & low_bits(static_cast<int>(parent_of(link) % kWordBits));
    link = make_link(before[word] + __builtin_popcountll(lower), move_of(link));
  }
  return parents;
}

}  // namespace

bool Frontier::is_consistent() const {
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

Frontier extract_frontier(const std::vector<OpenRange>& ranges) {
  Frontier frontier;
  frontier.levels.resize(ranges.size());
  std::vector<std::size_t> ancestors;
  for (std::size_t depth = ranges.size(); depth-- > 0;) {
    const OpenRange& range = ranges[depth];
    Frontier::Level& level = frontier.levels[depth];
    level.links = links_at(*range.stage, ancestors);
    level.first_open = level.links.size();
    if (range.begin < range.end) {
      for (const Link link : range.stage->links(range.begin, range.end)) {
        if (link != kNoLink) level.links.push_back(link);
      }
    }
    ancestors = renumber_parents(level.links);
  }
  return frontier;
}

Rows replay_level(const Formulation& formulation, const Frontier::Level& level, int depth,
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
