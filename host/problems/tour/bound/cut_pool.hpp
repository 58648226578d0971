#pragma once

#include "host/engine/engine.hpp"
#include "host/problems/tour/bound/support_graph.hpp"

namespace stagewise::detail {

enum class CutKinds : std::uint8_t { kSubtours, kBlossoms, kCombs };

/// Runs the separation, on all threads, and keeps the cuts that the linear programme has not taken
/// or has retired. What it finds does not depend on the number of threads.
class CutPool {
 public:
  /// Violated cuts, the most violated first. `binding` are the programme's cuts with a positive
  /// dual, and `zeal` from 0 up says how hard to look.
  std::vector<TourCut> separate(const SupportGraph& support, CutKinds kinds, int zeal,
                                const std::vector<const TourCut*>& binding, const HostContext& host,
                                Work& work);

  /// Keeps a cut to try again in the next rounds, and for longer if it has served as a row.
  void keep(TourCut cut, bool has_served);

  std::size_t bytes() const;

 private:
  struct Kept {
    TourCut cut;
    int rounds_left;
  };

  std::vector<Kept> kept_;
  Random random_{1};
};

}  // namespace stagewise::detail
