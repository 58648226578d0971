#pragma once

#include "host/engine/shards/shard_exchange.hpp"
#include "host/engine/shards/spread_stage.hpp"

namespace stagewise::detail {

/// Builds stages in shards. Children are filtered where they are made, sent to the shard that owns
/// their sort word, and filtered again there. With one shard, its rank works and the others listen.
class DistributedEngine final : public Engine {
 public:
  struct LocalShard {
    Engine* engine;
    Engine* holder;  ///< The plain engine in whose memory `engine` keeps its stages.
  };

  /// Returns a mailbox on the GPU of each of so many local shards, or none if labels must go by way
  /// of the host. All ranks call it together.
  using DeviceMailboxes = std::function<std::vector<std::unique_ptr<Mailbox>>(std::size_t)>;

  /// `device_mailboxes` is empty unless the local shards keep their stages on their GPUs.
  DistributedEngine(const Layout& layout, const Shards& shards, std::vector<LocalShard> locals,
                    DeviceMailboxes device_mailboxes, const HostContext& host);

  const Shards& shards() const { return shards_; }

  /// The labels from `begin` on, of a stage in other shards, in even runs over these. A sorted
  /// stage stays sorted.
  std::unique_ptr<SpreadStage> deal(const SpreadStage& stage, std::size_t begin);

  bool holds(const Stage& stage) const override;

  /// Every rank is given all the rows, and keeps its own positions.
  std::unique_ptr<Stage> adopt(Rows rows) override;

  /// The stage must be in these shards.
  void bring(std::unique_ptr<Stage>& stage) override;

  std::size_t room() const override;
  void begin(const Step& step, std::size_t expected) override;
  std::size_t batch_size() const override { return batch_size_; }
  void expand(Stage& parents, std::size_t begin, std::size_t end, Yield& yield) override;
  void append(const Word* rows, std::size_t count) override;
  std::size_t reduce() override;
  std::unique_ptr<Stage> finish(bool tighten) override;
  bool has_costly_bound() const override { return locals_.front().engine->has_costly_bound(); }

  /// The halves of a solution may lie anywhere, so this needs a single shard.
  Meeting join(Stage& stage) override;

 private:
  bool on_devices() const { return static_cast<bool>(device_mailboxes_); }
  std::unique_ptr<SpreadStage> make_stage(
      const std::function<std::unique_ptr<Stage>(std::size_t)>& make) const;
  std::vector<std::unique_ptr<Mailbox>> mailboxes(std::size_t count, bool from_devices) const;
  std::vector<Engine*> engines(Engine* LocalShard::* which) const;
  std::size_t send_to_owners();

  Layout layout_;
  Shards shards_;
  std::vector<LocalShard> locals_;
  DeviceMailboxes device_mailboxes_;
  HostContext host_;
  Step step_;
  std::size_t expected_ = 0;  ///< For each shard.
  std::size_t batch_size_ = 0;
  Trouble unreported_;  ///< Of `begin`, which takes no vote of its own.
  /// The local shards' batches hold labels that have reached their owners, and no others.
  bool settled_ = false;
  /// Such labels wait here while the local shards make more.
  std::vector<std::unique_ptr<Stage>> owned_;
};

}  // namespace stagewise::detail
