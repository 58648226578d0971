#include "host/problems/path/bound/walk_table.hpp"

#include "host/methods/disjoint_sets.hpp"

namespace stagewise::detail {

WalkTable::WalkTable(WalkGraph graph, int memory_bits, Work budget)
    : graph_(std::move(graph)),
      size_(size_of(graph_.low)),
      arcs_(graph_, memory_bits),
      has_short_arc_(size_),
      origin_(size_),
      hops_(size_) {
  choose_levels(budget);
  place_cells();
}

bool WalkTable::forbid_cycles(const std::vector<Sequence>& walks) {
  if (!arcs_.forbid_cycles(graph_, walks)) return false;
  place_cells();
  return true;
}

/// A real route stays on one level only along short arcs, and so within one component of those.
int WalkTable::rounds_at(int level_bits) const {
  DisjointSets components(size_);
  for (int node = 0; node < size_; ++node) {
    for (const Arc& arc : arcs_.leaving[node]) {
      if (arc.step >> level_bits == 0) components.unite(node, arc.head);
    }
  }
  Sequence sizes(size_);
  for (int node = 0; node < size_; ++node) ++sizes[components.find(node)];
  return std::ranges::max(sizes);
}

std::int64_t WalkTable::levels_of(int node) const {
  return graph_.is_inner(node) && graph_.low[node] <= graph_.high[node]
             ? (graph_.high[node] >> level_bits_) - (graph_.low[node] >> level_bits_) + 1
             : 0;
}

Work WalkTable::cost_of_one_round() const {
  long double cost = static_cast<long double>(top_level_ - bottom_level_) * size_;
  for (int node = 0; node < size_; ++node) {
    Work level_cost = 20 + (Work{4} << arcs_.bits(node));
    for (const Arc& arc : arcs_.leaving[node])
      level_cost += 7 + (arc.depends_on_memory ? Work{1} << arcs_.bits(node) : 0);
    cost += static_cast<long double>(level_cost) * static_cast<long double>(levels_of(node));
  }
  return static_cast<Work>(std::min(cost, 1e18L));
}

void WalkTable::choose_levels(Work budget) {
  constexpr Work kFinerUpTo = 8;
  constexpr int kFewRounds = 3;
  for (;; ++level_bits_) {
    bottom_level_ = std::ranges::min(graph_.low) >> level_bits_;
    top_level_ = largest_of(graph_.high) >> level_bits_;
    const Work cost = cost_of_one_round();
    // Coarser levels would cost more in repeated rounds than they save, and admit many more walks.
    const bool coarse_enough =
        cost <= budget || (cost <= kFinerUpTo * budget &&
                           rounds_at(level_bits_ + 1) > std::max(rounds_at(0), kFewRounds));
    if (coarse_enough || top_level_ - bottom_level_ <= size_) break;
  }
  rounds_ = rounds_at(level_bits_);
}

void WalkTable::place_cells() {
  std::int64_t cells = 0;
  for (int node = 0; node < size_; ++node) {
    for (const Arc& arc : arcs_.leaving[node])
      has_short_arc_[node] |= arc.step >> level_bits_ == 0 ? 1 : 0;
    origin_[node] = cells - (graph_.low[node] >> level_bits_ << arcs_.bits(node));
    cells += levels_of(node) << arcs_.bits(node);
  }
  fill_cost_ = cost_of_one_round();
  fill_cost_ += fill_cost_ / size_ * (rounds_ - 1) * std::ranges::count(has_short_arc_, 1);
  if (usable()) values_.resize(cells + 1);
  list_hops();
}

// Arrival never falls as progress rises, so `first` is the least cell at any level.
void WalkTable::list_hops() {
  hops_.assign(size_, {});
  for (int node = 0; node < size_; ++node) {
    for (const Arc& arc : arcs_.leaving[node]) {
      const std::int64_t arrival = std::max(graph_.low[node] + arc.step, graph_.low[arc.head]);
      if (arrival > graph_.high[arc.head]) continue;
      const std::int64_t memory = arc.depends_on_memory ? 0 : arcs_.memory_after(arc, 0);
      hops_[node][arc.depends_on_memory ? 1 : 0].push_back(
          {.last_level = (graph_.high[arc.head] - arc.step) >> level_bits_,
           .base = cell(arc.head, arc.step) + memory,
           .first = cell(arc.head, arrival) + memory,
           .head = arc.head,
           .forbidden_by = arc.forbidden_by,
           .projection = arc.projection,
           .head_bits = arcs_.bits(arc.head)});
    }
    for (std::vector<Hop>& hops : hops_[node])
      std::ranges::stable_sort(hops, std::greater(), &Hop::last_level);
  }
}

template <int kBits>
void WalkTable::fill_level(int node, std::int64_t level, const Matrix& cost) {
  if constexpr (kBits < WalkMemory::kMostBits) {
    if (kBits < arcs_.bits(node)) return fill_level<kBits + 1>(node, level, cost);
  }
  constexpr int kMemories = 1 << kBits;
  const std::int64_t progress = std::max(level << level_bits_, graph_.low[node]);
  const std::int64_t* const own = &cost(node, 0);
  const auto cells_after = [&, values = values_.data()](const Hop& hop) {
    return values + std::max(hop.base + (level << hop.head_bits), hop.first);
  };
  const std::int64_t closing = graph_.step(node, graph_.sink);
  std::int64_t regardless =
      closing >= 0 && progress + closing <= graph_.high[graph_.sink] ? own[graph_.sink] : kNoWalk;
  for (const Hop& hop : hops_[node][0]) {
    if (hop.last_level < level) break;
    regardless = std::min(regardless, own[hop.head] + *cells_after(hop));
  }
  std::array<std::int64_t, kMemories> row;
  row.fill(regardless);
  for (const Hop& hop : hops_[node][1]) {
    if (hop.last_level < level) break;
    const std::int64_t* const next = cells_after(hop);
    const std::uint8_t* const projection = &arcs_.projections[hop.projection];
    // Remembering more never makes the rest cheaper, so such an arc never wins.
    if (own[hop.head] + next[projection[0]] >= row.back()) continue;
    for (int memory = 0; memory < kMemories; ++memory) {
      const std::int64_t barrier = (memory & hop.forbidden_by) != 0 ? 2 * kNoWalk : own[hop.head];
      row[memory] = std::min(row[memory], barrier + next[projection[memory]]);
    }
  }
  std::transform(row.begin(), row.end(), &values_[cell(node, progress)],
                 [](std::int64_t value) { return value > kNoWalk / 2 ? kNoWalk : value; });
}

void WalkTable::fill(const Matrix& cost, const Stop& stop) {
  // Only a short arc reads a cell before it is written.
  if (rounds_ > 1) std::fill(values_.begin(), values_.end(), kNoWalk);
  Sequence open;
  for (std::int64_t level = top_level_; level >= bottom_level_;) {
    // The open nodes stay the same down to this level.
    std::int64_t lowest = bottom_level_;
    open.clear();
    for (int node = 0; node < size_; ++node) {
      const std::int64_t low = graph_.low[node] >> level_bits_;
      const std::int64_t high = graph_.high[node] >> level_bits_;
      if (!graph_.is_inner(node) || graph_.low[node] > graph_.high[node] || level < low) continue;
      lowest = std::max(lowest, level <= high ? low : high + 1);
      if (level <= high) open.push_back(node);
    }
    for (; level >= lowest; --level) {
      if (fill_cost_ > kLongFill && stop.requested()) return;
      for (int round = 0; round < rounds_; ++round) {
        for (const int node : open) {
          if (round == 0 || has_short_arc_[node] != 0) fill_level<0>(node, level, cost);
        }
      }
    }
  }
}

std::size_t WalkTable::bytes() const {
  std::size_t arcs = 0;
  for (const std::vector<Arc>& leaving : arcs_.leaving) arcs += leaving.size();
  return bytes_for(size_, arcs) + 2 * sizeof(std::int64_t) * values_.size();
}

std::int64_t WalkTable::start_progress(int first) const {
  if (!graph_.is_inner(first) || graph_.step(graph_.source, first) < 0) return -1;
  const std::int64_t progress =
      std::max(graph_.low[graph_.source] + graph_.step(graph_.source, first), graph_.low[first]);
  return progress <= graph_.high[first] ? progress : -1;
}

std::int64_t WalkTable::value_from(int first, const Matrix& cost) const {
  const std::int64_t progress = start_progress(first);
  if (progress < 0 || values_[cell(first, progress)] == kNoWalk) return kNoWalk;
  return cost(graph_.source, first) + values_[cell(first, progress)];
}

int WalkTable::best_first(const Matrix& cost) const {
  int best = 0;
  for (int node = 1; node < size_; ++node)
    best = value_from(node, cost) < value_from(best, cost) ? node : best;
  return best;
}

Sequence WalkTable::walk_from(int first, const Matrix& cost) const {
  Sequence walk;
  std::int64_t progress = start_progress(first);
  // Within one level the trace may circle. It only steers multipliers, so it is simply cut off.
  for (int node = first, memory = 0; node >= 0 && size_of(walk) < 4 * size_;) {
    walk.push_back(node);
    const std::int64_t now = std::max(progress >> level_bits_ << level_bits_, graph_.low[node]);
    const std::int64_t closing = graph_.step(node, graph_.sink);
    std::int64_t least = closing >= 0 && now + closing <= graph_.high[graph_.sink]
                             ? cost(node, graph_.sink)
                             : kNoWalk / 2;
    std::pair chosen(-1, 0);
    for (const Arc& arc : arcs_.leaving[node]) {
      const std::int64_t arrival = std::max(now + arc.step, graph_.low[arc.head]);
      if (arrival > graph_.high[arc.head] || (memory & arc.forbidden_by) != 0) continue;
      const int next_memory = arcs_.memory_after(arc, memory);
      const std::int64_t value =
          cost(node, arc.head) + values_[cell(arc.head, arrival) + next_memory];
      if (value >= least) continue;
      least = value;
      chosen = {arc.head, next_memory};
      progress = arrival;
    }
    std::tie(node, memory) = chosen;
  }
  return walk;
}

Numbers WalkTable::least_by_node() const {
  Numbers least(size_, kNoWalk);
  for (int node = 0; node < size_; ++node) {
    if (levels_of(node) == 0) continue;
    least[node] = *std::min_element(&values_[cell(node, graph_.low[node])],
                                    &values_[cell(node, graph_.high[node]) + 1]);
  }
  return least;
}

WalkBound WalkTable::view(TableStore& tables) const {
  return {tables.keep(values_), tables.keep(origin_), arcs_.view(tables), level_bits_};
}

}  // namespace stagewise::detail
