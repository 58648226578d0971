#include "host/engine/shards/shard_exchange.hpp"

namespace stagewise::detail {
namespace {

class HostMailbox final : public Mailbox {
 public:
  HostMailbox(const Layout& layout, MemoryBudget& memory) : layout_(layout), memory_(memory) {}

  std::size_t most_bytes() const override {
    return std::min<std::size_t>(4 << 20, memory_.limit() / 32);
  }

  Places open(std::size_t outgoing, std::size_t incoming) override {
    rows_ = Rows(memory_, layout_, outgoing + incoming);
    return {rows_.data(), rows_.data() + outgoing * layout_.row_words};
  }

  void pack(const Stage& stage, std::size_t begin, std::size_t end, Word* place) override {
    stage.copy_rows(begin, end, place);
  }

  void fetch(Word* place, const Mailbox&, const Word* rows, std::size_t count) override {
    std::copy_n(rows, count * layout_.row_words, place);
  }

  void unpack(Engine& engine, Word* rows, std::size_t count) override {
    engine.append(rows, count);
  }

 private:
  Layout layout_;
  MemoryBudget& memory_;
  Rows rows_;
};

class Exchange {
 public:
  Exchange(const Layout& layout, const Shards& from, std::span<const Shipment> shipments,
           const Shards& to, std::span<Engine* const> engines,
           std::span<const std::unique_ptr<Mailbox>> mailboxes)
      : layout_(layout),
        communicator_(from.communicator()),
        from_(from),
        to_(to),
        shipments_(shipments),
        engines_(engines),
        mailboxes_(mailboxes),
        outgoing_(from.locals(), std::vector<Flow>(to.count())),
        incoming_(to.locals(), std::vector<Flow>(from.count())) {}

  void run() {
    agree_on_flows();
    on_locals([&](std::size_t local) { open(local); });
    for (; sent_ < longest_; sent_ += length_) {
      on_locals([&](std::size_t local) { pack(local); });
      transfer();
      on_locals([&](std::size_t local) { unpack(local); });
    }
  }

 private:
  /// The rows that one shard sends to another, and their place in a mailbox.
  struct Flow {
    std::size_t rows = 0;
    Word* place = nullptr;
  };

  std::size_t in_this_round(const Flow& flow) const {
    return std::min(length_, flow.rows - std::min(flow.rows, sent_));
  }

  bool stays(std::size_t local, std::size_t target) const {
    return local < to_.locals() && target == to_.shard_of(local);
  }

  void on_locals(const std::function<void(std::size_t)>& part) const {
    together(communicator_, [&] { at_once(std::max(from_.locals(), to_.locals()), part); });
  }

  void agree_on_flows() {
    const std::size_t pairs = from_.each() * to_.each();
    std::vector<std::uint64_t> counts(pairs * communicator_.size());
    for (std::size_t local = 0; local < from_.locals(); ++local) {
      const std::vector<std::size_t>& cuts = shipments_[local].cuts;
      for (std::size_t target = 0; target < to_.count(); ++target) {
        if (stays(local, target)) continue;
        counts[target * from_.each() + local] = outgoing_[local][target].rows =
            cuts[target + 1] - cuts[target];
      }
    }
    std::size_t bytes = SIZE_MAX;
    for (const auto& mailbox : mailboxes_) bytes = std::min(bytes, mailbox->most_bytes());
    for (const auto& [rows, affordable] :
         communicator_.gather(std::pair(std::ranges::max(counts), bytes))) {
      longest_ = std::max<std::size_t>(longest_, rows);
      bytes = std::min(bytes, affordable);
    }
    length_ = std::max<std::size_t>(
        1, bytes / std::max(from_.count(), to_.count()) / layout_.row_bytes());
    counts = communicator_.all_to_all(counts);
    for (std::size_t local = 0; local < to_.locals(); ++local) {
      for (std::size_t source = 0; source < from_.count(); ++source) {
        incoming_[local][source].rows =
            counts[from_.rank_of(source) * pairs + local * from_.each() + source % from_.each()];
      }
    }
  }

  void open(std::size_t local) {
    const auto flows_of = [local](std::vector<std::vector<Flow>>& all) {
      return local < all.size() ? std::span(all[local]) : std::span<Flow>();
    };
    const auto room_for = [&](std::span<Flow> flows) {
      std::size_t rows = 0;
      for (const Flow& flow : flows) rows += in_this_round(flow);
      return rows;
    };
    const auto lay_out = [&](std::span<Flow> flows, Word* place) {
      for (Flow& flow : flows)
        flow.place = std::exchange(place, place + in_this_round(flow) * layout_.row_words);
    };
    const Mailbox::Places places =
        mailboxes_[local]->open(room_for(flows_of(outgoing_)), room_for(flows_of(incoming_)));
    lay_out(flows_of(outgoing_), places.outbox);
    lay_out(flows_of(incoming_), places.inbox);
    if (local >= to_.locals()) return;

    const std::size_t shard = to_.shard_of(local);
    const std::size_t first = local < from_.locals() ? shipments_[local].cuts[shard] : 0;
    const std::size_t last = local < from_.locals() ? shipments_[local].cuts[shard + 1] : 0;
    std::size_t arriving = last - first;
    for (const Flow& flow : incoming_[local]) arriving += flow.rows;
    engines_[local]->reserve(arriving);
    if (first < last) engines_[local]->append_from(*shipments_[local].stage, first, last);
  }

  void pack(std::size_t local) {
    if (local >= from_.locals()) return;
    for (std::size_t target = 0; target < to_.count(); ++target) {
      const Flow& flow = outgoing_[local][target];
      const std::size_t first = shipments_[local].cuts[target] + sent_;
      if (const std::size_t rows = in_this_round(flow); rows > 0)
        mailboxes_[local]->pack(*shipments_[local].stage, first, first + rows, flow.place);
    }
    mailboxes_[local]->wait();
  }

  /// Both sides list the messages by source and then by target.
  void transfer() const {
    const auto add = [&](std::vector<Communicator::Message>& messages, int rank, const Flow& flow) {
      if (rank != communicator_.rank())
        messages.push_back({rank, flow.place, in_this_round(flow) * layout_.row_bytes()});
    };
    std::vector<Communicator::Message> sends;
    std::vector<Communicator::Message> receipts;
    for (const std::vector<Flow>& flows : outgoing_) {
      for (std::size_t target = 0; target < to_.count(); ++target)
        add(sends, to_.rank_of(target), flows[target]);
    }
    for (std::size_t source = 0; source < from_.count(); ++source) {
      for (const std::vector<Flow>& flows : incoming_)
        add(receipts, from_.rank_of(source), flows[source]);
    }
    communicator_.transfer(sends, receipts);
  }

  void unpack(std::size_t local) {
    if (local >= to_.locals()) return;
    for (std::size_t source = 0; source < from_.count(); ++source) {
      const Flow& flow = incoming_[local][source];
      const std::size_t rows = in_this_round(flow);
      if (rows == 0) continue;
      if (from_.rank_of(source) == communicator_.rank()) {
        const std::size_t other = source % from_.each();
        mailboxes_[local]->fetch(flow.place, *mailboxes_[other],
                                 outgoing_[other][to_.shard_of(local)].place, rows);
      }
      mailboxes_[local]->unpack(*engines_[local], flow.place, rows);
    }
    mailboxes_[local]->wait();
  }

  const Layout& layout_;
  const Communicator& communicator_;
  const Shards& from_;
  const Shards& to_;
  std::span<const Shipment> shipments_;
  std::span<Engine* const> engines_;
  std::span<const std::unique_ptr<Mailbox>> mailboxes_;
  std::vector<std::vector<Flow>> outgoing_;  ///< By local shard and target.
  std::vector<std::vector<Flow>> incoming_;  ///< By local shard and source.
  std::size_t longest_ = 0;                  ///< Of all flows.
  std::size_t length_ = 0;                   ///< What each flow moves in a round.
  std::size_t sent_ = 0;
};

}  // namespace

std::unique_ptr<Mailbox> make_host_mailbox(const Layout& layout, MemoryBudget& memory) {
  return std::make_unique<HostMailbox>(layout, memory);
}

void exchange_shards(const Layout& layout, const Shards& from, std::span<const Shipment> shipments,
                     const Shards& to, std::span<Engine* const> engines,
                     std::span<const std::unique_ptr<Mailbox>> mailboxes) {
  Exchange(layout, from, shipments, to, engines, mailboxes).run();
}

}  // namespace stagewise::detail
