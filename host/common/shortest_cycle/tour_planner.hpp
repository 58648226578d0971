#pragma once

#include "host/common/shortest_cycle/tour_relaxation.hpp"
#include "host/problem/precedences.hpp"

namespace stagewise::detail {

/// Restricts the cycles of an asymmetric instance, read from city 0 on.
struct TourRules {
  Grid<char> arcs;  ///< Which may be used; empty for all.
  Precedences precedences;
};

/// Plans the search for the shortest cycle, for every problem that reduces to one. Its solutions
/// are cycles, listed from any city; `interpret` turns one into the problem's own solution.
class TourPlanner {
 public:
  using Interpret = std::function<Solution(Sequence cycle)>;

  /// `offset` is added to every cycle's length. If `reversible`, a cycle and its reverse are one
  /// solution when counting optima.
  TourPlanner(Distances distances, std::int64_t offset, bool reversible, Interpret interpret,
              TourRules rules = {});

  const Distances& distances() const { return distances_; }

  /// `incumbent` is a good cycle, or empty.
  Plan plan(const Request& request, const Sequence& incumbent);
  Solution improve(const Sequence& start, Effort effort) const;
  Work first_effort() const;

 private:
  template <class Model>
  Formulation formulate(std::string name, Model model, TableStore tables, int start,
                        bool backward) const;
  template <bool kSymmetric>
  Formulation bounded(const TourRelaxation& root, const Request& request, int start,
                      bool backward) const;

  Distances distances_;
  std::int64_t offset_;
  bool reversible_;
  Interpret interpret_;
  TourRules rules_;
  std::optional<TourRelaxation> master_;  ///< Valid for every limit up to `master_limit_`.
  std::int64_t master_limit_ = 0;
  Work master_work_ = 0;
  Sequence starts_;
};

}  // namespace stagewise::detail
