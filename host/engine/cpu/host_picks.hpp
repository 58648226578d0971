#pragma once

#include <span>

#include "host/engine/beam_cut.hpp"
#include "host/engine/cpu/model_kernels.hpp"

namespace stagewise::detail {

/// Chooses a guided beam's children on the host's threads.
class HostPicks final : private PickStore {
 public:
  /// The picks that came from some neighbouring parents, in the order of their links.
  struct Run {
    std::span<Pick> picks;
    std::size_t before = 0;  ///< In the earlier runs.
  };

  HostPicks(const Layout& layout, const CpuKernels& kernels, const HostContext& host,
            std::size_t grain)
      : layout_(layout), kernels_(kernels), host_(host), grain_(grain) {}

  /// The `step.width` best moves of a range of parents, with their links in place of their ranks.
  /// The returned runs are valid until the next call.
  std::span<const Run> choose(const Step& step, Word* parents, std::size_t begin, std::size_t end,
                              Yield& yield);

 private:
  struct alignas(64) Workspace {
    std::vector<Pick> picks;
    std::vector<Word> scratch;
    Yield yield;
  };

  std::size_t sift(const Sieve& sieve) override;
  Word nth_rank(std::size_t below) override;

  Layout layout_;
  const CpuKernels& kernels_;
  HostContext host_;
  std::size_t grain_;
  Step step_;
  Word* parents_ = nullptr;
  Buffer store_;
  std::size_t capacity_ = 0;
  std::size_t stored_ = 0;
  std::vector<Run> runs_;
  std::vector<Workspace> workspaces_;
};

}  // namespace stagewise::detail
