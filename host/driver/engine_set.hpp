#pragma once

#include <map>

#include "host/driver/hardware.hpp"

namespace stagewise::detail {

/// The engines of one worker, made as its steps need them.
class EngineSet {
 public:
  /// A worker that is one of a team has one thread. A `spread` worker runs in step on all ranks.
  EngineSet(const Formulation& formulation, Hardware& hardware, Placement placement, bool in_team,
            bool spread);

  Engine& cpu() { return on_all_ranks(*cpu_); }

  /// The engine for a step from a stage of this size, which is expected to keep this many children.
  Engine& choose(std::size_t parents, std::size_t survivors, Work work);

  /// An engine with more room than `engine`, which has run out of it; null if there is none.
  Engine* larger_than(const Engine& engine);

 private:
  Engine& on_all_ranks(Engine& local);
  std::unique_ptr<Engine> open_engine(const std::function<Device&()>& device);
  Engine& streaming();

  const Formulation& formulation_;
  Hardware& hardware_;
  Placement placement_;
  bool spread_;
  Threads one_thread_{1};
  HostContext host_;
  std::shared_ptr<const DeviceKernels> kernels_;
  std::unique_ptr<Engine> cpu_;
  std::unique_ptr<Engine> cuda_;
  std::unique_ptr<Engine> second_cuda_;
  std::unique_ptr<Engine> streaming_;
  std::map<const Engine*, std::unique_ptr<Engine>> distributed_;
};

}  // namespace stagewise::detail
