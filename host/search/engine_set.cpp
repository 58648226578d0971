#include "host/search/engine_set.hpp"

#include "host/engine/cpu/cpu_engine.hpp"
#include "host/engine/streaming_engine.hpp"

namespace stagewise::detail {

EngineSet::EngineSet(const Formulation& formulation, Hardware& hardware, const Stop& stop,
                     const WorkerRole& role, bool dives)
    : formulation_(formulation),
      hardware_(hardware),
      on_gpu_(role.on_gpu),
      communicator_(role.in_step ? hardware.communicator() : alone_),
      host_{hardware.host().memory, role.team_size > 1 ? one_thread_ : hardware.host().threads,
            stop},
      learner_(dives && formulation.learns && host_.threads.count() == 1
                   ? formulation.cpu->learner()
                   : nullptr) {}

std::unique_ptr<Engine> EngineSet::engine_on_gpu(std::size_t local) {
  Gpu& stream = *locals_[local].streams.emplace_back(hardware_.devices().borrow(local, host_.stop));
  return stream.engine(formulation_, host_);
}

Engine& EngineSet::local(Kind kind, std::size_t local) {
  if (locals_.size() <= local) locals_.resize(local + 1);
  LocalEngine& own = locals_[local];
  const Layout& layout = formulation_.layout;
  if (own.cpu == nullptr)
    own.cpu = make_cpu_engine(layout, learner_ ? *learner_ : *formulation_.cpu,
                              formulation_.cost(1, 1), host_);
  if (kind == Kind::kCpu) return *own.cpu;
  if (own.cuda == nullptr) own.cuda = engine_on_gpu(local);
  if (kind == Kind::kCuda) return *own.cuda;
  if (own.streaming == nullptr) {
    own.second_cuda = engine_on_gpu(local);
    own.streaming =
        make_streaming_engine(layout, {own.cuda.get(), own.second_cuda.get()}, *own.cpu, host_);
  }
  return *own.streaming;
}

// Without the filter no exchange would even the shards out.
Shards EngineSet::shards_for(Choice choice) const {
  if (!choice.spread || !formulation_.filter) return {communicator_, 1, 1};
  return {communicator_, static_cast<std::size_t>(communicator_.size()),
          choice.kind == Kind::kCpu ? 1 : gpus_};
}

DistributedEngine& EngineSet::distributed(Choice choice) {
  const Shards shards = shards_for(choice);
  std::unique_ptr<DistributedEngine>& engine = distributed_[{choice.kind, shards.count()}];
  if (engine != nullptr) return *engine;
  const bool resident = choice.kind == Kind::kCuda;
  std::vector<DistributedEngine::LocalShard> locals;
  together(communicator_, [&] {
    for (std::size_t index = 0; index < shards.each(); ++index)
      locals.push_back(
          {&local(choice.kind, index), &local(resident ? Kind::kCuda : Kind::kCpu, index)});
  });
  DistributedEngine::DeviceMailboxes mailboxes;
  if (resident) mailboxes = [this](std::size_t count) { return device_mailboxes(count); };
  engine = std::make_unique<DistributedEngine>(formulation_.layout, shards, std::move(locals),
                                               std::move(mailboxes), host_);
  return *engine;
}

/// By peer copies in one process, or by an MPI library that reads device memory between processes
/// with one GPU each.
bool EngineSet::may_exchange_on_devices() const {
  return communicator_.size() == 1 || (communicator_.reaches_devices() && gpus_ == 1);
}

std::vector<std::unique_ptr<Mailbox>> EngineSet::device_mailboxes(std::size_t count) {
  std::vector<std::unique_ptr<Mailbox>> mailboxes;
  if (!may_exchange_on_devices() || (count > 1 && !hardware_.devices().are_linked()))
    return mailboxes;
  for (std::size_t local = 0; local < count; ++local) {
    if (Device* const device = locals_[local].streams[0]->device())
      mailboxes.push_back(make_device_mailbox(formulation_.layout, *device, host_.memory));
  }
  return mailboxes;
}

Engine& EngineSet::engine_for(Choice choice) {
  if (communicator_.size() > 1 || shards_for(choice).count() > 1) return distributed(choice);
  return local(choice.kind, 0);
}

std::unique_ptr<Stage> EngineSet::adopt(Rows rows) {
  const bool large = rows.size * formulation_.layout.row_bytes() > host_.memory.limit() / 64;
  return engine_for({Kind::kCpu, large}).adopt(std::move(rows));
}

// A model's code for the GPU may have failed to compile.
EngineSet::Kind EngineSet::own_kind() {
  if (on_gpu_ && (locals_.empty() || locals_[0].cuda == nullptr)) {
    locals_.resize(std::max<std::size_t>(1, locals_.size()));
    together(communicator_, [&] { locals_[0].cuda = engine_on_gpu(0); });
    on_gpu_ = locals_[0].cuda != nullptr;
  }
  gpus_ = hardware_.devices().common_count();
  return on_gpu_ ? Kind::kCuda : Kind::kCpu;
}

// A label may be made on every shard, and is then sent and filtered again from each.
bool EngineSet::spreading_pays(const Forecast& step, Work work) const {
  const std::size_t shards = shards_for({choice_.kind, true}).count();
  if (shards == 1) return false;
  if (const auto least = hardware_.settings().smallest_spread_stage) return step.parents >= *least;
  if (on_device() && step.parents < hardware_.devices().least_resident_threads()) return false;
  const double speed = on_device() ? gpu_speed : hardware_.threads_on_a_rank();
  const auto time = [&](Work all, std::size_t among) {
    return static_cast<Work>(static_cast<double>(all) / (speed * static_cast<double>(among)));
  };
  const std::size_t made = std::min(step.children, step.survivors * shards);
  const Work again = formulation_.cost(0, made) - static_cast<Work>(made) * formulation_.child_cost;
  const std::size_t bytes = made / shards * (shards - 1) / shards * formulation_.layout.row_bytes();
  const Work rate = on_device() && may_exchange_on_devices() ? kSpreadTuning.device_bytes_a_unit
                                                             : kSpreadTuning.host_bytes_a_unit;
  const Work spread =
      kSpreadTuning.overhead + time(work + again, shards) + static_cast<Work>(bytes) / rate;
  return static_cast<double>(spread) < kSpreadTuning.margin * static_cast<double>(time(work, 1));
}

void EngineSet::choose(const Forecast& step) {
  const Work work = formulation_.cost(step.parents, step.children);
  choice_.kind = own_kind();
  choice_.spread = spreading_pays(step, work);
  const bool has_larger = on_device() || (communicator_.size() > 1 && !choice_.spread);
  if (!formulation_.filter || !has_larger) return;
  while (std::max(step.parents, step.survivors) > chosen().room() && enlarge()) {
  }
}

bool EngineSet::choose_for_join(const Stage& stage) {
  const std::size_t labels = stage.label_count();
  choice_ = {own_kind(), false};
  if (on_device() && chosen().room() < std::min(labels, engine_for({}).room())) choice_ = {};
  const auto* const spread = dynamic_cast<const SpreadStage*>(&stage);
  return spread == nullptr || spread->shards.count() == 1 || labels <= chosen().room();
}

bool EngineSet::enlarge() {
  if (!formulation_.filter) return false;
  if (!choice_.spread && shards_for({choice_.kind, true}).count() > 1) {
    choice_.spread = true;
    return true;
  }
  if (choice_.kind != Kind::kCuda || engine_for({Kind::kCpu, true}).room() <= chosen().room())
    return false;
  choice_.kind = Kind::kStreaming;
  return true;
}

// In one process, a stage in one shard is a plain one.
bool EngineSet::deal(std::unique_ptr<Stage>& stage, std::size_t begin) {
  const Shards shards = shards_for(choice_);
  auto* spread = dynamic_cast<SpreadStage*>(stage.get());
  if (spread == nullptr) {
    if (shards.count() == 1) return false;
    const bool resident = locals_[0].cuda != nullptr && locals_[0].cuda->holds(*stage);
    auto wrapped = std::make_unique<SpreadStage>(shards_for({}), formulation_.layout, host_.memory,
                                                 [&](std::size_t) { return std::move(stage); });
    wrapped->on_devices = resident;
    spread = wrapped.get();
    stage = std::move(wrapped);
  }
  const bool moves = spread->shards != shards;
  if (moves) stage = distributed(choice_).deal(*spread, begin);
  if (communicator_.size() == 1 && shards.count() == 1) {
    std::unique_ptr<Stage> plain = std::move(static_cast<SpreadStage&>(*stage).parts[0]);
    plain->least_bound = stage->least_bound;
    stage = std::move(plain);
  }
  return moves;
}

}  // namespace stagewise::detail
