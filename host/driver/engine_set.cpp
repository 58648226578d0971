#include "host/driver/engine_set.hpp"

#include "host/cpu/cpu_engine.hpp"
#include "host/engine/streaming_engine.hpp"

namespace stagewise::detail {

EngineSet::EngineSet(const Formulation& formulation, Hardware& hardware, Placement placement,
                     bool in_team, bool in_step, bool dives)
    : formulation_(formulation),
      hardware_(hardware),
      placement_(placement),
      communicator_(in_step ? hardware.communicator() : alone_),
      host_{hardware.host().memory, in_team ? one_thread_ : hardware.host().threads,
            hardware.host().stop},
      learner_(dives && formulation.learns && host_.threads.count() == 1
                   ? formulation.cpu->learner()
                   : nullptr) {}

Engine& EngineSet::local(Kind kind, std::size_t lane) {
  if (lanes_.size() <= lane) lanes_.resize(lane + 1);
  Lane& own = lanes_[lane];
  const Layout& layout = formulation_.layout;
  if (own.cpu == nullptr)
    own.cpu = make_cpu_engine(layout, learner_ ? *learner_ : *formulation_.cpu,
                              formulation_.cost(1, 1), host_);
  if (kind == Kind::kCpu) return *own.cpu;
  if (own.cuda == nullptr)
    own.cuda = make_cuda_engine(layout, *kernels_, hardware_.use_devices()[lane], host_);
  if (kind == Kind::kCuda) return *own.cuda;
  if (own.streaming == nullptr) {
    own.second_cuda =
        make_cuda_engine(layout, *kernels_, hardware_.use_devices().second_stream(lane), host_);
    own.streaming =
        make_streaming_engine(layout, {own.cuda.get(), own.second_cuda.get()}, *own.cpu, host_);
  }
  return *own.streaming;
}

// Without the filter no exchange would even the shards out.
Shards EngineSet::shards_for(Choice choice) const {
  if (!choice.spread || !formulation_.filter) return {communicator_, 1, 1};
  return {communicator_, static_cast<std::size_t>(communicator_.size()),
          choice.kind == Kind::kCpu ? 1 : hardware_.devices_on_each_rank()};
}

DistributedEngine& EngineSet::distributed(Choice choice) {
  const Shards shards = shards_for(choice);
  std::unique_ptr<DistributedEngine>& engine = distributed_[{choice.kind, shards.count()}];
  if (engine != nullptr) return *engine;
  const bool resident = choice.kind == Kind::kCuda;
  std::vector<DistributedEngine::Lane> lanes;
  together(communicator_, [&] {
    for (std::size_t lane = 0; lane < shards.each(); ++lane)
      lanes.push_back(
          {&local(choice.kind, lane), &local(resident ? Kind::kCuda : Kind::kCpu, lane)});
  });
  DistributedEngine::DeviceMailboxes mailboxes;
  if (resident) mailboxes = [this](std::size_t count) { return device_mailboxes(count); };
  engine = std::make_unique<DistributedEngine>(formulation_.layout, shards, std::move(lanes),
                                               std::move(mailboxes), host_);
  return *engine;
}

std::vector<std::unique_ptr<Mailbox>> EngineSet::device_mailboxes(std::size_t count) {
  std::vector<std::unique_ptr<Mailbox>> mailboxes;
  if (!hardware_.may_exchange_on_devices()) return mailboxes;
  DeviceSet& devices = hardware_.use_devices();
  if (count > 1 && !devices.are_linked()) return mailboxes;
  for (std::size_t lane = 0; lane < count; ++lane)
    mailboxes.push_back(make_device_mailbox(formulation_.layout, devices[lane], host_.memory));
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

EngineSet::Kind EngineSet::kind_for(std::size_t parents, Work work) {
  if (placement_ == Placement::kHost) return Kind::kCpu;
  // Several stages of about this size are likely to follow.
  if (communicator_.size() == hardware_.communicator().size()) hardware_.expect(3 * work);
  if (!hardware_.sends(parents, work, placement_)) return Kind::kCpu;
  if (kernels_ == nullptr) kernels_ = formulation_.device();
  return kernels_ != nullptr ? Kind::kCuda : Kind::kCpu;
}

// A label may be made on every shard, and is then sent and filtered again from each.
bool EngineSet::spreading_pays(const Forecast& step, Work work) const {
  const std::size_t shards = shards_for({choice_.kind, true}).count();
  if (shards == 1) return false;
  if (const auto least = hardware_.settings().smallest_spread_stage) return step.parents >= *least;
  const auto time = [&](Work all, std::size_t among) {
    if (on_device()) return hardware_.step_time(step.parents, all, among);
    return all * static_cast<Work>(shards) / static_cast<Work>(hardware_.all_threads() * among);
  };
  const std::size_t made = std::min(step.children, step.survivors * shards);
  const Work again = formulation_.cost(0, made) - static_cast<Work>(made) * formulation_.child_cost;
  const std::size_t bytes = made / shards * (shards - 1) / shards * formulation_.layout.row_bytes();
  const Work rate = on_device() && hardware_.may_exchange_on_devices()
                        ? kSpreadTuning.device_bytes_a_unit
                        : kSpreadTuning.host_bytes_a_unit;
  const Work spread =
      kSpreadTuning.overhead + time(work + again, shards) + static_cast<Work>(bytes) / rate;
  return static_cast<double>(spread) < kSpreadTuning.margin * static_cast<double>(time(work, 1));
}

void EngineSet::choose(const Forecast& step) {
  const Work work = formulation_.cost(step.parents, step.children);
  choice_.kind = kind_for(step.parents, work);
  choice_.spread = spreading_pays(step, work);
  const bool has_larger = on_device() || (communicator_.size() > 1 && !choice_.spread);
  if (!formulation_.filter || !has_larger) return;
  while (std::max(step.parents, step.survivors) > chosen().room() && enlarge()) {
  }
}

bool EngineSet::choose_for_join(const Stage& stage) {
  const std::size_t labels = stage.label_count();
  choice_ = {kind_for(labels, formulation_.cost(labels, 0)), false};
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
    const bool resident = lanes_[0].cuda != nullptr && lanes_[0].cuda->holds(*stage);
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
