#pragma once

#include "host/problems/tour/bound/tour_cut.hpp"
#include "host/search/work.hpp"
#include "host/support/random.hpp"

namespace stagewise::detail {

/// The edges that a fractional tour uses. A vertex is a set of nodes, at first a single one.
class SupportGraph {
 public:
  static constexpr double kWhole = 1 - 1e-6;

  struct Link {
    int vertex;
    double value;
  };

  explicit SupportGraph(int nodes);

  int size() const { return size_of(links_); }
  const std::vector<Link>& links(int vertex) const { return links_[vertex]; }
  const Sequence& members(int vertex) const { return members_[vertex]; }
  double value(int one, int other) const;

  void add(int one, int other, double value);
  /// Moves the second vertex into the first, and leaves it empty.
  void merge(int kept, int gone);
  /// The graph without its empty vertices, which numbers the others anew.
  SupportGraph compact() &&;

  /// Shrinks paths of whole edges, and each triangle or whole edge with this chance. Every vertex
  /// is still crossed twice, so a blossom of the result is a comb of the nodes.
  SupportGraph shrunk(double chance, Random& random) const;

  /// The crossings of a cut of vertices, less those that a tour has. `marks` is zeros, before and
  /// after.
  double slack(const TourCut& cut, std::vector<char>& marks) const;

 private:
  void shrink_paths(const Sequence& order, Random& random);
  void shrink_around(int vertex, bool any_whole_edge);

  std::vector<std::vector<Link>> links_;
  std::vector<Sequence> members_;
};

/// What one search for violated cuts found.
struct Separated {
  std::vector<TourCut> cuts;
  Work work = 0;
};

}  // namespace stagewise::detail
