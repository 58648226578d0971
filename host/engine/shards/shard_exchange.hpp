// Moves labels between shards, in rounds of bounded size.
#pragma once

#include "host/engine/engine.hpp"
#include "host/engine/shards/shards.hpp"

namespace stagewise::detail {

/// Where one local shard's rows wait on their way out and in: in host memory, or on its GPU.
class Mailbox {
 public:
  struct Places {
    Word* outbox;
    Word* inbox;
  };

  virtual ~Mailbox() = default;

  /// What it can afford each way.
  virtual std::size_t most_bytes() const = 0;

  /// Makes room for so many rows. The places hold until the next call.
  virtual Places open(std::size_t outgoing, std::size_t incoming) = 0;

  virtual void pack(const Stage& stage, std::size_t begin, std::size_t end, Word* place) = 0;

  /// Copies rows from another mailbox of this process.
  virtual void fetch(Word* place, const Mailbox& other, const Word* rows, std::size_t count) = 0;

  /// Adds rows of the inbox to an engine's batch.
  virtual void unpack(Engine& engine, Word* rows, std::size_t count) = 0;

  /// Returns once all of that is done.
  virtual void wait() {}
};

std::unique_ptr<Mailbox> make_host_mailbox(const Layout& layout, MemoryBudget& memory);

/// What one shard sends: its labels from `cuts[t]` up to `cuts[t + 1]` go to shard t.
struct Shipment {
  const Stage* stage = nullptr;
  std::vector<std::size_t> cuts;
};

/// Adds the shipments of `from` to the batches of `to`, in an order that depends only on their
/// sizes. The lists are by local shard. Labels that stay in theirs pass through no mailbox.
void exchange_shards(const Layout& layout, const Shards& from, std::span<const Shipment> shipments,
                     const Shards& to, std::span<Engine* const> engines,
                     std::span<const std::unique_ptr<Mailbox>> mailboxes);

}  // namespace stagewise::detail
