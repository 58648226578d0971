#include "host/problems/tour/bound/tour_program.hpp"

#include <cmath>
#include <set>

#include "host/methods/program_lines.hpp"

namespace stagewise::detail {
namespace {

constexpr int kRoundsInAStep = 3;
constexpr int kMostPricings = 12;
constexpr int kIdleRounds = 3;
constexpr int kLeastCutsInARound = 30;
constexpr int kNodesForACut = 16;
/// A comb is left out if the square of its cosine with another of its round is above this.
constexpr double kMostLikeness = 0.65;
/// A step is slow if it gains less than this share of all that was gained over the subtour bound.
constexpr double kSlowShare = 0.02;
constexpr double kIdleShare = 0.0002;
constexpr int kMostIdleSteps = 6;
/// Up to this many nodes, a search after the blossoms mostly costs less than the combs would.
constexpr int kMostNodesWithoutCombs = 150;

double dot(const LinearProgram::Line& line, const std::vector<double>& dense) {
  double total = 0;
  for (const auto& [column, entry] : line.entries) total += entry * dense[column];
  return total;
}

}  // namespace

TourProgram::TourProgram(const TourGraph& graph, const std::vector<NodePair>& near,
                         const Stop& stop)
    : graph_(graph), incident_(graph.size()) {
  // With a tour among its columns the programme stays feasible, whatever cuts it gets.
  const Sequence cycle = graph.greedy_tour(near, stop).cycle();
  std::set<NodePair> edges;
  Numbers lengths{0};
  for (int place = 0; place < graph.size(); ++place) {
    const auto [one, other] = std::minmax(cycle[place], cycle[(place + 1) % graph.size()]);
    edges.emplace(one, other);
    if (graph.is_free(one, other)) lengths.push_back(std::abs(graph.length(one, other)));
  }
  for (const auto& [one, other] : near) {
    if (graph.is_free(one, other)) edges.insert(std::minmax(one, other));
  }
  std::sort(lengths.begin(), lengths.end());
  unit_ = FineUnit::reaching(std::max(lengths.back(), -graph.least_length()));
  // The solver's tolerances are absolute, and suit costs of up to some thousands.
  const int typical_bits = bits_for(static_cast<Word>(unit_.of(lengths[lengths.size() * 3 / 4])));
  scale_ = std::ldexp(1.0, std::max(unit_.finer_bits, typical_bits - 12));
  program_.add_rows(std::vector<LinearProgram::Line>(graph.size(), {2, 2, {}}));
  add_edges({edges.begin(), edges.end()});
}

void TourProgram::add_edges(const std::vector<NodePair>& edges) {
  std::vector<LinearProgram::Line> columns;
  for (const auto& [one, other] : edges) {
    const bool fixed = graph_.fixed_paths().has(one, other);
    const std::int64_t cost =
        graph_.is_free(one, other) ? unit_.of(graph_.length(one, other)) : FineUnit::kMost;
    columns.push_back({fixed ? 1.0 : 0.0,
                       1,
                       {{one, 1}, {other, 1}},
                       fixed ? 0 : static_cast<double>(cost) / scale_});
    incident_[one].emplace_back(other, size_of(edges_));
    incident_[other].emplace_back(one, size_of(edges_));
    edges_.emplace_back(one, other);
  }
  std::vector<std::uint8_t> marks(graph_.size());
  for (int row = 0; row < size_of(rows_); ++row) {
    Sequence entries(edges.size());
    for (std::size_t set = 0; set < rows_[row].inside.size(); ++set) {
      for (const int node : rows_[row].cut.sets[set]) marks[node] = 1;
      for (std::size_t index = 0; index < edges.size(); ++index) {
        const int one = marks[edges[index].first];
        const int other = marks[edges[index].second];
        entries[index] += rows_[row].inside[set] != 0 ? -2 * (one & other) : one ^ other;
      }
      for (const int node : rows_[row].cut.sets[set]) marks[node] = 0;
    }
    for (std::size_t index = 0; index < edges.size(); ++index) {
      if (entries[index] != 0)
        columns[index].entries.emplace_back(graph_.size() + row, entries[index]);
    }
  }
  program_.add_columns(columns);
}

/// A cut's row of the programme. Sets `row.inside` to the form with fewer entries.
LinearProgram::Line TourProgram::line_of(Row& row) const {
  LinearProgram::Line line{static_cast<double>(row.cut.least()), LinearProgram::kUnbounded, {}};
  std::vector<std::uint8_t> marks(graph_.size());
  std::vector<std::pair<int, double>> terms;
  std::array<Sequence, 2> columns;
  for (const Sequence& set : row.cut.sets) {
    for (const int node : set) marks[node] = 1;
    for (const int node : set) {
      for (const auto& [other, column] : incident_[node]) {
        if (marks[other] == 0 || other < node) columns[marks[other]].push_back(column);
      }
    }
    for (const int node : set) marks[node] = 0;
    const bool inside = columns[1].size() < columns[0].size();
    row.inside.push_back(static_cast<char>(inside));
    if (inside) line.least -= 2 * size_of(set);
    for (const int column : columns[inside ? 1 : 0]) terms.emplace_back(column, inside ? -2 : 1);
    for (Sequence& list : columns) list.clear();
  }
  line.entries = LinearProgram::summed(std::move(terms));
  return line;
}

int TourProgram::add_cuts(std::vector<TourCut> cuts) {
  const int most = std::max(kLeastCutsInARound, graph_.size() / kNodesForACut);
  std::vector<LinearProgram::Line> lines;
  std::vector<double> norms;
  std::vector<double> dense(edges_.size());
  for (int index = 0; index < std::min(size_of(cuts), 8 * most); ++index) {
    Row row{std::move(cuts[index]), {}};
    bool wanted = size_of(lines) < most;
    if (wanted) {
      LinearProgram::Line line = line_of(row);
      for (const auto& [column, entry] : line.entries) dense[column] = entry;
      const double norm = dot(line, dense);
      for (std::size_t other = 0; wanted && row.cut.teeth() > 0 && other < lines.size(); ++other) {
        const double product = dot(lines[other], dense);
        wanted = product * product < kMostLikeness * norm * norms[other];
      }
      for (const auto& [column, entry] : line.entries) dense[column] = 0;
      if (wanted) norms.push_back(norm), lines.push_back(std::move(line));
    }
    if (wanted) {
      rows_.push_back(std::move(row));
    } else {
      pool_.keep(std::move(row.cut), false);
    }
  }
  program_.add_rows(lines);
  return size_of(lines);
}

void TourProgram::retire_idle_rows() {
  program_.remove_rows(erase_lines(rows_, graph_.size(), [&](Row& row, int line) {
    row.idle_rounds = program_.duals()[line] < 1e-9 ? row.idle_rounds + 1 : 0;
    const bool idle = row.idle_rounds >= kIdleRounds && program_.row_is_basic(line);
    if (idle) pool_.keep(std::move(row.cut), true);
    return idle;
  }));
}

/// One round of separation. Returns the number of cuts added.
int TourProgram::separate(const HostContext& host, Work& work) {
  SupportGraph support(graph_.size());
  for (std::size_t column = 0; column < edges_.size(); ++column) {
    const double value = program_.values()[column];
    if (value > 1e-7) support.add(edges_[column].first, edges_[column].second, value);
  }
  std::vector<const TourCut*> binding;
  for (int row = 0; row < size_of(rows_); ++row) {
    if (program_.duals()[graph_.size() + row] > 1e-9) binding.push_back(&rows_[row].cut);
  }
  std::vector<TourCut> cuts =
      pool_.separate(support, kinds_, std::min(slow_steps_, 2) + idle_steps_, binding, host, work);
  if (cuts.empty()) return 0;
  retire_idle_rows();
  const int added = add_cuts(std::move(cuts));
  work += program_.solve(host.stop);
  return added;
}

TourDuals TourProgram::rounded_duals(const Stop& stop) const {
  constexpr auto kMost = static_cast<double>(FineUnit::kMost);
  const auto rounded = [&](int row) {
    return std::llround(std::clamp(program_.duals()[row] * scale_, -kMost, kMost));
  };
  Numbers prices;
  for (int node = 0; node < graph_.size(); ++node) prices.push_back(rounded(node));
  std::vector<PricedCut> cuts;
  for (int index = 0; index < size_of(rows_); ++index) {
    const std::int64_t price = rounded(graph_.size() + index);
    if (price <= 0) continue;
    const Row& row = rows_[index];
    cuts.push_back({row.cut, price});
    for (std::size_t set = 0; set < row.inside.size(); ++set) {
      for (const int node : row.cut.sets[set]) prices[node] -= row.inside[set] * price;
    }
  }
  for (std::int64_t& price : prices) price = std::clamp(price, -FineUnit::kMost, FineUnit::kMost);
  return {graph_, unit_, prices, std::move(cuts), stop};
}

void TourProgram::price(const Stop& stop, Work& work) {
  for (int round = 0; round < kMostPricings; ++round) {
    TourDuals duals = rounded_duals(stop);
    work += duals.pass_work();
    std::vector<PricedEdge> negative = duals.negative_edges();
    if (!duals_ || duals.floor() >= duals_->floor()) duals_ = std::move(duals);
    std::erase_if(negative, [&](const PricedEdge& edge) {
      constexpr int kRoundingError = 32;
      return edge.cost > -kRoundingError ||
             std::ranges::count(incident_[edge.one], edge.other, &NodePair::first) > 0;
    });
    if (negative.empty() || stop.requested()) return;
    // Between two clusters all edges are negative at once, and a few of them will do.
    std::vector<NodePair> entering;
    Sequence added(graph_.size());
    std::ranges::stable_sort(negative, {}, &PricedEdge::cost);
    for (const auto& [one, other, cost] : negative) {
      if (added[one] >= 2 || added[other] >= 2) continue;
      ++added[one];
      ++added[other];
      entering.emplace_back(one, other);
    }
    add_edges(entering);
    work += program_.solve(stop);
  }
}

Work TourProgram::step(const HostContext& host) {
  Work work = 0;
  bool found_cuts = true;
  if (steps_++ == 0) {
    work += program_.solve(host.stop);
  } else {
    const int rounds = kinds_ == CutKinds::kSubtours ? 2 * kRoundsInAStep : kRoundsInAStep;
    for (int round = 0; round < rounds && found_cuts && !host.stop.requested(); ++round)
      found_cuts = separate(host, work) > 0;
  }
  price(host.stop, work);
  if (steps_ == 1) first_edges_ = used_edges();
  judge_progress(found_cuts);
  return work;
}

void TourProgram::judge_progress(bool found_cuts) {
  const double value = program_.objective();
  const double gain = value - std::exchange(last_value_, value);
  if (kinds_ == CutKinds::kSubtours) {
    subtour_value_ = value;
    if (!found_cuts || (steps_ > 2 && gain < 1e-4 * std::abs(value))) kinds_ = CutKinds::kBlossoms;
  } else if (kinds_ == CutKinds::kBlossoms) {
    if (!found_cuts || gain <= 5 * kSlowShare * (value - subtour_value_)) kinds_ = CutKinds::kCombs;
  } else {
    const double gained = value - subtour_value_ + 1e-3;
    if (slow_steps_ > 0 || gain <= kSlowShare * gained) ++slow_steps_;
    idle_steps_ = gain <= kIdleShare * gained ? idle_steps_ + 1 : 0;
  }
}

bool TourProgram::has_slowed() const {
  return slow_steps_ > 0 || (kinds_ == CutKinds::kCombs && graph_.size() <= kMostNodesWithoutCombs);
}

bool TourProgram::is_exhausted() const { return idle_steps_ >= kMostIdleSteps; }

std::vector<NodePair> TourProgram::used_edges() const {
  const std::span<const double> values = program_.values();
  std::vector<NodePair> used;
  for (const int column : sorted_by(size_of(values), [&](int at) { return -values[at]; })) {
    if (values[column] > 1e-7) used.push_back(edges_[column]);
  }
  return used;
}

}  // namespace stagewise::detail
