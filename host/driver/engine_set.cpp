#include "host/driver/engine_set.hpp"

#include "host/cpu/cpu_engine.hpp"
#include "host/engine/distributed_engine.hpp"
#include "host/engine/streaming_engine.hpp"

namespace stagewise::detail {

EngineSet::EngineSet(const Formulation& formulation, Hardware& hardware, Placement placement,
                     bool in_team, bool spread)
    : formulation_(formulation),
      hardware_(hardware),
      placement_(placement),
      spread_(spread),
      host_{hardware.host().memory, in_team ? one_thread_ : hardware.host().threads,
            hardware.host().stop},
      cpu_(make_cpu_engine(formulation.layout, *formulation.cpu, formulation.cost(1, 1), host_)) {}

Engine& EngineSet::on_all_ranks(Engine& local) {
  if (!spread_) return local;
  std::unique_ptr<Engine>& engine = distributed_[&local];
  if (engine == nullptr) {
    engine =
        make_distributed_engine(formulation_.layout, local, *cpu_, hardware_.communicator(), host_);
  }
  return *engine;
}

std::unique_ptr<Engine> EngineSet::open_engine(const std::function<Device&()>& device) {
  const Communicator alone;
  std::unique_ptr<Engine> engine;
  together(spread_ ? hardware_.communicator() : alone,
           [&] { engine = make_cuda_engine(formulation_.layout, *kernels_, device(), host_); });
  return engine;
}

Engine& EngineSet::choose(std::size_t parents, std::size_t survivors, Work work) {
  if (placement_ == Placement::kHost) return cpu();
  // Several stages of about this size are likely to follow.
  if (spread_ || hardware_.communicator().size() == 1) hardware_.expect(3 * work);
  if (!hardware_.sends(parents, work, placement_)) return cpu();
  if (cuda_ == nullptr) {
    kernels_ = formulation_.device();
    if (kernels_ == nullptr) return cpu();
    cuda_ = open_engine([&]() -> Device& { return hardware_.use_device(); });
  }
  Engine& resident = on_all_ranks(*cuda_);
  if (!formulation_.filter || std::max(parents, survivors) <= resident.room()) return resident;
  Engine* const larger = larger_than(resident);
  return larger != nullptr ? *larger : resident;
}

Engine* EngineSet::larger_than(const Engine& engine) {
  if (!formulation_.filter || cuda_ == nullptr || &engine != &on_all_ranks(*cuda_)) return nullptr;
  return cpu().room() > engine.room() ? &streaming() : nullptr;
}

Engine& EngineSet::streaming() {
  if (streaming_ == nullptr) {
    second_cuda_ = open_engine([&]() -> Device& { return hardware_.second_stream(); });
    streaming_ =
        make_streaming_engine(formulation_.layout, {cuda_.get(), second_cuda_.get()}, *cpu_, host_);
  }
  return on_all_ranks(*streaming_);
}

}  // namespace stagewise::detail
