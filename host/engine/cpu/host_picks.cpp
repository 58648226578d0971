#include "host/engine/cpu/host_picks.hpp"

#include <atomic>

#include "host/engine/cpu/nth_word.hpp"

namespace stagewise::detail {

std::size_t HostPicks::sift(const Sieve& sieve) {
  workspaces_.resize(host_.threads.count());
  for (Workspace& workspace : workspaces_) workspace.yield = {};
  runs_.assign((sieve.count() + grain_ - 1) / grain_, {});
  std::atomic<std::size_t> passed = 0;
  host_.threads.run(runs_.size(), [&](std::size_t piece, int thread) {
    if (host_.stop.requested()) return;
    Workspace& own = workspaces_[thread];
    own.picks.clear();
    own.scratch.resize(layout_.shape.scratch);
    Sieve part = sieve;
    part.begin = sieve.parent(piece * grain_);
    part.end = std::min(sieve.end, part.parent(grain_));
    SiftTask task{layout_, step_, part, parents_, own.scratch.data(), own.picks, own.yield};
    kernels_.sift(task);
    const std::size_t first = std::min(passed.fetch_add(own.picks.size()), capacity_);
    runs_[piece].picks = {store_.as<Pick>() + first, std::min(own.picks.size(), capacity_ - first)};
    std::copy_n(own.picks.begin(), runs_[piece].picks.size(), runs_[piece].picks.begin());
  });
  stored_ = std::min<std::size_t>(passed, capacity_);
  return passed;
}

Word HostPicks::nth_rank(std::size_t below) {
  return nth_word(stored_, below,
                  [picks = store_.as<Pick>()](std::size_t index) { return picks[index].rank; });
}

std::span<const HostPicks::Run> HostPicks::choose(const Step& step, Word* parents,
                                                  std::size_t begin, std::size_t end,
                                                  Yield& yield) {
  step_ = step;
  parents_ = parents;
  capacity_ = pick_capacity(end - begin, layout_.shape.children, step.width);
  if (store_.bytes() < capacity_ * sizeof(Pick)) {
    store_ = {};
    store_ = Buffer(host_.memory, capacity_ * sizeof(Pick));
  }
  const Sieve sieve{begin, end};
  const BeamCut cut = find_beam_cut(*this, sieve, layout_.shape.children, step.width);
  yield.dropped |= cut.dropped;
  for (const Workspace& workspace : workspaces_) yield.absorb(workspace.yield);
  constexpr std::size_t kPicksForPiece = 8192;
  host_.threads.run_pieces(0, runs_.size(), kPicksForPiece / grain_ + 1,
                           [&](std::size_t first, std::size_t last, int) {
                             for (Run& run : std::span(runs_).subspan(first, last - first)) {
                               std::size_t kept = 0;
                               for (const Pick pick : run.picks) {
                                 run.picks[kept] = {sieve.link_of(pick.rank), pick.bound};
                                 kept += pick.rank <= cut.last_rank ? 1 : 0;
                               }
                               run.picks = run.picks.first(kept);
                             }
                           });
  for (std::size_t run = 1; run < runs_.size(); ++run)
    runs_[run].before = runs_[run - 1].before + runs_[run - 1].picks.size();
  return runs_;
}

}  // namespace stagewise::detail
