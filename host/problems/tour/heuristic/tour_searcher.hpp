#pragma once

#include <mutex>

#include "host/problems/tour/bound/tour_program.hpp"
#include "host/problems/tour/neighbours.hpp"

namespace stagewise::detail {

/// The heuristic for one instance, with what it starts from and the edges that it tries: at first
/// near neighbours, and then what the linear programme favours.
class TourSearcher {
 public:
  /// `arcs` are all that the instance allows, of which `graph` may have fewer.
  TourSearcher(const Distances& distances, const Arcs& arcs, const TourGraph& graph);

  /// The distances, with each forbidden arc longer than any tour.
  const Distances& lengths() const { return penalised_ ? *penalised_ : distances_; }
  const NearCities& neighbours(const Stop& stop) const;
  /// The edges of `graph` to each city's nearest `count`, the shortest first.
  std::vector<NodePair> near_edges(const TourGraph& graph, int count, const Stop& stop) const;

  /// Takes the fractional tour, and the edges of least reduced cost. Runs of `improve` that start
  /// later use them.
  Work learn_from(const TourProgram& program, const Stop& stop);

  /// `start` may be empty. The result has forbidden arcs only if no way round them was found.
  Sequence improve(const Sequence& start, Effort effort) const;

 private:
  /// What the searcher has learnt from the linear programme. Published hints never change.
  struct Hints {
    CandidateLists favoured;
    std::vector<NodePair> used_edges;
    Sequence patched;  ///< A cycle made of the assignment, where direction matters.
  };

  std::shared_ptr<const Hints> hints() const;
  Sequence patch(const std::vector<NodePair>& assignment, const Stop& stop) const;

  const Distances& distances_;
  const TourGraph& graph_;
  std::optional<Distances> penalised_;
  mutable std::once_flag listed_;
  mutable std::optional<NearCities> neighbours_;
  mutable std::mutex mutex_;
  std::shared_ptr<const Hints> hints_ = std::make_shared<const Hints>();
};

}  // namespace stagewise::detail
