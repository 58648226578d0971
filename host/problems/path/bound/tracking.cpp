#include "host/problems/path/bound/tracking.hpp"

#include <cmath>

#include "host/problems/path/bound/least_sums_batch.hpp"

namespace stagewise::detail {
namespace {

constexpr std::size_t kLargestTable = std::size_t{256} << 20;
constexpr std::size_t kTablesAtOnce = 5;  ///< Both directions, of a search and a beam, and a draft.
constexpr int kMultiplierReach = 4;       ///< In longest arcs.
constexpr int kStepsForEachSet = 40;
constexpr int kStepsForCycles = 2;
constexpr Work kShare = 2;  ///< Tracking's work for each unit of all other work.

int unit_bits_for(const Network& network) {
  const std::int64_t longest = network.longest_arc() + 1;
  const std::int64_t room = OrderedWalks::kLargestSum / (kMultiplierReach + 1) / network.nodes();
  int bits = 6;
  while (bits > 0 ? longest > room >> bits : to_fine_up(longest, bits) > room) --bits;
  return bits;
}

int most_phases_for(const Network& network, std::size_t memory) {
  const std::size_t bytes = std::min(kLargestTable, memory / 4 / kTablesAtOnce);
  const std::size_t phases =
      std::min<std::size_t>(bytes / OrderedWalks::bytes_for_phase(network), 1 << 14);
  return static_cast<int>(phases / kSumsAtOnce * kSumsAtOnce);
}

Numbers in_other_unit(Numbers numbers, int from_bits, int to_bits) {
  for (std::int64_t& number : numbers)
    number = std::llround(std::ldexp(number, to_bits - from_bits));
  return numbers;
}

}  // namespace

bool Tracking::suits(const Network& network) {
  bool ordered = false;
  for (int node = 1; node < network.sink(); ++node) ordered |= network.order.before(node).any();
  return network.features.within({feature::kPrecedences, feature::kForbiddenArcs}) && ordered;
}

bool Tracking::fits(const Network& network, std::size_t memory) {
  return most_phases_for(network, memory) > 0;
}

Tracking::Tracking(const Network& network, Numbers multipliers, int their_unit_bits,
                   std::size_t memory)
    : network_(network),
      unit_bits_(unit_bits_for(network)),
      most_phases_(most_phases_for(network, memory)),
      multipliers_(in_other_unit(std::move(multipliers), their_unit_bits, unit_bits_),
                   kMultiplierReach * to_fine(network.longest_arc() + 1, unit_bits_)),
      graph_(network.walk_graph()),
      arcs_(graph_, 0),
      blame_(network.nodes()) {
  multipliers_.restart();
}

std::size_t Tracking::bytes() const {
  return kTablesAtOnce * OrderedWalks::bytes_for_phase(network_) * std::max(phases_, kSumsAtOnce);
}

/// A node is to blame if it is not visited once, and more if a successor or predecessor is visited
/// on its wrong side.
void Tracking::blame(const Sequence& walk) {
  for (int node = 1; node < network_.sink(); ++node) {
    int visits = 0;
    int early = 0;
    int late = 0;
    for (const int other : walk) {
      if (other == node) {
        ++visits;
        late = 0;
      }
      early += visits == 0 && network_.order.precedes(node, other) ? 1 : 0;
      late += network_.order.precedes(other, node) ? 1 : 0;
    }
    blame_[node] = 0.95 * blame_[node] + std::sqrt(early + late) + (visits == 1 ? 0 : 0.2);
  }
}

/// Takes the most blame for each doubling of the phases, until they have doubled. Returns whether
/// it took any.
bool Tracking::track_more(const Stop& stop) {
  const std::size_t before = tracked_.size();
  const int goal = 2 * phases_;
  while (phases_ < goal && size_of(tracked_) < kWordBits) {
    std::tuple<double, int, int> best{0.01, 0, 0};
    for (int node = 1; node < network_.sink() && !stop.requested(); ++node) {
      if (std::ranges::count(tracked_, node) > 0) continue;
      tracked_.push_back(node);
      const int phases = size_of(list_phases(network_.order, tracked_, most_phases_));
      tracked_.pop_back();
      const double doublings = std::log2(static_cast<double>(phases) / phases_);
      if (phases <= most_phases_)
        best = std::max(best, {blame_[node] / (0.2 + doublings), node, phases});
    }
    const auto [merit, node, phases] = best;
    if (node == 0) break;
    tracked_.push_back(node);
    phases_ = phases;
    // The tracked node's predecessors and successors may have been blamed for the same faults.
    for (int other = 1; other < network_.sink(); ++other) {
      if (network_.order.precedes(node, other) || network_.order.precedes(other, node))
        blame_[other] /= 2;
    }
  }
  return tracked_.size() > before;
}

Work Tracking::tighten(std::int64_t target, Work budget, const HostContext& host) {
  std::optional<OrderedWalks> walks;
  Work work = 0;
  const Work allowance = kShare * (budget - spent_) - spent_;
  while (work < allowance && bound() < target && !host.stop.requested()) {
    if (growing_ && (steps_ >= kStepsForEachSet || multipliers_.converged())) {
      growing_ = track_more(host.stop);
      steps_ = 0;
      multipliers_.restart();
      walks.reset();
    }
    if (host.stop.requested() || (multipliers_.converged(10) && !growing_)) break;
    if (!walks) walks.emplace(network_, tracked_, arcs_.neighbours);
    const Matrix costs = network_.reduced_costs(multipliers_.trial(), unit_bits_);
    walks->fill(costs, host.threads, host.stop);
    if (host.stop.requested()) break;
    const auto [value, walk] = walks->best_walk(costs);
    blame(walk);
    multipliers_.update(
        std::min(value + sum_of(multipliers_.trial()), to_fine_up(target, unit_bits_)),
        network_.visits(walk), to_fine_up(target, unit_bits_));
    work += walks->fill_cost();
    ++steps_;
    // The memories use up their room as the phases do.
    const int memories =
        OrderedWalks::kMeanMemories * network_.nodes() * (4 + bits_for(phases_)) / 19;
    if (steps_ % kStepsForCycles == 0 && arcs_.forbid_cycles(graph_, {walk}, memories))
      walks.reset();
  }
  walks.reset();
  const bool stale = work > 0 || !tables_[0].ordered_walks.applies();
  if (stale) work += publish(host);
  spent_ += work;
  return work;
}

Work Tracking::publish(const HostContext& host) {
  Network network = network_;
  Sequence tracked = tracked_;
  Numbers multipliers = multipliers_.best();
  std::vector<Sequence> neighbours = arcs_.neighbours;
  Work work = 0;
  for (PathBound& bound : tables_) {
    if (host.stop.requested()) break;
    bound = {.multipliers = multipliers, .unit_bits = unit_bits_};
    OrderedWalks walks(network, tracked, std::exchange(neighbours, arcs_.mirrored_neighbours()));
    walks.fill(network.reduced_costs(multipliers, unit_bits_), host.threads, host.stop);
    if (host.stop.requested()) break;
    bound.ordered_walks = walks.release(bound.tables);
    work += 3 * walks.fill_cost();
    network = network.mirrored();
    multipliers = reversed(multipliers);
    for (int& node : tracked) node = network.sink() - node;
  }
  return work;
}

}  // namespace stagewise::detail
