#pragma once

#include "host/problems/tour/bound/tour_relaxation.hpp"
#include "host/problems/tour/tour_rules.hpp"

namespace stagewise::detail {

/// Plans the path recurrence for the shortest cycle, plain or bounded by trees, for at most
/// `kMaxItems` cities. Its solutions are cycles, and the arguments are as for `TourPlanner`.
class TreePlanner {
 public:
  /// Whether a formulation of this name is a path recurrence bounded by trees.
  static bool names(std::string_view formulation);

  TreePlanner(const Distances& distances, std::int64_t offset, bool reversible,
              const TourRules& rules)
      : distances_(distances), offset_(offset), reversible_(reversible), rules_(rules) {}

  /// What the matrices and the edges of all its formulations hold.
  std::size_t bytes() const { return std::size_t{64} * distances_.size() * distances_.size(); }

  Plan plan(const Request& request, const Sequence& incumbent);

 private:
  template <class Model>
  Formulation formulate(std::string name, Model model, TableStore tables, int start,
                        bool backward) const;
  template <bool kSymmetric>
  Formulation bounded(const TourRelaxation& root, const Request& request, int start,
                      bool backward) const;

  const Distances& distances_;
  std::int64_t offset_;
  bool reversible_;
  const TourRules& rules_;
  std::optional<TourRelaxation> master_;  ///< Valid for every limit up to `master_limit_`.
  std::int64_t master_limit_ = 0;
  Work master_work_ = 0;
  Sequence starts_;
};

}  // namespace stagewise::detail
