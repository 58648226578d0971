#pragma once

#include <map>

#include "host/engine/shards/distributed_engine.hpp"
#include "host/search/hardware.hpp"

namespace stagewise::detail {

/// A worker's place in its search.
struct WorkerRole {
  int team_size = 1;     ///< One of several has one thread, and that share of the memory.
  bool on_gpu = false;   ///< Every step goes to the GPUs.
  bool in_step = false;  ///< With the same worker on every other rank.
};

/// The engines of one worker, made as its steps need them, and the choice of one for each step.
class EngineSet {
 public:
  /// What a step is expected to do.
  struct Forecast {
    std::size_t parents;
    std::size_t children;
    std::size_t survivors;
  };

  /// Only a worker that `dives` learns.
  EngineSet(const Formulation& formulation, Hardware& hardware, const Stop& stop,
            const WorkerRole& role, bool dives);

  /// What one GPU has been measured to be worth, in cores. All ranks must be given the same.
  double gpu_speed = 1;

  /// Of this rank's host memory.
  std::size_t host_room() { return local(Kind::kCpu, 0).room(); }

  /// A stage in host memory. Every rank must be given the same rows.
  std::unique_ptr<Stage> adopt(Rows rows);

  /// Spreads the step over all ranks and GPUs only if it fits no one of them, or is faster so.
  void choose(const Forecast& step);

  /// Chooses an engine that has the whole stage in one place. Returns false if it fits none.
  bool choose_for_join(const Stage& stage);

  /// Chooses one with more room, as the chosen one has run out of it. Returns false if there is
  /// none.
  bool enlarge();

  Engine& chosen() { return engine_for(choice_); }
  bool on_device() const { return choice_.kind != Kind::kCpu; }
  bool is_spread() const { return choice_.spread; }

  /// Moves the stage to the chosen engine's shards, if it has others. That drops the labels before
  /// `begin`, and gives the rest new positions from zero. Returns whether it did.
  bool deal(std::unique_ptr<Stage>& stage, std::size_t begin);

 private:
  enum class Kind : std::uint8_t { kCpu, kCuda, kStreaming };

  struct Choice {
    Kind kind = Kind::kCpu;
    bool spread = false;
  };

  /// The engines on one of this rank's GPUs.
  struct LocalEngine {
    std::vector<std::shared_ptr<Gpu>> streams;
    std::unique_ptr<Engine> cpu;
    std::unique_ptr<Engine> cuda;
    std::unique_ptr<Engine> second_cuda;
    std::unique_ptr<Engine> streaming;
  };

  Kind own_kind();
  std::unique_ptr<Engine> engine_on_gpu(std::size_t local);
  bool may_exchange_on_devices() const;
  Shards shards_for(Choice choice) const;
  bool spreading_pays(const Forecast& step, Work work) const;
  Engine& local(Kind kind, std::size_t local);
  DistributedEngine& distributed(Choice choice);
  Engine& engine_for(Choice choice);
  std::vector<std::unique_ptr<Mailbox>> device_mailboxes(std::size_t count);

  const Formulation& formulation_;
  Hardware& hardware_;
  bool on_gpu_;
  std::size_t gpus_ = 1;  ///< On each rank. More may open between steps.
  Communicator alone_;
  const Communicator& communicator_;
  Threads one_thread_;
  HostContext host_;
  std::unique_ptr<const CpuKernels> learner_;
  std::vector<LocalEngine> locals_;
  /// By kind and number of shards.
  std::map<std::pair<Kind, std::size_t>, std::unique_ptr<DistributedEngine>> distributed_;
  Choice choice_;
};

}  // namespace stagewise::detail
