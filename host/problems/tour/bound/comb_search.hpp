#pragma once

#include "host/problems/tour/bound/support_graph.hpp"

namespace stagewise::detail {

/// Looks for violated combs in a graph whose vertices are each crossed twice.
class CombSearch {
 public:
  static constexpr double kLeastViolation = 2e-3;

  CombSearch(const SupportGraph& graph, Random& random, Separated& found);

  /// Tries as handles the sets that Kruskal's algorithm forms on min(x, 1 - x), and if `exact` the
  /// cuts of a Gomory–Hu tree, which include a most violated blossom's (Letchford, Reinelt and
  /// Theis). With `tightened`, blossoms that are nearly violated start a tabu search.
  void try_blossoms(bool exact, bool tightened);

  /// A tabu search from a comb of vertices, which moves one at a time in or out of the handle or a
  /// tooth, and ends after `patience` moves without a better comb.
  void tighten(const TourCut& comb, int patience);

 private:
  struct Place {
    int in_handle = 0;
    int tooth = -1;

    bool operator==(const Place&) const = default;
  };
  struct Move {
    Place to;
    double change;
  };
  struct FractionalEdge {
    double weight;
    int one;
    int other;
  };

  void try_handle(const Sequence& handle, bool tightened);
  void try_minimum_cuts(const Sequence& component, const std::vector<FractionalEdge>& edges,
                        bool tightened);
  double crossings_at(int vertex, Place place) const;
  void rate(int vertex);
  void report(const Sequence& vertices, int teeth);

  const SupportGraph& graph_;
  Random& random_;
  Separated& found_;
  std::vector<Place> places_;  ///< Each vertex's place in the comb in hand, if any.
  std::vector<Move> moves_;
  Sequence barred_until_;
  std::vector<char> listed_;
  Sequence movable_;
  std::vector<char> marks_;
};

}  // namespace stagewise::detail
