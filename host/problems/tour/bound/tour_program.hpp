#pragma once

#include "host/methods/linear_program.hpp"
#include "host/problems/tour/bound/cut_pool.hpp"
#include "host/problems/tour/bound/tour_duals.hpp"

namespace stagewise::detail {

/// The linear relaxation of a tour, with subtour constraints and combs, on the edges that pricing
/// has brought in. Its state after a number of steps depends on the instance alone, so a checkpoint
/// only needs that number.
class TourProgram {
 public:
  /// `near` are edges to start from, the best first.
  TourProgram(const TourGraph& graph, const std::vector<NodePair>& near, const Stop& stop);

  /// A few rounds of cuts, then pricing over all edges. Returns the work done.
  Work step(const HostContext& host);
  int steps() const { return steps_; }

  /// Whether the last steps gained little beside those before them, so that a search is worth
  /// trying.
  bool has_slowed() const;
  /// Whether more steps are unlikely to gain anything.
  bool is_exhausted() const;

  /// The duals with the best bound so far. The first step must have been taken.
  const TourDuals& duals() const { return *duals_; }

  /// The edges of the fractional tour, from the most used down.
  std::vector<NodePair> used_edges() const;
  /// The edges of the fractional tour before any cut. With doubled cities they are an assignment.
  const std::vector<NodePair>& first_edges() const { return first_edges_; }
  std::size_t bytes() const { return program_.bytes() + pool_.bytes(); }

 private:
  struct Row {
    TourCut cut;
    /// For each set, whether the row counts the edges inside it, as -2 each, in place of those that
    /// cross it. The degree equations make these the same, and one has fewer entries.
    std::vector<char> inside;
    int idle_rounds = 0;
  };

  void add_edges(const std::vector<NodePair>& edges);
  LinearProgram::Line line_of(Row& row) const;
  int add_cuts(std::vector<TourCut> cuts);
  void retire_idle_rows();
  int separate(const HostContext& host, Work& work);
  TourDuals rounded_duals(const Stop& stop) const;
  void price(const Stop& stop, Work& work);
  void judge_progress(bool found_cuts);

  const TourGraph& graph_;
  FineUnit unit_;
  double scale_ = 1;  ///< Fine units in one of the programme's.
  LinearProgram program_;
  CutPool pool_;
  std::vector<NodePair> edges_;
  std::vector<std::vector<std::pair<int, int>>> incident_;  ///< The other node, and the column.
  std::vector<Row> rows_;                                   ///< After the degree equations.
  std::optional<TourDuals> duals_;
  std::vector<NodePair> first_edges_;
  CutKinds kinds_ = CutKinds::kSubtours;
  int steps_ = 0;
  int slow_steps_ = 0;
  int idle_steps_ = 0;
  double last_value_ = 0;
  double subtour_value_ = 0;
};

}  // namespace stagewise::detail
