#include "host/problems/path/bound/ordered_walks.hpp"

#include <unordered_map>
#include <unordered_set>

#include "host/problems/path/bound/least_sums_batch.hpp"

namespace stagewise::detail {
namespace {

Word tracked_among(const ItemSet& nodes, const Sequence& tracked) {
  Word bits = 0;
  for (int bit = 0; bit < size_of(tracked); ++bit) bits |= Word{nodes[tracked[bit]]} << bit;
  return bits;
}

}  // namespace

std::vector<Word> list_phases(const PartialOrder& order, const Sequence& tracked, int most) {
  std::vector<Word> needs;
  for (const int node : tracked) needs.push_back(tracked_among(order.before(node), tracked));
  std::vector<Word> phases{0};
  std::unordered_set<Word> known{0};
  for (int index = 0; index < size_of(phases) && size_of(phases) <= most; ++index) {
    for (int bit = 0; bit < size_of(tracked); ++bit) {
      const Word next = phases[index] | Word{1} << bit;
      if ((needs[bit] & ~next) == 0 && known.insert(next).second) phases.push_back(next);
    }
  }
  return phases;
}

std::size_t OrderedWalks::bytes_for_phase(const Network& network) {
  const auto positions = sum_of(network.latest) - sum_of(network.earliest) + network.nodes();
  return static_cast<std::size_t>(positions) * sizeof(std::int32_t) * kMeanMemories;
}

OrderedWalks::OrderedWalks(const Network& network, const Sequence& tracked,
                           std::vector<Sequence> neighbours)
    : graph_(network.walk_graph()),
      arcs_(graph_, std::move(neighbours)),
      size_(network.nodes()),
      tracked_(size_),
      origin_(size_) {
  const std::vector<Word> phases = list_phases(network.order, tracked, kLargest<int>);
  width_ = static_cast<int>(divide_up(size_of(phases), kSumsAtOnce)) * kSumsAtOnce;
  for (const int node : tracked) tracked_[node] = 1;
  place_nodes(network.order, tracked, phases);
  int rows = 0;
  for (int node = 1; node < graph_.sink; ++node) {
    const auto positions = static_cast<int>(graph_.high[node] - graph_.low[node] + 1);
    origin_[node] = rows - static_cast<int>(graph_.low[node] << arcs_.bits(node));
    rows += positions << arcs_.bits(node);
    Work terms = (tracked_[node] != 0 ? 16 : 6) << arcs_.bits(node);
    for (const WalkArcs::Arc& arc : arcs_.leaving[node])
      terms += arc.depends_on_memory ? 1 << arcs_.bits(node) : 1;
    fill_cost_ += positions * terms * (width_ / 8 + 4);
  }
  values_.resize(static_cast<std::size_t>(rows) * width_);
}

void OrderedWalks::place_nodes(const PartialOrder& order, const Sequence& tracked,
                               const std::vector<Word>& phases) {
  next_phase_ = Grid<int>(size_, width_, -1);
  first_ = Grid<std::int16_t>(size_, width_, kLargest<std::int16_t>);
  last_ = Grid<std::int16_t>(size_, width_);
  std::unordered_map<Word, int> index_of;
  for (int phase = 0; phase < size_of(phases); ++phase) index_of[phases[phase]] = phase;
  std::vector<Word> own_bit(size_);
  for (int bit = 0; bit < size_of(tracked); ++bit) own_bit[tracked[bit]] = Word{1} << bit;
  for (int phase = 0; phase < size_of(phases); ++phase) {
    ItemSet done;
    ItemSet to_come;
    for (const int node : tracked) {
      const bool visited = (phases[phase] & own_bit[node]) != 0;
      (visited ? done : to_come).set(node) |= visited ? order.before(node) : order.after(node);
    }
    for (int node = 1; node < graph_.sink; ++node) {
      // In the phase after it, a node is not one that must still come. Before it, it was not done.
      const auto before = index_of.find(phases[phase] ^ own_bit[node]);
      if (to_come[node] || before == index_of.end() || (tracked_[node] == 0 && done[node]))
        continue;
      next_phase_(node, before->second) = phase;
      first_(node, phase) =
          static_cast<std::int16_t>((done | order.before(node)).set(node).count());
      last_(node, phase) = static_cast<std::int16_t>(
          graph_.sink - static_cast<int>((to_come | order.after(node)).set(node).count()));
    }
  }
}

void OrderedWalks::fill_rows(int node, int position, const Matrix& cost,
                             std::vector<std::int32_t>& scratch) {
  const int width = width_;
  scratch.resize(2 * static_cast<std::size_t>(width));
  const std::span floor(scratch.data(), width);
  const std::span regardless(scratch.data() + width, width);
  const std::int16_t* const first = &first_(node, 0);
  const std::int16_t* const last = &last_(node, 0);
  for (int phase = 0; phase < width; ++phase)
    floor[phase] = ((position - first[phase]) | (last[phase] - position)) < 0 ? kNone : -kNone;

  // Only the last phase leaves the last position open.
  const bool closes = position + 1 == graph_.sink && graph_.step(node, graph_.sink) >= 0;
  const std::int32_t ceiling = closes ? static_cast<std::int32_t>(cost(node, graph_.sink)) : kNone;
  std::vector<ShiftedRow> terms;
  std::vector<const WalkArcs::Arc*> dependent;
  terms.reserve(size_);
  const auto add_term = [&](const WalkArcs::Arc& arc, int memory) {
    terms.push_back({&values_[row(arc.head, position + 1, arcs_.memory_after(arc, memory))],
                     static_cast<std::int32_t>(cost(node, arc.head))});
  };
  for (const WalkArcs::Arc& arc : arcs_.leaving[node]) {
    if (!open(arc.head, position + 1)) continue;
    if (arc.depends_on_memory) {
      dependent.push_back(&arc);
    } else {
      add_term(arc, 0);
    }
  }
  least_sums(terms, floor.data(), ceiling, regardless);

  for (int memory = 0; memory < 1 << arcs_.bits(node); ++memory) {
    terms.assign(1, {regardless.data(), 0});
    for (const WalkArcs::Arc* arc : dependent) {
      if ((memory & arc->forbidden_by) == 0) add_term(*arc, memory);
    }
    const std::span result(&values_[row(node, position, memory)], width);
    least_sums(terms, floor.data(), kNone, result);
    if (tracked_[node] == 0) continue;
    // From the phase after the node to the one before it, which comes earlier in the row.
    const int* const next = &next_phase_(node, 0);
    for (int phase = 0; phase < width; ++phase)
      result[phase] = next[phase] < 0 ? kNone : result[next[phase]];
  }
}

void OrderedWalks::fill(const Matrix& cost, const Threads& threads, const Stop& stop) {
  constexpr Work kPieceWork = 20'000;
  const Work piece = 1 + kPieceWork * size_ * size_ / fill_cost_;
  std::vector<std::vector<std::int32_t>> scratch(threads.count());
  for (int position = graph_.sink - 1; position > 0 && !stop.requested(); --position) {
    threads.run_pieces(0, size_, piece, [&](std::size_t begin, std::size_t end, int lane) {
      for (auto node = static_cast<int>(begin); std::cmp_less(node, end); ++node) {
        if (open(node, position)) fill_rows(node, position, cost, scratch[lane]);
      }
    });
  }
}

std::pair<std::int64_t, Sequence> OrderedWalks::best_walk(const Matrix& cost) const {
  std::pair<std::int64_t, Sequence> walk{kNoWalk, {}};
  int node = graph_.source;
  int memory = 0;
  for (int position = 1, phase = 0; position < graph_.sink; ++position) {
    std::tuple<std::int64_t, int, int> best{kNone / 2, -1, 0};
    const auto consider = [&](int head, int next_memory) {
      if (!open(head, position)) return;
      best = std::min(best, {cost(node, head) + values_[row(head, position, next_memory) + phase],
                             head, next_memory});
    };
    for (int head = 1; position == 1 && head < graph_.sink; ++head) {
      if (graph_.step(node, head) >= 0) consider(head, 0);
    }
    for (const WalkArcs::Arc& arc : arcs_.leaving[node]) {
      if ((memory & arc.forbidden_by) == 0) consider(arc.head, arcs_.memory_after(arc, memory));
    }
    std::tie(std::ignore, node, memory) = best;
    if (node < 0) break;
    if (position == 1) walk.first = std::get<0>(best);
    walk.second.push_back(node);
    phase = next_phase_(node, phase);
  }
  return walk;
}

OrderedWalkBound OrderedWalks::release(TableStore& tables) {
  return {tables.keep(std::move(values_)), tables.keep(origin_), tables.keep(next_phase_.cells),
          arcs_.view(tables), width_};
}

}  // namespace stagewise::detail
